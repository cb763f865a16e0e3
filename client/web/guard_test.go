package web

import (
	"bufio"
	"fmt"
	"io"
	"mime"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func TestEveryCallNeedsTheToken(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	s.add(fileOf("a", "word"))
	for _, route := range newService(nil, Config{}).routes {
		for header, cause := range map[string]string{
			"": "missing", "Basic " + testToken: "missing", testToken: "missing",
			"Bearer": "wrong", "Bearer other": "wrong", "Bearer " + testToken[1:]: "wrong", "Bearer " + testToken + "x": "wrong",
		} {
			r := s.request(route.method, route.path+"?name=a&token="+testToken+"&access_token="+testToken, nil)
			r.Header.Set("Authorization", header)
			got := s.send(r)
			if !strings.HasPrefix(route.path, "/api/") && route.path != "/metrics" {
				got.expectStatus(200)
			} else if got.expectFailure(401, codeToken, cause); !strings.HasPrefix(got.Header.Get("WWW-Authenticate"), "Bearer") {
				t.Errorf("%s: no challenge", route.path)
			}
		}
	}
	if status := decode[statusReply](s.call("GET", api("status")).expectStatus(200)); status.Head != 1 {
		t.Errorf("a refused call changed the collection: %+v", status)
	}
}

func TestForeignHostIsRefused(t *testing.T) {
	t.Parallel()
	s := start(t, setup{Config: Config{Hosts: []string{"search.example"}}})
	for host, own := range map[string]bool{
		"localhost": true, "LOCALHOST.:9": true, "127.0.0.1:1": true, "[::1]:80": true, "Search.Example:443": true,
		"other.example": false, "localhost.other.example": false, "127.0.0.1.other.example": false, "a.search.example": false, "192.0.2.1": false,
	} {
		for _, path := range []string{"/", "/healthz", api("status")} {
			r := s.request("GET", path, nil)
			r.Host = host // only the header: the request still goes to the test's own server
			if got := s.send(r); own {
				got.expectStatus(200)
			} else {
				got.expectFailure(403, codeHost, host)
			}
		}
	}
}

func TestForeignOriginIsRefused(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	s.add(fileOf("a", "word"))
	for _, origin := range []string{"https://other.example", "null", "http://127.0.0.1:1", "http://127.0.0.1", s.url + ".other.example", ""} {
		for _, method := range []string{"GET", "DELETE", "OPTIONS"} {
			r := s.request(method, api("document", "name", "a"), nil)
			r.Header.Set("Origin", origin)
			got := s.send(r)
			if got.expectFailure(403, codeOrigin, origin); got.Header.Get("Access-Control-Allow-Origin") != "" {
				t.Errorf("%s from %q is granted CORS", method, origin)
			}
		}
	}
	r := s.request("DELETE", api("document", "name", "a"), nil)
	r.Header.Set("Origin", s.url)
	s.send(r).expectStatus(204)
}

func TestOddNamesStayText(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	const content = `<svg xmlns="http://www.w3.org/2000/svg" onload="alert(1)"><text>lantern</text></svg>`
	for _, c := range []struct{ given, stored, saved string }{
		{"../../outside.txt", "outside.txt", "outside.txt"},
		{"/top/a/../b//c.svg", "top/b/c.svg", "c.svg"},
		{"<img src=x onerror=alert(1)>.html", "", ""},
		{"a\r\nSet-Cookie: b=c", "", "a__Set-Cookie: b=c"},
		{`q"; filename="b.exe`, "", ""},
		{"50% + a&b=c?d#e %2e%2e%2f", "", ""},
		{"報告/résumé 😀.txt", "", "résumé 😀.txt"},
		{"photo\u202egnp.exe", "", "photo_gnp.exe"},
	} {
		if c.stored == "" {
			c.stored = c.given
		}
		if c.saved == "" {
			c.saved = c.stored
		}
		added := s.put(c.given, content).expectStatus(201)
		if got := decode[gateway.Report](added).Name; got != c.stored || !slices.Equal(s.names(), []string{c.stored}) {
			t.Errorf("%q is stored as %q, and listed as %q", c.given, got, s.names())
		}
		if strings.ContainsAny(string(added.body), "<>") {
			t.Errorf("JSON holds raw markup: %s", added.body)
		}
		got := s.call("GET", api("document/content", "name", c.stored)).expectStatus(200)
		disposition, parameters, err := mime.ParseMediaType(got.Header.Get("Content-Disposition"))
		if err != nil || disposition != "attachment" || len(parameters) != 1 || parameters["filename"] != c.saved {
			t.Errorf("%q: Content-Disposition %q, %v", c.given, got.Header.Get("Content-Disposition"), err)
		}
		if h := got.Header; string(got.body) != content || h.Get("Content-Type") != "application/octet-stream" || h.Get("Set-Cookie") != "" ||
			h.Get("X-Content-Type-Options") != "nosniff" || !strings.Contains(h.Get("Content-Security-Policy"), "sandbox") || h.Get("Cache-Control") != "no-store" {
			t.Errorf("%q: the download is not inert: %v", c.given, h)
		}
		s.call("DELETE", api("document", "name", c.stored)).expectStatus(204)
	}
	if beside := must(os.ReadDir(filepath.Dir(s.home))); len(beside) != 1 {
		t.Errorf("something was written beside the home: %v", beside)
	}
	s.call("GET", api("document/content", "name", "../key")).expectFailure(404, codeNotFound, "no document")
	for _, path := range []string{"/page/../openapi.yaml", "/page/%2e%2e/serve.go", "/page/", "/key"} {
		s.call("GET", path).expectFailure(404, codeNotFound, "no such route")
	}
}

// dial sends the start of a request, which need not be a whole one.
func (s *site) dial(method, path, rest string) net.Conn {
	conn := must(net.Dial("tcp", strings.TrimPrefix(s.url, "http://")))
	s.t.Cleanup(func() { _ = conn.Close() })
	must(fmt.Fprintf(conn, "%s %s HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer %s\r\n%s", method, path, testToken, rest))
	return conn
}

func (s *site) read(conn net.Conn) response {
	got := must(http.ReadResponse(bufio.NewReader(conn), s.request("PUT", "/", nil)))
	return response{got, s.t, must(io.ReadAll(got.Body))}
}

func TestOversizedBodyIsRefused(t *testing.T) {
	t.Parallel()
	s := start(t, setup{Config: Config{MaxUpload: 1000}})
	path := api("document/content", "name", "big")
	s.put("big", binary(1001)).expectFailure(413, codeTooLarge, "the limit is 1000")
	s.send(s.request("PUT", path, io.MultiReader(strings.NewReader(binary(1001))))).expectFailure(413, codeTooLarge, "limit of 1000")
	// A stated length is refused before any of the body has come.
	s.read(s.dial("PUT", path, "Content-Length: 999999999999\r\n\r\n")).expectFailure(413, codeTooLarge, "999999999999 bytes")
	s.send(s.request("POST", api("document/tags", "name", "a", "tag", "b"), strings.NewReader("{}"))).expectFailure(413, codeTooLarge, "no body")
	s.put("fits", binary(1000)).expectStatus(201)
	if got := s.names(); !slices.Equal(got, []string{"fits"}) {
		t.Errorf("the collection has %q", got)
	}
}

func TestPageLoadsNothingFromElsewhere(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	policy := s.call("GET", "/").expectStatus(200).Header.Get("Content-Security-Policy")
	if !strings.HasPrefix(policy, "default-src 'none';") || strings.Contains(policy, "unsafe") || strings.ContainsAny(policy, "*:") {
		t.Errorf("the page's policy is %q", policy)
	}
	for _, route := range assetRoutes() {
		got := s.call("GET", route.path).expectStatus(200)
		if text := strings.ReplaceAll(string(got.body), "http://www.w3.org/2000/svg", ""); text == "" || strings.Contains(text, "://") {
			t.Errorf("%s is empty, or names another site", route.path)
		}
		again := s.request("GET", route.path, nil)
		again.Header.Set("If-None-Match", got.Header.Get("ETag"))
		s.send(again).expectStatus(304)
	}
}
