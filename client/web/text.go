package web

import (
	"net/http"
	"unicode/utf8"
)

// How many bytes of a document's text a response holds.
const (
	defaultText = 1 << 20
	maxText     = 16 << 20
)

type textReply struct {
	Text      string `json:"text"`
	Size      int64  `json:"size"`
	Truncated bool   `json:"truncated"`
}

// getText verifies all of a document's text, and then sends its start.
func (s *service) getText(w *reply, r *request) error {
	name, limit := r.parseName(), r.parseInt("limit", defaultText, 1, maxText)
	if r.err != nil {
		return r.err
	}
	start := &prefixWriter{limit: limit + 1} // one more byte shows whether the limit cuts a character
	if err := s.collection.GetText(r.Context(), name, start); err != nil {
		return err
	}
	end := min(limit, len(start.kept))
	for end > 0 && end < len(start.kept) && !utf8.RuneStart(start.kept[end]) {
		end--
	}
	return w.sendJSON(http.StatusOK, textReply{string(start.kept[:end]), start.total, int64(end) < start.total})
}

// A prefixWriter keeps the first bytes it is given, and counts them all.
type prefixWriter struct {
	kept  []byte
	limit int
	total int64
}

func (w *prefixWriter) Write(p []byte) (int, error) {
	w.kept = append(w.kept, p[:min(len(p), w.limit-len(w.kept))]...)
	w.total += int64(len(p))
	return len(p), nil
}
