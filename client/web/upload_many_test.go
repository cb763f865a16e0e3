package web

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway/ledger"
	"github.com/verifuzzy/verifuzzy/internal/spool"
)

// formOf returns a form with files given as field, filename, content, and its type.
func formOf(parts ...string) (body []byte, kind string) {
	var out bytes.Buffer
	form := multipart.NewWriter(&out)
	for p := range slices.Chunk(parts, 3) {
		must(io.WriteString(must(form.CreateFormFile(p[0], p[1])), p[2]))
	}
	must(0, form.Close())
	return out.Bytes(), form.FormDataContentType()
}

func (s *site) sendForm(body []byte, kind string, headers ...string) response {
	s.t.Helper()
	r := s.request("POST", "/api/v1/documents/upload", bytes.NewReader(body))
	for h := range slices.Chunk(append(headers, "Content-Type", kind), 2) {
		r.Header.Set(h[0], h[1])
	}
	return s.send(r)
}

func (s *site) head() uint64 { return must(s.collection.Status(s.t.Context())).Head }

func TestUploadOfManyGivesEachItsResult(t *testing.T) {
	t.Parallel()
	s := start(t, setup{Config: Config{MaxUpload: spool.InMemory}})
	s.add(fileOf("taken", "old"), fileOf("loose", "old"), fileOf("same", "old"))
	head, large := s.head(), binary(spool.InMemory)
	files := [][4]string{
		{"new", "../notes/Gr%C3%B6%C3%9Fe%20%22100%25%22.txt", "lantern\r\n--", `notes/Größe "100%".txt added`},
		{"new", "taken", "new", "taken failed precondition_failed"},
		{"file", "100%.txt", "text", " failed invalid"},
		{"file", "loose", "new", "loose replaced"},
		{"file", "too large", large + "x", "too large failed too_large"},
		{"file", "loose", "twice", "loose failed invalid"},
		{"file", "large", large, "large added"},
		{"file", "", "text", " failed invalid"},
		{"file", "%FF", "text", " failed invalid"},
		{"file", "a%00b", "text", "a\x00b failed invalid"},
		{"file", "empty", "", "empty added"},
		{"file", "same", "old", "same unchanged"},
	}
	var parts []string
	for _, f := range files {
		parts = append(parts, f[:3]...)
	}
	results := decode[uploadsReply](s.sendForm(formOf(parts...)).expectStatus(http.StatusOK)).Results
	for i, f := range files {
		got := results[i].Name + " " + string(results[i].Outcome)
		if results[i].Error != nil {
			got += " " + string(results[i].Error.Code)
		}
		if got != f[3] {
			t.Errorf("%s: got %q, want %q", f[1], got, f[3])
		}
	}
	for name, want := range map[string]string{`notes/Größe "100%".txt`: "lantern\r\n--", "taken": "old", "loose": "new", "large": large, "empty": ""} {
		if got := s.call("GET", api("document/content", "name", name)).expectStatus(http.StatusOK).body; string(got) != want {
			t.Errorf("%s holds %.40q", name, got)
		}
	}
	if s.head() != head+1 || len(s.names()) != 6 {
		t.Errorf("%d updates left %q", s.head()-head, s.names())
	}
}

func TestUploadOfManyTakesAWholeFormOrNothing(t *testing.T) {
	t.Parallel()
	m := new(meddler)
	s := start(t, setup{Config: Config{MaxUpload: 100}, options: m.options()})
	body, kind := formOf("file", "a", "text", "file", "b", "more text")
	for _, end := range []int{0, bytes.Index(body, []byte("more")) + 2, bytes.LastIndex(body, []byte("Content-Disposition")), bytes.LastIndex(body, []byte("Content-Type")), len(body) - len("--\r\n")} {
		s.sendForm(body[:end], kind).expectFailure(400, codeInvalid, "form")
	}
	s.sendForm(body, formType).expectFailure(400, codeInvalid, "multipart/form-data")
	s.sendForm(body, kind, "If-None-Match", "*").expectFailure(400, codeInvalid, "the field new")
	s.sendForm(formOf()).expectFailure(400, codeInvalid, "no file")
	s.sendForm(formOf("file", "a", "text", "flie", "b", "text")).expectFailure(400, codeInvalid, `unknown field "flie"`)
	s.sendForm(formOf(slices.Repeat([]string{"file", "a", ""}, maxParts+1)...)).expectFailure(413, codeTooLarge, "1000 files")
	tooLong := s.request("POST", "/api/v1/documents/upload", strings.NewReader(""))
	tooLong.Header.Set("Content-Type", kind)
	tooLong.Header.Set("Expect", "100-continue")
	tooLong.Body, tooLong.ContentLength = io.NopCloser(bytes.NewReader(make([]byte, maxPartsSize+1))), maxPartsSize+1
	s.client.Transport.(*http.Transport).ExpectContinueTimeout = defaultTimeouts.stall
	s.send(tooLong).expectFailure(413, codeTooLarge, "the limit is")

	m.set(func(context.Context, ledger.Call) error { return ledger.ErrUnavailable })
	s.sendForm(body, kind).expectFailure(503, codeUnavailable, "")
	m.set(func(context.Context, ledger.Call) error { return nil })
	if names := s.names(); len(names) > 0 {
		t.Errorf("added: %q", names)
	}
	s.sendForm(bytes.TrimSpace(body), kind).expectStatus(http.StatusOK)
}

func TestTagsOfManyChangeInOneUpdate(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	s.add(fileOf("a", "draft"), fileOf("f/b", "text"), fileOf("f/c", "text"))
	check(t, s.collection.Tag(t.Context(), "f/b", "draft"))
	head := s.head()
	s.post("documents/tag", "name", "a").expectFailure(400, codeInvalid, "add and remove")
	s.post("documents/tag", "name", "a", "name", "missing", "add", "final").expectFailure(404, codeNotFound, "missing")
	got := decode[changeReply](s.post("documents/tag", "name", "a", "name", "f/", "add", "final", "remove", "draft").expectStatus(http.StatusOK))
	if fmt.Sprint(got.Names, hitNames(s.search("draft"))) != "[a f/b f/c] [a]" || s.search("final").Total != 3 || s.head() != head+1 {
		t.Errorf("%d updates changed %q", s.head()-head, got.Names)
	}
}
