package web

import (
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/verifuzzy/verifuzzy/internal/show"
)

// A reply is a response that gives up on a client which stops reading, however long
// the work between two writes takes.
type reply struct {
	http.ResponseWriter
	control *http.ResponseController
	stall   time.Duration
	status  int
	started bool

	hasTrailer bool // a trailer follows the body, so its length is not known in advance
}

func newReply(w http.ResponseWriter, stall time.Duration) *reply {
	r := &reply{ResponseWriter: w, control: http.NewResponseController(w), stall: stall, status: http.StatusOK}
	r.clearWriteDeadline()
	return r
}

// Setting a deadline fails only on a closed connection, which the next write reports.
func (r *reply) setWriteDeadline()   { _ = r.control.SetWriteDeadline(time.Now().Add(r.stall)) }
func (r *reply) clearWriteDeadline() { _ = r.control.SetWriteDeadline(time.Time{}) }

func (r *reply) WriteHeader(status int) {
	r.status, r.started = status, true
	r.ResponseWriter.WriteHeader(status)
}

func (r *reply) Write(p []byte) (written int, _ error) {
	r.started = true
	defer r.clearWriteDeadline()
	for piece := range slices.Chunk(p, 64<<10) {
		r.setWriteDeadline()
		n, err := r.ResponseWriter.Write(piece)
		if written += n; err != nil {
			return written, newFailure(codeGone, "%v", err)
		}
	}
	return written, nil
}

func (r *reply) setETag(digest string) { r.Header().Set("ETag", `"`+digest+`"`) }

func (r *reply) sendJSON(status int, v any) error {
	body, err := show.JSON(v, true)
	if err != nil {
		return err
	}
	body = append(body, '\n')
	r.Header().Set("Content-Type", "application/json")
	r.Header().Set("Content-Length", strconv.Itoa(len(body)))
	r.WriteHeader(status)
	_, err = r.Write(body)
	return err
}

// sendResult sends result with status 200, or returns err if that is not nil.
func (r *reply) sendResult(result any, err error) error {
	if err != nil {
		return err
	}
	return r.sendJSON(http.StatusOK, result)
}

func (r *reply) fail(f *failure) {
	r.Header().Del("ETag")
	body := map[string]any{"error": f}
	if f.Code == codeUnverified {
		body["verified"] = false
	}
	_ = r.sendJSON(httpStatuses[f.Code], body) // there is no other way to tell the client
}
