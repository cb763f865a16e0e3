package web

import (
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/internal/spool"
)

// Limits on an upload of several files. Its body may also be as large as one file.
const (
	maxParts     = 1000
	maxPartsSize = 64 << 20
)

// An uploadResult is what became of one of the files.
type uploadResult struct {
	gateway.Report
	Error    *failure          `json:"error,omitempty"`
	Existing *gateway.Document `json:"existing,omitempty"` // the document of that name, if a precondition failed
}

type uploadsReply struct {
	Results []uploadResult `json:"results"`
}

// A part is one file of a form.
type part struct {
	gateway.File        // without its content
	start         int64 // among the bytes of all
	validationErr error
}

// A partsReader gives the bytes of a form's files, end to end, and notes where each lies.
type partsReader struct {
	form    *multipart.Reader
	current *multipart.Part
	parts   []part
	offset  int64
}

func (r *partsReader) Read(p []byte) (n int, err error) {
	for n == 0 && err == nil && len(p) > 0 {
		if r.current == nil {
			err = r.next()
			continue
		}
		if n, err = r.current.Read(p); err == io.EOF { //nolint:errorlint // a reader gives it bare
			r.current, err = nil, nil
		}
		r.offset += int64(n)
		r.parts[len(r.parts)-1].Size += int64(n)
	}
	if _, known := errors.AsType[*failure](err); err != nil && err != io.EOF && !known { //nolint:errorlint // a wrapped EOF is a form that ends too soon
		err = newFailure(codeInvalid, "the form cannot be read: %.200v", err)
	}
	return n, err
}

func (r *partsReader) next() (err error) {
	if r.current, err = r.form.NextRawPart(); err != nil {
		return err
	}
	if len(r.parts) == maxParts {
		return newFailure(codeTooLarge, "the form has more than %d files", maxParts)
	}
	// Part.FileName would drop the folders.
	_, parameters, _ := mime.ParseMediaType(r.current.Header.Get("Content-Disposition"))
	field, encoded := parameters["name"], parameters["filename"]
	if field != "file" && field != "new" {
		return newFailure(codeInvalid, "the form has the unknown field %.40q; this route takes file, new", field)
	}
	p := part{start: r.offset}
	p.File, p.validationErr = parsePartHeaders(http.Header(r.current.Header), field == "new")
	switch p.Name, err = url.PathUnescape(encoded); {
	case err != nil:
		p.validationErr = newFailure(codeInvalid, "the filename %.80q must be percent-encoded: %v", encoded, err)
	case p.Name == "" || len(p.Name) > gateway.MaxNameLength || !utf8.ValidString(p.Name):
		p.Name, p.validationErr = "", newFailure(codeInvalid, "the filename %.80q is not 1 to %d bytes of UTF-8", p.Name, gateway.MaxNameLength)
	case !slices.Contains([]string{"", "binary", "8bit", "7bit"}, strings.ToLower(r.current.Header.Get("Content-Transfer-Encoding"))):
		p.validationErr = newFailure(codeInvalid, "send the file's own bytes, with no Content-Transfer-Encoding")
	}
	r.parts = append(r.parts, p)
	return nil
}

// parsePartHeaders returns a file with a part's time and precondition. It refuses a
// precondition that it does not support, since ignoring one could overwrite a document.
func parsePartHeaders(header http.Header, onlyNew bool) (gateway.File, error) {
	file, err := parseFileHeaders(header)
	if err != nil {
		return file, err
	}
	headers := &request{Request: &http.Request{Header: header}}
	switch c := headers.parseConditions(); {
	case headers.err != nil:
		return file, headers.err
	case c.noneMatch != nil || onlyNew && (c.match != nil || file.IfRevision != ""):
		return file, newFailure(codeInvalid, "a part takes no If-None-Match, and one in the field new takes no precondition")
	case onlyNew:
		file.IfRevision = gateway.NoRevision
	case c.match == nil:
	case len(c.match.strong) == 1 && c.match.strong[0] != "":
		file.IfMatch = c.match.strong[0]
	default:
		return file, newFailure(codeInvalid, "a part's If-Match must be one strong tag")
	}
	return file, nil
}

