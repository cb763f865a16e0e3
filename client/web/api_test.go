package web

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func hitNames(r searchReply) (names []string) {
	for _, h := range r.Hits {
		names = append(names, h.Name)
	}
	return names
}

func TestLifeOfADocument(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	const name, content = "notes/plan.txt", "Ein schöner Plan: the secure protocol."
	for _, step := range []struct {
		content string
		status  int
		outcome gateway.Outcome
	}{{"draft", 201, gateway.Added}, {content, 200, gateway.Replaced}, {content, 200, gateway.Unchanged}} {
		if got := decode[gateway.Report](s.put(name, step.content).expectStatus(step.status)); got != (gateway.Report{Name: name, Outcome: step.outcome}) {
			t.Errorf("upload: got %+v, want %s", got, step.outcome)
		}
	}

	found := s.search("secrue")
	if len(found.Hits) != 1 || len(found.Hits[0].Marks) != 1 || !found.Terms[0].Corrected {
		t.Fatalf("search: %+v", found.Results)
	}
	if hit, mark := found.Hits[0], found.Hits[0].Marks[0]; hit.Snippet[mark.Start:mark.End] != "secure" {
		t.Errorf("the mark %v is misplaced in %q", mark, hit.Snippet)
	}
	if got := s.call("GET", api("document/content", "name", name)).expectStatus(200); string(got.body) != content {
		t.Errorf("download: %q", got.body)
	}

	tagged := decode[gateway.Document](s.call("POST", api("document/tags", "name", name, "tag", "urgent", "tag", "year end")).expectStatus(200))
	if !slices.Equal(tagged.Tags, []string{"urgent", "year end"}) || s.search("urgent").Total != 1 {
		t.Errorf("tagging gave %+v", tagged)
	}
	untagged := decode[gateway.Document](s.call("DELETE", api("document/tags", "name", name, "tag", "urgent")).expectStatus(200))
	if !slices.Equal(untagged.Tags, []string{"year end"}) || s.search("urgent").Total != 0 {
		t.Errorf("untagging gave %+v", untagged)
	}
	s.call("DELETE", api("document/tags", "name", name, "tag", "urgent")).expectFailure(404, codeNotFound, "urgent")

	got := s.call("GET", api("status")).expectStatus(200)
	if status := decode[statusReply](got); status.Documents != 1 || status.Bytes != int64(len(content)) || status.Ledger != "embedded" {
		t.Errorf("status: %+v", status)
	}
	if strings.Contains(string(got.body), t.Name()) {
		t.Errorf("the status shows a path in the home: %s", got.body)
	}

	s.call("DELETE", api("document", "name", name)).expectStatus(204)
	for _, path := range []string{"document", "document/content", "document/text"} {
		s.call("GET", api(path, "name", name)).expectFailure(404, codeNotFound, name)
	}
	s.call("DELETE", api("document", "name", name)).expectFailure(404, codeNotFound, name)
	if found := s.search("secure"); found.Total != 0 || !found.Verified {
		t.Errorf("after the deletion: %+v", found.Results)
	}
	log := decode[gateway.Log](s.call("GET", api("log")).expectStatus(200))
	if !slices.ContainsFunc(log.Updates, func(u gateway.Update) bool { return u.Kind == "remove" }) {
		t.Errorf("log: %+v", log)
	}
	if last := decode[gateway.Log](s.call("GET", api("log", "limit", "1")).expectStatus(200)); !slices.Equal(last.Updates, log.Updates[len(log.Updates)-1:]) {
		t.Errorf("the last of the log: %+v", last)
	}
}

func TestSearchGivesTheGatewaysAnswer(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	files := []gateway.File{fileOf("other", "lantern")}
	for i := range 25 {
		files = append(files, fileOf(fmt.Sprintf("doc%02d", i), strings.Repeat("harbour ", i+1)+"wall"))
	}
	s.add(files...)
	for _, c := range []struct {
		query      string
		parameters []string
		options    gateway.SearchOptions
		page       paging
		hits       int
	}{
		{"harbuor", nil, gateway.SearchOptions{}, paging{0, 10}, 10},
		{"harbour", []string{"offset", "20"}, gateway.SearchOptions{Offset: 20}, paging{20, 10}, 5},
		{"harbour", []string{"offset", "99", "limit", "3"}, gateway.SearchOptions{Offset: 99, Limit: 3}, paging{99, 3}, 0},
		{"harbour", []string{"limit", "0", "snippets", "false"}, gateway.SearchOptions{Limit: gateway.NoLimit, NoSnippets: true}, paging{}, 25},
		{"harbuor", []string{"typos", "off"}, gateway.SearchOptions{Typos: gateway.TyposOff}, paging{0, 10}, 0},
		{"harbour lantern", []string{"any", "true", "proof", "true"}, gateway.SearchOptions{Any: true, Explain: true}, paging{0, 10}, 10},
		{"the", []string{"proof", "true"}, gateway.SearchOptions{Explain: true}, paging{0, 10}, 0},
	} {
		got, want := s.search(c.query, c.parameters...), must(s.collection.Search(t.Context(), c.query, c.options))
		if len(want.Notes) == 0 {
			want.Notes = nil
		}
		if !bytes.Equal(must(json.Marshal(got.Results)), must(json.Marshal(want))) || got.paging != c.page || len(got.Hits) != c.hits {
			t.Errorf("%q %v:\n got %+v %+v\nwant %+v %+v", c.query, c.parameters, got.Results, got.paging, want, c.page)
		}
	}

	receipt := s.search("lantern", "record", "true").Verdict.Receipt
	if log := decode[gateway.Log](s.call("GET", api("log"))); len(log.Receipts) != 1 || log.Receipts[0].Transaction != receipt {
		t.Errorf("the receipt %q is not the only one in %+v", receipt, log.Receipts)
	}
}

