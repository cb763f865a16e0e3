package web

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func etag(content string) string { return fmt.Sprintf(`"%x"`, sha256.Sum256([]byte(content))) }

// conditional makes a request about the document "a", with headers given as name, value.
func (s *site) conditional(method, path, body string, headers ...string) response {
	s.t.Helper()
	r := s.request(method, api(path, "name", "a"), strings.NewReader(body))
	for i := 0; i < len(headers); i += 2 {
		r.Header.Add(headers[i], headers[i+1])
	}
	return s.send(r)
}

func TestConditions(t *testing.T) {
	t.Parallel()
	const match, noneMatch = "If-Match", "If-None-Match"
	s, own := start(t, setup{}), etag("old")
	for _, c := range []struct {
		headers               []string
		get, put, del, create int
	}{
		{nil, 200, 200, 204, 201},
		{[]string{match, own}, 200, 200, 204, 412},
		{[]string{match, "*"}, 200, 200, 204, 412},
		{[]string{match, `"x,y" ,, W/"z", ` + own}, 200, 200, 204, 412},
		{[]string{match, `"x"`, match, own}, 200, 200, 204, 412},
		{[]string{match, "W/" + own}, 412, 412, 412, 412},
		{[]string{match, `"*"`}, 412, 412, 412, 412},
		{[]string{match, `""`}, 412, 412, 412, 412},
		{[]string{match, ""}, 412, 412, 412, 412},
		{[]string{noneMatch, "*"}, 304, 412, 412, 201},
		{[]string{noneMatch, `"x", W/` + own}, 304, 412, 412, 201},
		{[]string{noneMatch, `"x"`}, 200, 200, 204, 201},
		{[]string{match, own, noneMatch, own}, 304, 412, 412, 412},
		{[]string{match, `"x"`, noneMatch, own}, 412, 412, 412, 412},
		{[]string{match, strings.Trim(own, `"`)}, 400, 400, 400, 400},
		{[]string{noneMatch, `*, "x"`}, 400, 400, 400, 400},
		{[]string{noneMatch, `"x" "y"`}, 400, 400, 400, 400},
	} {
		try := func(method, path, body string, status int, holds string) {
			t.Helper()
			got := s.conditional(method, path, body, c.headers...)
			if got.StatusCode != status || status < 400 && status != 204 && got.Header.Get("ETag") != etag(holds) {
				t.Errorf("%s %s with %q: got %d %v, want %d", method, path, c.headers, got.StatusCode, got.Header, status)
			}
		}
		s.put("a", "old")
		try("GET", "document", "", c.get, "old")
		try("GET", "document/content", "", c.get, "old")
		try("PUT", "document/content", "new", c.put, "new")
		if changed := s.put("a", "old"); strings.Contains(string(changed.body), "replaced") != (c.put == 200) {
			t.Errorf("after a PUT with %q: %s", c.headers, changed.body)
		}
		try("DELETE", "document", "", c.del, "")
		if there := s.call("DELETE", api("document", "name", "a")).StatusCode == 204; there == (c.del == 204) {
			t.Errorf("after a DELETE with %q, the document is there: %v", c.headers, there)
		}
		try("PUT", "document/content", "new", c.create, "new")
	}
	s.conditional("DELETE", "document", "", match, "*").expectStatus(404)
	s.put("a", "old")
	check(t, s.collection.Trash(t.Context(), "a"))
	s.conditional("DELETE", "document", "", noneMatch, "*").expectStatus(404)
	s.conditional("PUT", "document/content", "new", noneMatch, "*").expectStatus(201)
}

func TestOneOfManyConditionalChangesWins(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	race := func(attempt func(i int) response) {
		t.Helper()
		var group sync.WaitGroup
		statuses := make([]int, 12)
		for i := range statuses {
			group.Go(func() { statuses[i] = attempt(i).StatusCode })
		}
		group.Wait()
		if slices.Sort(statuses); statuses[0] >= 300 || statuses[1] < 404 || statuses[len(statuses)-1] > 412 {
			t.Errorf("the statuses are %v", statuses)
		}
	}
	race(func(i int) response {
		return s.conditional("PUT", "document/content", fmt.Sprint("first ", i), "If-None-Match", "*")
	})
	seen := s.conditional("GET", "document", "").Header.Get("ETag")
	race(func(i int) response {
		if i%3 == 0 {
			return s.conditional("DELETE", "document", "", "If-Match", seen)
		}
		return s.conditional("PUT", "document/content", fmt.Sprint("second ", i), "If-Match", `"x", `+seen)
	})
}

func TestStatusAndLogTellOfVersionsTrashAndRoles(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	s.put("a", "old")
	s.put("a", "new")
	check(t, errors.Join(s.collection.Trash(t.Context(), "a"), s.collection.Grant(t.Context(), "local/m", gateway.Reader), s.collection.Revoke(t.Context(), "local/m")))
	if got := decode[statusReply](s.call("GET", api("status"))); got.Format != 2 || !got.KeepsVersions || got.Versions != 1 || got.Trash != 1 || got.KeptBytes != 6 {
		t.Errorf("status: %+v", got)
	}
	if got := decode[gateway.Log](s.call("GET", api("log"))); len(got.Roles) != 2 || !slices.Equal(got.Documents[1], []string{"a"}) {
		t.Errorf("log: %+v", got)
	}
	if f := convertToFailure(errors.Join(gateway.ErrOutOfStep, &gateway.VerificationError{})); f.Code != codeUnverified || !f.OutOfStep {
		t.Errorf("an old ledger gives %+v", f)
	}
}
