package web

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/http"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/verifuzzy/verifuzzy/gateway"
)

// How many requests may work at once, which bounds memory. The rest wait.
const (
	maxCalls   = 64
	maxUploads = 256 // of which the gateway reads a few at a time, while others wait to share a commit
)

type service struct {
	Config
	collection *gateway.Collection
	tokenHash  [sha256.Size]byte
	routes     []route
	mux        *http.ServeMux
	metrics    *metrics

	calls, uploads *semaphore.Weighted
	inFlight       sync.RWMutex // held for reading by each request
}

type route struct {
	method, path string
	handle       func(*reply, *request) error
	parameters   []string // that the query string may have
	form         bool     // the parameters go in the body instead, and so stay out of a proxy's log
	files        bool     // the body is one file, or several
	public       bool     // needs no token
	transfer     bool     // moves a document, so it may take as long as it makes progress
	allowed      []string // if handle is nil: the methods that the path has, for a 405
}

func newService(c *gateway.Collection, config Config) *service {
	s := &service{
		Config: config, collection: c, tokenHash: sha256.Sum256([]byte(config.Token)), metrics: newMetrics(),
		calls: semaphore.NewWeighted(maxCalls), uploads: semaphore.NewWeighted(maxUploads),
	}
	names := strings.Fields
	form := func(path string, handle func(*reply, *request) error, parameters string) route {
		return route{method: "POST", path: "/api/v1/" + path, handle: handle, parameters: names(parameters), form: true}
	}
	const searching = "q limit offset sort any typos record private token snippets proof facets"
	s.routes = append([]route{
		{method: "GET", path: "/api/v1/search", handle: s.search, parameters: names(searching)},
		{method: "GET", path: "/api/v1/documents", handle: s.listDocuments, parameters: names("prefix limit offset")},
		{method: "GET", path: "/api/v1/document", handle: s.statDocument, parameters: names("name")},
		{method: "DELETE", path: "/api/v1/document", handle: s.deleteDocument, parameters: names("name")},
		{method: "GET", path: "/api/v1/document/content", handle: s.download, parameters: names("name"), transfer: true},
		{method: "PUT", path: "/api/v1/document/content", handle: s.upload, parameters: names("name"), files: true, transfer: true},
		{method: "POST", path: "/api/v1/documents/upload", handle: s.uploadMany, files: true, transfer: true},
		{method: "GET", path: "/api/v1/document/text", handle: s.getText, parameters: names("name limit")},
		{method: "POST", path: "/api/v1/document/tags", handle: s.retag(c.Tag), parameters: names("name tag")},
		{method: "DELETE", path: "/api/v1/document/tags", handle: s.retag(c.Untag), parameters: names("name tag")},
		{method: "GET", path: "/api/v1/status", handle: s.getStatus},
		{method: "GET", path: "/api/v1/log", handle: s.getLog, parameters: names("limit names")},
		form("search", s.search, searching),
		form("completions", s.complete, "q limit"),
		form("folder", s.listDirectory, "name trash recursive unread match sort limit offset"),
		form("document/details", s.getDetails, "name"),
		form("document/text", s.getText, "name limit"),
		{method: "POST", path: "/api/v1/document/download", handle: s.addTrailer(s.download), parameters: names("name version trailer"), form: true, transfer: true},
		form("document/revert", s.revert, "name version revision"),
		form("document/tag", s.retag(c.Tag), "name tag"),
		form("document/untag", s.retag(c.Untag), "name tag"),
		form("documents/tag", s.retagMany, "name revision add remove"),
		form("documents/move", s.moveDocuments, "name revision to"),
		form("documents/trash", s.trashDocuments, "name revision"),
		form("documents/restore", s.restoreDocuments, "name revision"),
		form("documents/erase", s.eraseDocuments, "name revision documents trashOnly"),
		{method: "GET", path: "/metrics", handle: s.metrics.serveMetrics},
		{method: "GET", path: "/healthz", handle: getHealth, public: true},
	}, assetRoutes()...)
	s.mux = s.newMux()
	return s
}

// A routeHandler serves the requests that match one pattern.
type routeHandler struct {
	service *service
	route   route
}