func TestListIsPagedByPrefix(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	if got := s.names(); len(got) != 0 {
		t.Fatalf("an empty collection lists %q", got)
	}
	s.add(fileOf("b/3", "x"), fileOf("a", "x"), fileOf("b/1", "x"), fileOf("b/2", "x"))
	page := decode[listReply](s.call("GET", api("documents", "prefix", "b/", "offset", "1", "limit", "1")).expectStatus(200))
	if page.Total != 3 || len(page.Documents) != 1 || page.Documents[0].Name != "b/2" {
		t.Errorf("got %+v", page)
	}
	if past := decode[listReply](s.call("GET", api("documents", "offset", "9")).expectStatus(200)); past.Total != 4 || len(past.Documents) != 0 {
		t.Errorf("past the end: %+v", past)
	}
}

func TestTextIsCutBetweenCharacters(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	s.add(fileOf("a.txt", "añ€ z"), fileOf("blob", binary(100)))
	for limit, want := range map[string]string{"1": "a", "2": "a", "3": "añ", "5": "añ", "6": "añ€", "8": "añ€ z", "99": "añ€ z"} {
		got := decode[textReply](s.call("GET", api("document/text", "name", "a.txt", "limit", limit)).expectStatus(200))
		if got != (textReply{want, 8, len(want) < 8}) {
			t.Errorf("limit %s: got %+v, want %q", limit, got, want)
		}
	}
	if got := decode[textReply](s.call("GET", api("document/text", "name", "blob")).expectStatus(200)); got != (textReply{}) {
		t.Errorf("a file with no text: %+v", got)
	}
}

func TestBadRequestsNameTheirCause(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	s.add(fileOf("a", "word"))
	for _, c := range []struct{ method, path, cause string }{
		{"GET", api("search"), "q is missing"},
		{"GET", api("search", "q", "a", "q", "b"), "more than once"},
		{"GET", api("search", "q", "a", "limt", "3"), `unknown parameter "limt"`},
		{"GET", api("search", "q", "a", "limit", "-1"), `limit is "-1"`},
		{"GET", api("search", "q", "a", "offset", "99999999999999999999"), "offset is"},
		{"GET", api("search", "q", "a", "any", "maybe"), "not true or false"},
		{"GET", api("search", "q", "a", "typos", "some"), "not auto, all or off"},
		{"GET", api("search", "q", "\xff"), "not valid UTF-8"},
		{"GET", api("search", "q", strings.Repeat("é", 9000)), "the limit is 16384"},
		{"GET", "/api/v1/search?q=%zz", "cannot be read"},
		{"GET", api("document"), "name is missing"},
		{"GET", api("document/text", "name", "a", "limit", "0"), "from 1 to"},
		{"PUT", api("document/content", "name", strings.Repeat("n", 4097)), "the limit is 4096"},
		{"PUT", api("document/content", "name", "a\x00b"), "no NUL"},
		{"PUT", api("document/content", "name", "../.."), "a name has 1 to"},
		{"PUT", api("document/content", "name", "\xff"), "not valid UTF-8"},
		{"POST", api("document/tags", "name", "a"), "parameter tag"},
		{"POST", api("document/tags", "name", "a", "tag", "..."), "no word"},
	} {
		s.call(c.method, c.path).expectFailure(400, codeInvalid, c.cause)
	}

	form := s.request("PUT", api("document/content", "name", "b"), strings.NewReader("--x--"))
	form.Header.Set("Content-Type", "multipart/form-data; boundary=x")
	s.send(form).expectFailure(400, codeInvalid, "not a form")
	s.call("GET", "/api/v2/search").expectFailure(404, codeNotFound, "no such route")
	wrong := s.call("POST", api("document"))
	if wrong.expectFailure(405, codeMethod, "DELETE or GET"); wrong.Header.Get("Allow") != "DELETE, GET" {
		t.Errorf("Allow: %q", wrong.Header.Get("Allow"))
	}
	if got := s.names(); !slices.Equal(got, []string{"a"}) || s.logged() != "" {
		t.Errorf("bad requests left the documents %q and the log %q", got, s.logged())
	}
}

func TestServiceSharesItsHome(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	s.put("served", "lantern").expectStatus(http.StatusCreated)
	other := must(gateway.Open(t.Context(), s.home))
	defer func() { check(t, other.Close()) }()
	must(other.Add(t.Context(), fileOf("beside", "lantern")))
	check(t, other.Remove(t.Context(), "served"))
	if got := hitNames(s.search("lantern")); !slices.Equal(got, []string{"beside"}) {
		t.Errorf("got %q", got)
	}
}
