// Package s3test runs S3 servers on loopback for tests: MinIO, and the in-memory
// gofakes3, which checks no signatures but can inject faults.
package s3test

import (
	"bytes"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"

	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"
)

// Bucket is the bucket that Start creates.
const Bucket = "verifuzzy-test"

// A Server is a running S3 server. Its methods are safe for concurrent use.
type Server struct {
	// URL is the endpoint, such as http://127.0.0.1:40123.
	URL string

	backend *s3mem.Backend
	s3      http.Handler
	stopped chan struct{}

	mu        sync.Mutex
	failEvery int
	requests  int // since FailEvery was called
	choose    func(*http.Request) Fault
}

// Start starts a server with one empty bucket, and stops it when the test ends.
// It replaces the AWS settings in the environment, so that neither the test nor a
// command that it runs can reach a real account. It cannot be used in parallel
// tests.
func Start(t testing.TB) *Server {
	t.Helper()
	s := &Server{backend: s3mem.New(), stopped: make(chan struct{})}
	if err := s.backend.CreateBucket(Bucket); err != nil {
		t.Fatal(err)
	}
	s.s3 = gofakes3.New(s.backend).Server()
	server := httptest.NewServer(http.HandlerFunc(s.serve))
	t.Cleanup(func() {
		close(s.stopped)
		server.Close()
	})
	s.URL = server.URL

	useServer(t, s.URL, "test-key", "test-secret")
	t.Setenv("AWS_REGION", "us-east-1")
	return s
}

// Location returns the store location for prefix in the server's bucket.
func (s *Server) Location(prefix string) string {
	return "s3://" + Bucket + "/" + prefix + "?endpoint=" + s.URL
}

// Plant writes an object under its full key, as another user of the bucket might.
func (s *Server) Plant(t testing.TB, key string, data []byte) {
	t.Helper()
	if _, err := s.backend.PutObject(Bucket, key, map[string]string{}, bytes.NewReader(data), int64(len(data)), nil); err != nil {
		t.Fatal(err)
	}
}

// OpenUploads counts the multipart uploads neither completed nor aborted.
func (s *Server) OpenUploads() int {
	answer := httptest.NewRecorder()
	s.s3.ServeHTTP(answer, httptest.NewRequest(http.MethodGet, s.URL+"/"+Bucket+"?uploads", nil))
	return bytes.Count(answer.Body.Bytes(), []byte("<Upload>"))
}
