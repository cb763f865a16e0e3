package web

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"net"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
)

const testToken = "token-of-the-tests"

// A site is a running service on a collection of its own.
type site struct {
	t          *testing.T
	home, url  string
	collection *gateway.Collection
	client     *http.Client
	stop       func() error

	mu  sync.Mutex
	log strings.Builder
}

type setup struct {
	Config
	settings gateway.Settings
	options  []gateway.Option
	open     func(home string) (*gateway.Collection, error) // in place of a new collection
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func start(t *testing.T, with setup) *site {
	t.Helper()
	s := &site{t: t, home: filepath.Join(t.TempDir(), "home")}
	var err error
	if with.open != nil {
		s.collection, err = with.open(s.home)
	} else {
		s.collection, err = gateway.Create(t.Context(), s.home, with.settings, with.options...)
	}
	check(t, err)
	t.Cleanup(func() { check(t, s.collection.Close()) })

	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	s.url, s.client = "http://"+listener.Addr().String(), &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 64}}
	with.Token, with.Log = testToken, func(format string, args ...any) {
		s.mu.Lock()
		defer s.mu.Unlock()
		fmt.Fprintf(&s.log, format+"\n", args...)
	}
	if with.MaxUpload == 0 {
		with.MaxUpload = 64 << 20
	}
	ctx, cancel := context.WithCancel(context.Background())
	served := make(chan error, 1)
	go func() { served <- Serve(ctx, listener, s.collection, with.Config) }()
	s.stop = sync.OnceValue(func() error {
		cancel()
		return <-served
	})
	t.Cleanup(func() { check(t, s.stop()) })
	return s
}

func startInFormat1(t *testing.T) *site {
	return start(t, setup{open: func(home string) (*gateway.Collection, error) {
		check(t, os.CopyFS(home, os.DirFS("../../gateway/testdata/format1/lexicon")))
		return gateway.Open(t.Context(), home)
	}})
}

func (s *site) logged() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.log.String()
}

// api returns the path of a call, with parameters given as key, value, key, value.
func api(path string, parameters ...string) string {
	values := url.Values{}
	for i := 0; i < len(parameters); i += 2 {
		values.Add(parameters[i], parameters[i+1])
	}
	return "/api/v1/" + path + "?" + values.Encode()
}

func (s *site) request(method, path string, body io.Reader) *http.Request {
	r := must(http.NewRequest(method, s.url+path, body))
	r.Header.Set("Authorization", "Bearer "+testToken)
	return r
}

type response struct {
	*http.Response
	t    *testing.T
	body []byte
}

// send makes a request, and holds the response to openapi.yaml.
func (s *site) send(r *http.Request) response {
	s.t.Helper()
	got, err := s.client.Do(r)
	check(s.t, err)
	body, err := io.ReadAll(got.Body)
	check(s.t, err)
	check(s.t, got.Body.Close())
	if err := conforms(r, got, body); err != nil {
		s.t.Errorf("%s %.200s breaks openapi.yaml: %v", r.Method, r.URL, err)
	}
	return response{got, s.t, body}
}

func (s *site) call(method, path string) response {
	s.t.Helper()
	return s.send(s.request(method, path, nil))
}

// post sends the parameters as a form.
func (s *site) post(path string, parameters ...string) response {
	s.t.Helper()
	path, form, _ := strings.Cut(api(path, parameters...), "?")
	r := s.request("POST", path, strings.NewReader(form))
	r.Header.Set("Content-Type", formType)
	return s.send(r)
}

func (s *site) put(name, content string) response {
	s.t.Helper()
	return s.send(s.request("PUT", api("document/content", "name", name), strings.NewReader(content)))
}

func (s *site) search(query string, parameters ...string) searchReply {
	s.t.Helper()
	return decode[searchReply](s.call("GET", api("search", append(parameters, "q", query)...)).expectStatus(http.StatusOK))
}

func (s *site) names() (names []string) {
	s.t.Helper()
	for _, d := range decode[listReply](s.call("GET", api("documents", "limit", "0")).expectStatus(http.StatusOK)).Documents {
		names = append(names, d.Name)
	}
	return names
}

func (r response) expectStatus(status int) response {
	r.t.Helper()
	if r.StatusCode != status {
		r.t.Fatalf("%s %.200s: status %d, want %d: %.500s", r.Request.Method, r.Request.URL, r.StatusCode, status, r.body)
	}
	return r
}

// expectFailure checks the status and the code, and that the message names the cause.
func (r response) expectFailure(status int, c code, cause string) failure {
	r.t.Helper()
	f := decode[struct{ Error failure }](r.expectStatus(status)).Error
	if f.Code != c || !strings.Contains(f.Message, cause) {
		r.t.Errorf("%s %.200s: got %s, want %s with %q", r.Request.Method, r.Request.URL, r.body, c, cause)
	}
	return f
}

func decode[T any](r response) (v T) {
	r.t.Helper()
	check(r.t, json.Unmarshal(r.body, &v))
	return v
}

func fileOf(name, content string) gateway.File {
	return gateway.File{Name: name, Content: strings.NewReader(content), Size: int64(len(content))}
}

func (s *site) add(files ...gateway.File) {
	s.t.Helper()
	_, err := s.collection.Add(s.t.Context(), files...)
	check(s.t, err)
}

// alterCiphertexts flips a bit near the end of every document in the store.
func (s *site) alterCiphertexts() {
	s.t.Helper()
	altered := 0
	check(s.t, filepath.WalkDir(filepath.Join(s.home, "store"), func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || !strings.Contains(filepath.ToSlash(path), "/documents/") {
			return err
		}
		sealed := must(os.ReadFile(path))
		sealed[len(sealed)-1] ^= 1
		altered++
		return os.WriteFile(path, sealed, 0o600)
	}))
	if altered == 0 {
		s.t.Fatal("the store holds no document to alter")
	}
}

// binary returns content that has no text to index.
func binary(size int) string {
	return string(bytes.Repeat([]byte{0, 1, 2, 0, 0xff, 0, 7}, size/7+1)[:size])
}