// unexpectedEOFReader follows a form, since package multipart takes one that stops after any boundary for whole.
type unexpectedEOFReader struct{}

func (unexpectedEOFReader) Read([]byte) (int, error) { return 0, io.ErrUnexpectedEOF }

// uploadMany adds nothing until it has the whole form.
func (s *service) uploadMany(w *reply, r *request) error {
	kind, parameters, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	limit := max(s.MaxUpload, maxPartsSize)
	switch {
	case kind != "multipart/form-data" || parameters["boundary"] == "":
		return newFailure(codeInvalid, "this route's files go in the body, as multipart/form-data")
	case r.parseConditions() != (conditions{}) || r.Header.Get("If-Revision") != "":
		return newFailure(codeInvalid, "this route takes preconditions only in a part's headers; a file in the field new replaces nothing")
	case r.ContentLength > limit:
		return newFailure(codeTooLarge, "the upload has %d bytes, and the limit is %d", r.ContentLength, limit)
	}
	source := s.newUploadBody(w, r, limit)
	form := &partsReader{form: multipart.NewReader(io.MultiReader(source, strings.NewReader("\r\n"), unexpectedEOFReader{}), parameters["boundary"])}
	body, err := spool.New(form)
	if err != nil {
		return err
	}
	defer body.Discard()
	// Only at the body's end does net/http start to notice a client that leaves.
	if _, err := io.Copy(io.Discard, source); err != nil {
		return err
	} else if len(form.parts) == 0 {
		return newFailure(codeInvalid, "the form has no file")
	}
	results, err := s.addParts(r, body, form.parts)
	if err != nil {
		return err
	}
	for i, result := range results {
		if result.Error != nil && result.Error.Code == codePrecondition {
			// Other files have committed, so a failed lookup must not fail the request.
			if existing, _, err := s.collection.StatVersions(r.Context(), result.Name); err == nil {
				results[i].Existing = &existing
			}
		}
	}
	return w.sendJSON(http.StatusOK, uploadsReply{results})
}

// addParts fails only if it has finished with no file.
func (s *service) addParts(r *request, body io.ReaderAt, parts []part) ([]uploadResult, error) {
	var files []gateway.File
	for i := range parts {
		p := &parts[i]
		if p.Size > s.MaxUpload {
			p.validationErr = newFailure(codeTooLarge, "it has %d bytes, and the limit is %d", p.Size, s.MaxUpload)
		} else if p.validationErr == nil {
			p.Content = io.NewSectionReader(body, p.start, p.Size)
			files = append(files, p.File)
		}
	}
	if err := s.uploads.Acquire(r.Context(), 1); err != nil {
		return nil, err
	}
	defer s.uploads.Release(1)
	reports, err := s.collection.Add(r.Context(), files...)
	if err != nil && len(reports) == 0 {
		return nil, err
	}
	// The error joins one for each failed report, in order, and then any that stopped the rest.
	var causes []error
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		causes = joined.Unwrap()
	}
	results := make([]uploadResult, len(parts))
	for i, p := range parts {
		results[i].Report = gateway.Report{Name: p.Name, Outcome: gateway.Failed}
		switch cause := p.validationErr; {
		case cause != nil:
			results[i].Error = convertToFailure(cause)
		case len(reports) == 0:
			results[i].Error = s.recordFailure(r.route, causes[0])
		default:
			if results[i].Report, reports = reports[0], reports[1:]; results[i].Outcome == gateway.Failed {
				results[i].Error, causes = s.recordFailure(r.route, errors.Unwrap(causes[0])), causes[1:]
			}
		}
	}
	return results, nil
}
