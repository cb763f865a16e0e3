package web

import (
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"
)

func (s *site) entries(parameters ...string) string {
	s.t.Helper()
	got := decode[folderReply](s.post("folder", parameters...).expectStatus(200))
	var names []string
	for _, f := range got.Folders {
		names = append(names, f.Name+"/")
	}
	for _, d := range got.Documents {
		names = append(names, d.Name)
	}
	return fmt.Sprint(got.Total, names)
}

func (s *site) holds(names ...string) {
	s.t.Helper()
	if got := s.names(); !slices.Equal(got, names) {
		s.t.Errorf("the collection has %q, want %q", got, names)
	}
}

func TestFolderIsSortedFilteredAndPaged(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	s.add(dated("d/scan10", "a", 2020), dated("d/Scan2", "bbb", 2021), dated("d/scan03", "cc", 2022), dated("d/z/x", "d", 2019), dated("top", "e", 2019))
	for parameters, want := range map[string]string{
		"":                       "2 [d/ top]",
		"name d":                 "4 [d/z/ d/Scan2 d/scan03 d/scan10]",
		"name d sort date":       "4 [d/z/ d/scan03 d/Scan2 d/scan10]",
		"name d sort size":       "4 [d/z/ d/Scan2 d/scan03 d/scan10]",
		"name d limit 2":         "4 [d/z/ d/Scan2]",
		"name d offset 3":        "4 [d/scan10]",
		"name d offset 9":        "4 []",
		"name d match AN1":       "1 [d/scan10]",
		"name d match d":         "0 []",
		"recursive true match x": "1 [d/z/x]",
		"trash true":             "0 []",
	} {
		if got := s.entries(strings.Fields(parameters)...); got != want {
			t.Errorf("%s: %s, want %s", parameters, got, want)
		}
	}
	s.post("folder", "name", "missing").expectFailure(404, codeNotFound, "no folder")
	s.post("folder", "sort", "score").expectFailure(400, codeInvalid, "not name, date or size")
}

func TestMoveTrashRestoreErase(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	s.add(fileOf("d/a", "one"), fileOf("d/b", "two"), fileOf("d/caf\xe9", "three"), fileOf("e", "four"))
	s.post("documents/move", "name", "d/a", "to", "d/b").expectFailure(409, codeExists, "d/b")
	s.post("documents/move", "name", "d/a", "name", "e", "to", "x").expectFailure(400, codeInvalid, "with a slash")
	if got := decode[changeReply](s.post("documents/move", "name", "d/", "name", "e", "to", "f/").expectStatus(200)); got.Total != 4 {
		t.Errorf("moved: %+v", got)
	}
	s.post("documents/trash", "name", "f/e", "name", "missing").expectStatus(404)
	s.post("documents/trash", "name", "/").expectStatus(400)
	s.post("documents/trash", "name", "f/d/").expectStatus(200)
	s.holds("f/e")
	if got := decode[detailsReply](s.post("document/details", "name", `f/d/caf\xe9`).expectStatus(200)); got.Document.Trashed.IsZero() || got.Document.Size != 5 {
		t.Errorf("in the trash: %+v", got)
	}
	s.post("documents/restore", "name", "f/d/a").expectStatus(200)

	s.post("documents/erase", "name", "f/").expectFailure(400, codeInvalid, "documents is missing")
	s.post("documents/erase", "name", "f/", "documents", "3").expectFailure(412, codePrecondition, "is now 2")
	s.post("documents/erase", "name", "f/d/a", "documents", "1").expectFailure(412, codePrecondition, "is now 0")
	s.post("documents/erase", "name", "f/d", "documents", "2").expectFailure(412, codePrecondition, "no final slash")
	s.post("documents/erase", "name", "f/", "documents", "2").expectStatus(200)
	if s.holds("f/d/a", "f/e"); s.entries("trash", "true") != "0 []" {
		t.Error("the trash is not empty")
	}
	s.post("documents/erase", "name", "f/e", "documents", "1", "trashOnly", "false").expectStatus(200)
	s.holds("f/d/a")
}

func TestVersionsAreListedFetchedAndRestored(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	large := binary(downloadInMemory + 1)
	s.put("a", large).expectStatus(201)
	s.put("a", "second").expectStatus(200)
	s.post("document/download", "name", "a", "version", "3").expectFailure(404, codeNotFound, "1 to 2")
	s.post("document/revert", "name", "a").expectFailure(400, codeInvalid, "version is missing")
	s.post("document/revert", "name", "a", "version", "1").expectStatus(200)
	if got := s.post("document/download", "name", "a").expectStatus(200); string(got.body) != large {
		t.Errorf("the newest has %d bytes", len(got.body))
	}
	s.post("documents/trash", "name", "a").expectStatus(200)
	for i, want := range []string{large, "second", large} {
		if got := s.post("document/download", "name", "a", "version", fmt.Sprint(i+1)).expectStatus(200); string(got.body) != want {
			t.Errorf("version %d has %d bytes", i+1, len(got.body))
		}
	}
	if got := decode[detailsReply](s.post("document/details", "name", "a").expectStatus(200)); len(got.Versions) != 3 {
		t.Errorf("details: %+v", got)
	}
}

func TestFormat1SaysWhatNeedsAnUpgrade(t *testing.T) {
	t.Parallel()
	s := startInFormat1(t)
	s.call("GET", api("status")).expectFailure(503, codeOlderFormat, "upgrade")
	s.post("search", "q", "secure").expectFailure(503, codeOlderFormat, "upgrade")
	for _, path := range []string{"documents/trash", "document/details", "document/download", "folder"} {
		s.post(path, "name", "page.html").expectFailure(503, codeOlderFormat, "upgrade")
	}
}

func TestFormsAreChecked(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	s.post("search", "q", "a", "limt", "1").expectFailure(400, codeInvalid, "unknown parameter")
	s.call("POST", api("search", "q", "a")).expectFailure(400, codeInvalid, "in the body")
	s.send(s.request("POST", "/api/v1/search", strings.NewReader(`{"q":"a"}`))).expectFailure(400, codeInvalid, formType)
	s.post("search", "q", strings.Repeat("a", maxForm)).expectFailure(413, codeTooLarge, "limit")
	s.post("documents/trash", slices.Repeat([]string{"name", "a"}, maxNames+1)...).expectFailure(400, codeInvalid, "5000 times")

	upload := func(query, header string) response {
		r := s.request("PUT", "/api/v1/document/content"+query, strings.NewReader("text"))
		r.Header.Set("Document-Name", header)
		return s.send(r)
	}
	upload("", url.PathEscape("報告/a+b 50%")).expectStatus(201)
	upload("", "50%").expectFailure(400, codeInvalid, "percent-encoded")
	upload("?name=a", "b").expectFailure(400, codeInvalid, "more than once")
	s.holds("報告/a+b 50%")
}

func TestLogCanLeaveOutNames(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	s.add(fileOf("d/a", "1"), fileOf("d/b", "2"), fileOf("d/c", "3"))
	s.post("documents/move", "name", "d/", "to", "e").expectStatus(200)
	got := decode[logReply](s.call("GET", api("log", "names", "2")).expectStatus(200))
	if fmt.Sprint(got.Documents[1], len(got.Moves[2]), got.Changed) != "[e/a e/b] 2 map[1:3 2:3]" {
		t.Errorf("%+v, %v", got.Log, got.Changed)
	}
}
