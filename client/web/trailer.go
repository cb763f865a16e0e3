package web

import (
	"fmt"
	"net/http"

	"github.com/verifuzzy/verifuzzy/internal/show"
)

// addTrailer wraps a download handler. With trailer=true, the content is followed by a
// newline and a line of JSON that has the error, if one occurred after status 200.
// Browsers cannot read HTTP trailers, and a broken connection does not tell them whether
// verification failed.
func (s *service) addTrailer(download func(*reply, *request) error) func(*reply, *request) error {
	return func(w *reply, r *request) error {
		w.hasTrailer = r.parseBool("trailer", false)
		err := download(w, r)
		if !w.hasTrailer || !w.started || w.status != http.StatusOK {
			return err
		}
		var trailer struct {
			Error *failure `json:"error,omitempty"`
		}
		if err != nil {
			trailer.Error = s.recordFailure(r.route, err)
		}
		line, err := show.JSON(trailer, true)
		if err == nil {
			_, err = fmt.Fprintf(w, "\n%s", line)
		}
		return err
	}
}