// newMux registers each route, and each path without a method for the 405 response.
func (s *service) newMux() *http.ServeMux {
	mux, methods := http.NewServeMux(), map[string][]string{}
	for _, r := range s.routes {
		pattern := r.path
		if pattern == "/" {
			pattern = "/{$}"
		}
		mux.Handle(r.method+" "+pattern, routeHandler{s, r})
		methods[pattern] = append(methods[pattern], r.method)
	}
	for pattern, allowed := range methods {
		mux.Handle(pattern, s.newUnmatchedHandler(slices.Sorted(slices.Values(allowed))))
	}
	return mux
}

func (s *service) newUnmatchedHandler(allowed []string) routeHandler {
	return routeHandler{s, route{method: "other", path: "other", allowed: allowed}}
}

// drain waits for the requests in flight, and has any later one refused.
func (s *service) drain() { s.inFlight.Lock() }

// ServeHTTP answers 404 in JSON where the mux would answer in plain text, or redirect to
// a cleaned path.
func (s *service) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	handler, _ := s.mux.Handler(r)
	if _, matched := handler.(routeHandler); !matched {
		handler = s.newUnmatchedHandler(nil)
	}
	handler.ServeHTTP(w, r)
}

func (h routeHandler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s := h.service
	if !s.inFlight.TryRLock() {
		panic(http.ErrAbortHandler)
	}
	defer s.inFlight.RUnlock()
	s.metrics.inFlight.Inc()
	defer s.metrics.inFlight.Dec()

	start, out := time.Now(), newReply(w, s.timeouts.stall)
	defer out.setWriteDeadline() // for what net/http flushes afterwards
	setSecurityHeaders(out.Header())
	err := s.dispatch(out, r, h.route)
	if err == nil {
		s.metrics.observeRequest(h.route, out.status, time.Since(start))
		return
	}

	f := s.recordFailure(h.route, err)
	s.metrics.observeRequest(h.route, httpStatuses[f.Code], time.Since(start))
	if out.started {
		// Only a broken connection can still tell the client that the body is not whole.
		panic(http.ErrAbortHandler)
	}
	out.fail(f)
}

// recordFailure returns an error as the client sees it, and logs it unless the fault is the client's.
func (s *service) recordFailure(in route, err error) *failure {
	f := convertToFailure(err)
	if f.Code == codeUnverified {
		s.metrics.verificationFailures.Inc()
	}
	if httpStatuses[f.Code] >= http.StatusInternalServerError {
		s.Log("%s %s: %s", in.method, in.path, f.formatForLog(err))
	}
	return f
}

func (s *service) dispatch(w *reply, r *http.Request, to route) (err error) {
	defer func() {
		if value := recover(); value != nil {
			err = s.logPanic(value)
		}
	}()
	if err := s.checkHost(r); err != nil {
		return err
	}
	if err := checkOrigin(r); err != nil {
		return err
	}
	if to.public {
		return to.handle(w, &request{Request: r})
	}
	if to.handle != nil || strings.HasPrefix(r.URL.Path, "/api/") {
		if err := s.checkToken(w, r); err != nil {
			return err
		}
	}
	switch {
	case len(to.allowed) > 0:
		w.Header().Set("Allow", strings.Join(to.allowed, ", "))
		return newFailure(codeMethod, "this path takes %s", strings.Join(to.allowed, " or "))
	case to.handle == nil:
		return newFailure(codeNotFound, "there is no such route; /openapi.yaml lists them")
	case r.ContentLength != 0 && !to.files && !to.form:
		return newFailure(codeTooLarge, "this route takes no body; its parameters go in the query string")
	}
	in, err := parseRequest(r, to)
	if err != nil {
		return err
	}

	if !to.transfer {
		ctx, cancel := context.WithTimeout(r.Context(), s.timeouts.work)
		defer cancel()
		if err := s.calls.Acquire(ctx, 1); err != nil {
			return err
		}
		defer s.calls.Release(1)
		in.Request = r.WithContext(ctx)
	}
	return to.handle(w, in)
}

// logPanic logs a panic. Its value is left out, as it may quote a query, unless the
// runtime made it.
func (s *service) logPanic(value any) error {
	what := fmt.Sprintf("%T", value)
	if fault, ok := value.(runtime.Error); ok {
		what = fault.Error()
	}
	s.Log("panic: %s", what)
	for line := range strings.Lines(string(debug.Stack())) {
		s.Log("  %s", strings.TrimSpace(line))
	}
	return errors.New("the service met a bug; its log says where")
}
