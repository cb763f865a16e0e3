package web

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"mime"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/internal/spool"
)

// parseUploadName may come in a header, since the body is taken and an address is often logged.
func (r *request) parseUploadName() string {
	for _, encoded := range r.Header.Values("Document-Name") {
		name, err := url.PathUnescape(encoded)
		if err != nil {
			r.reject("Document-Name must be percent-encoded: %v", err)
		}
		r.values.Add("name", name)
	}
	return r.parseName()
}

// parseFileHeaders returns a file with the time and the expected revision that the
// headers of a request, or of a part, give.
func parseFileHeaders(header http.Header) (file gateway.File, err error) {
	if values := header.Values("Document-Modified"); len(values) > 0 {
		text := strings.Join(values, ",")
		if file.Modified, err = time.Parse(time.RFC3339, text); err != nil {
			return file, newFailure(codeInvalid, "Document-Modified is %.40q, not an RFC 3339 time such as 2020-01-31T09:00:00Z", text)
		}
	}
	if values := header.Values("If-Revision"); len(values) > 0 {
		if file.IfRevision = strings.Join(values, ","); file.IfRevision != gateway.NoRevision && !revisionPattern.MatchString(file.IfRevision) {
			return file, newFailure(codeInvalid, "If-Revision is %.40q, not a document's revision or %s", file.IfRevision, gateway.NoRevision)
		}
	}
	return file, nil
}

func (s *service) upload(w *reply, r *request) error {
	name, c := r.parseUploadName(), r.parseConditions()
	file, err := parseFileHeaders(r.Header)
	if err != nil {
		return err
	}
	if file.IfRevision != "" && c != (conditions{}) {
		r.reject("If-Revision cannot be combined with If-Match or If-None-Match")
	}
	if !utf8.ValidString(name) {
		r.reject("the name is not valid UTF-8")
	}
	if kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); kind == "multipart/form-data" {
		r.reject("send the file's own bytes as the body, not a form")
	}
	if r.err != nil {
		return r.err
	}
	if r.ContentLength > s.MaxUpload {
		return newFailure(codeTooLarge, "the upload has %d bytes, and the limit is %d", r.ContentLength, s.MaxUpload)
	}
	if c != (conditions{}) {
		// A client that waits for 100 Continue is spared sending what would be refused.
		if _, err := s.checkConditions(r.Context(), c, name); err != nil {
			return err
		}
	}
	digest := sha256.New()
	body, err := spool.New(io.TeeReader(s.newUploadBody(w, r, s.MaxUpload), digest))
	if err != nil {
		return err
	}
	defer body.Discard()

	if err := s.uploads.Acquire(r.Context(), 1); err != nil {
		return err
	}
	defer s.uploads.Release(1)
	var reports []gateway.Report
	err = s.updateConditionally(r.Context(), c, name, func(ifMatch string, ifAbsent bool) (err error) {
		file.Name, file.Content, file.Size, file.IfMatch, file.IfAbsent = name, body, body.Size, ifMatch, ifAbsent
		reports, err = s.collection.Add(r.Context(), file)
		return err
	})
	if err != nil {
		return err
	}
	w.setETag(hex.EncodeToString(digest.Sum(nil)))
	if reports[0].Outcome == gateway.Added {
		return w.sendJSON(http.StatusCreated, reports[0])
	}
	return w.sendJSON(http.StatusOK, reports[0])
}

// An newUploadBody gives up on a client that stops sending, and blames it for any error.
type uploadBody struct {
	source  io.Reader
	control *http.ResponseController
	stall   time.Duration
}

func (s *service) newUploadBody(w *reply, r *request, limit int64) io.Reader {
	return &uploadBody{http.MaxBytesReader(w.ResponseWriter, r.Body, limit), w.control, s.timeouts.stall}
}

func (b *uploadBody) Read(p []byte) (int, error) {
	// Setting a deadline fails only on a closed connection, which the read reports.
	_ = b.control.SetReadDeadline(time.Now().Add(b.stall))
	n, err := b.source.Read(p)
	if err == nil || err == io.EOF {
		_ = b.control.SetReadDeadline(time.Time{})
		return n, err
	}
	if limit, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return n, newFailure(codeTooLarge, "the upload is larger than the limit of %d bytes", limit.Limit)
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return n, newFailure(codeInvalid, "the upload sent nothing for %v", b.stall)
	}
	return n, newFailure(codeInvalid, "the upload broke off: %v", err)
}
