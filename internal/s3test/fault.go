package s3test

import (
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"strconv"
)

// A Fault is one way for the server to mishandle a request.
type Fault int

const (
	None          Fault = iota // serve the request
	Unavailable                // answer 503
	Internal                   // answer 500
	Denied                     // answer 403
	Expired                    // answer that the credentials have expired
	WrongRegion                // answer that the request must be signed for us-east-1
	CutRequest                 // hang up halfway through the request
	LoseResponse               // carry out the request, then hang up with no answer
	CutResponse                // carry out the request, then hang up halfway through the answer
	Stall                      // never answer
	StallResponse              // carry out the request, then fall silent halfway through the answer
)

// FailEvery makes every nth request from now on get a 503. Zero turns that off.
func (s *Server) FailEvery(n int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.failEvery, s.requests = n, 0
}

// Inject has choose pick the fault for each request from now on; nil turns that
// off. Calls to choose are made one at a time, and must not call the Server's
// FailEvery or Inject.
func (s *Server) Inject(choose func(*http.Request) Fault) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.choose = choose
}

func (s *Server) faultFor(r *http.Request) Fault {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.requests++
	switch {
	case s.failEvery > 0 && s.requests%s.failEvery == 0:
		return Unavailable
	case s.choose != nil:
		return s.choose(r)
	}
	return None
}

// serve ignores errors on the connection: a client may hang up at any time.
func (s *Server) serve(w http.ResponseWriter, r *http.Request) {
	switch fault := s.faultFor(r); fault {
	case None:
		s.s3.ServeHTTP(w, r)
		return
	case Unavailable:
		refuse(w, r, http.StatusServiceUnavailable, "ServiceUnavailable")
		return
	case Internal:
		refuse(w, r, http.StatusInternalServerError, "InternalError")
		return
	case Denied:
		refuse(w, r, http.StatusForbidden, "AccessDenied")
		return
	case Expired:
		refuse(w, r, http.StatusBadRequest, "ExpiredToken")
		return
	case WrongRegion:
		_, _ = io.Copy(io.Discard, r.Body)
		http.Error(w, "<Error><Code>AuthorizationHeaderMalformed</Code><Region>us-east-1</Region></Error>", http.StatusBadRequest)
		return
	case CutRequest:
		_, _ = io.CopyN(io.Discard, r.Body, r.ContentLength/2)
	case LoseResponse:
		s.s3.ServeHTTP(httptest.NewRecorder(), r)
	case CutResponse:
		s.sendHalf(w, r)
	case Stall, StallResponse:
		if fault == StallResponse {
			s.sendHalf(w, r)
		}
		select {
		case <-r.Context().Done():
		case <-s.stopped:
		}
	}
	panic(http.ErrAbortHandler) // closes the connection
}

func refuse(w http.ResponseWriter, r *http.Request, status int, code string) {
	_, _ = io.Copy(io.Discard, r.Body)
	w.Header().Set("Content-Type", "application/xml")
	w.WriteHeader(status)
	_, _ = fmt.Fprintf(w, "<Error><Code>%s</Code><Message>injected %d</Message></Error>", code, status)
}

// sendHalf sends the headers and half the body, or nothing if there is no body.
func (s *Server) sendHalf(w http.ResponseWriter, r *http.Request) {
	answer := httptest.NewRecorder()
	s.s3.ServeHTTP(answer, r)
	body := answer.Body.Bytes()
	if len(body) == 0 {
		return
	}
	maps.Copy(w.Header(), answer.Header())
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	w.WriteHeader(answer.Code)
	_, _ = w.Write(body[:len(body)/2])
	_ = http.NewResponseController(w).Flush()
}
