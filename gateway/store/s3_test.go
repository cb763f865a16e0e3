package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"testing/iotest"
	"time"

	"github.com/aws/aws-sdk-go-v2/service/s3"

	"github.com/verifuzzy/verifuzzy/internal/s3test"
)

const testPartSize = 32 << 10

// openQuickS3 opens a store with small parts and short waits.
func openQuickS3(t testing.TB, location string) *s3Store {
	s := mustOpen(t, location).(*s3Store)
	s.partSize = testPartSize
	s.transport.maxBackoff = time.Millisecond
	return s
}

// startS3 also checks, when the test ends, that no upload was left open.
func startS3(t *testing.T) (*s3test.Server, *s3Store) {
	server := s3test.Start(t)
	t.Cleanup(func() {
		if n := server.OpenUploads(); n > 0 {
			t.Errorf("%d multipart uploads were left open", n)
		}
	})
	return server, openQuickS3(t, server.Location("p"))
}

// startHandler returns a store whose server is handler.
func startHandler(t testing.TB, handler http.HandlerFunc) *s3Store {
	s3test.Start(t) // for its environment
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	s := openQuickS3(t, "s3://bucket?endpoint="+server.URL)
	s.partSize = defaultPartSize
	return s
}

// step names the part of the S3 protocol that r belongs to.
func step(r *http.Request) string {
	for _, key := range []string{"uploads", "partNumber", "continuation-token", "list-type"} {
		if r.URL.Query().Has(key) {
			return key
		}
	}
	return r.Method // POST completes a multipart upload
}

// failAt injects fault into the first limit requests of a step, and counts all
// requests of that step.
func failAt(server *s3test.Server, at string, fault s3test.Fault, limit int64) *atomic.Int64 {
	var seen atomic.Int64
	server.Inject(func(r *http.Request) s3test.Fault {
		if step(r) == at && seen.Add(1) <= limit {
			return fault
		}
		return s3test.None
	})
	return &seen
}

const always = 1 << 30

var transientFaults = map[string]s3test.Fault{
	"503":           s3test.Unavailable,
	"500":           s3test.Internal,
	"cut request":   s3test.CutRequest,
	"lost response": s3test.LoseResponse,
	"cut response":  s3test.CutResponse,
}

func TestS3RetriesEveryStep(t *testing.T) {
	for name, fault := range transientFaults {
		for _, at := range []string{"PUT", "uploads", "partNumber", "POST", "GET", "list-type", "DELETE"} {
			t.Run(name+"/"+at, func(t *testing.T) {
				server := s3test.Start(t)
				t.Setenv("AWS_REGION", "")
				s := openQuickS3(t, server.Location("p"))
				seen := failAt(server, at, fault, 3)
				for _, size := range []int{100, 6*testPartSize + 1} {
					data := randomBytes(size)
					must(t, s.Put(t.Context(), document, stream(data), int64(size)))
					wantObject(t, s, document, data)
					wantList(t, s, "", document)
					must(t, s.Delete(t.Context(), document))
					wantList(t, s, "")
				}
				if seen.Load() <= 3 && (at != "POST" || seen.Load() < 2) { // a completed upload needs no further attempt
					t.Errorf("only %d requests reached the step", seen.Load())
				}
			})
		}
	}
}

func TestS3RealPartSizeWithFailures(t *testing.T) {
	server, s := startS3(t)
	s.partSize = defaultPartSize
	server.FailEvery(3)
	data := randomBytes(2*defaultPartSize + 1)
	must(t, s.Put(t.Context(), document, stream(data), int64(len(data))))
	wantObject(t, s, document, data)

	server.FailEvery(1)
	wantFailure(t, errorOf(s.Get(t.Context(), document)), "attempts, 10")
	server.FailEvery(0)
	wantList(t, s, "", document)
}

func TestS3PagedListing(t *testing.T) {
	server, s := startS3(t)
	var want []string
	for i := range 2100 {
		want = append(want, fmt.Sprint("c/", i))
		server.Plant(t, "p/"+want[i], nil)
	}
	for _, foreign := range []string{"p/c/", "p/c/README.txt", "p/c//a", "p2/c/1", "c/1"} {
		server.Plant(t, foreign, nil)
	}
	wantList(t, s, "c", want...)
	for _, fault := range []s3test.Fault{s3test.Unavailable, s3test.CutResponse} {
		seen := failAt(server, "continuation-token", fault, 2)
		wantList(t, s, "c", want...)
		if seen.Load() != 4 {
			t.Errorf("%d requests for later pages, expected 4", seen.Load())
		}
	}
}

func TestS3EndlessListing(t *testing.T) {
	s := startHandler(t, func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, `<ListBucketResult><IsTruncated>true</IsTruncated>
			<NextContinuationToken>t</NextContinuationToken><Contents><Key>a</Key></Contents></ListBucketResult>`)
	})
	wantFailure(t, errorOf(s.List(t.Context(), "")), "repeats itself")
}

func TestS3DownloadResumesWhileItProgresses(t *testing.T) {
	server, s := startS3(t)
	data := randomBytes(1 << 15)
	put(t, s, document, data)
	seen := failAt(server, "GET", s3test.CutResponse, 14) // more cuts than tries
	wantObject(t, s, document, data)
	if seen.Load() != 15 {
		t.Errorf("%d requests, want 15", seen.Load())
	}

	failAt(server, "GET", s3test.CutResponse, always) // the last byte never comes
	_, err := get(t, s, document)
	wantFailure(t, err, "attempts")
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		t.Errorf("a lost connection looks like a truncated object: %v", err)
	}
}

func TestS3DownloadIsNeverSpliced(t *testing.T) {
	server, s := startS3(t)
	put(t, s, document, randomBytes(1000))
	failAt(server, "GET", s3test.CutResponse, 1)
	r, err := s.Get(t.Context(), document)
	must(t, err)
	defer release(r)
	put(t, s, document, randomBytes(1000))
	wantFailure(t, errorOf(io.ReadAll(r)), "changed during")

	server.Inject(func(r *http.Request) s3test.Fault {
		r.Header.Del("Range")
		return s3test.CutResponse
	})
	wantFailure(t, errorOf(get(t, s, document)), "did not resume")
}

func TestS3StalledServer(t *testing.T) {
	server, s := startS3(t)
	s.transport.stallTimeout = 150 * time.Millisecond
	data := randomBytes(2 * testPartSize)
	failAt(server, "partNumber", s3test.Stall, 1)
	put(t, s, document, data)
	failAt(server, "GET", s3test.StallResponse, 1)
	wantObject(t, s, document, data)
	failAt(server, "GET", s3test.Stall, always)
	wantFailure(t, errorOf(s.Get(t.Context(), document)), "3 attempts")

	s = openQuickS3(t, server.Location("p"))
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	wantIs(t, errorOf(s.Get(ctx, document)), context.DeadlineExceeded)
}

func TestS3FailedUploadIsAborted(t *testing.T) {
	server, s := startS3(t)
	data := randomBytes(20 * testPartSize)
	for _, at := range []string{"partNumber", "POST"} {
		failAt(server, at, s3test.Internal, always)
		wantFailure(t, s.Put(t.Context(), document, stream(data), int64(len(data))), "attempts")
		wantList(t, s, "")
	}
	failAt(server, "DELETE", s3test.Denied, always)
	wantIs(t, s.Put(t.Context(), document, io.MultiReader(stream(data[1:]), iotest.ErrReader(io.ErrClosedPipe)), int64(len(data))), io.ErrClosedPipe)
	if n := server.OpenUploads(); n != 1 {
		t.Fatalf("%d uploads are open, want the one whose abort was refused", n)
	}
	server.Inject(nil)
	uploads, err := s.client.ListMultipartUploads(t.Context(), &s3.ListMultipartUploadsInput{Bucket: &s.bucket})
	must(t, err)
	upload := uploads.Uploads[0]
	must(t, errorOf(s.client.AbortMultipartUpload(t.Context(), &s3.AbortMultipartUploadInput{Bucket: &s.bucket, Key: upload.Key, UploadId: upload.UploadId})))
}

func TestS3VanishedUploadIsNotMistakenForAnOlderObject(t *testing.T) {
	s := startHandler(t, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Amz-Meta-"+uploadTagKey, "another tag")
		if step(r) == http.MethodPost {
			http.Error(w, "<Error><Code>NoSuchUpload</Code></Error>", http.StatusNotFound)
		} else {
			discardUploads(w, r)
		}
	})
	s.partSize = testPartSize
	wantFailure(t, s.Put(t.Context(), document, stream(randomBytes(2*testPartSize)), 2*testPartSize), "NoSuchUpload")
}

func TestS3RequestsSuitOtherServers(t *testing.T) {
	s := startHandler(t, func(w http.ResponseWriter, r *http.Request) {
		discardUploads(w, r)
		headers := strings.ToLower(fmt.Sprint(r.Header))
		if !strings.HasPrefix(r.URL.Path, "/bucket/") || strings.Contains(headers, "checksum") || strings.Contains(headers, "accept-encoding") ||
			(r.Method == http.MethodPut && r.Header.Get("Content-MD5") == "") {
			t.Errorf("%s %s has the headers %s", r.Method, r.URL, headers)
		}
	})
	s.partSize = testPartSize
	put(t, s, document, randomBytes(1))
	put(t, s, document, randomBytes(2*testPartSize))
}

func TestS3RefusalsAreNotErrNotFound(t *testing.T) {
	everyCallFails := func(s Store, text string) {
		t.Helper()
		wantFailure(t, s.Put(t.Context(), document, stream(nil), 0), text)
		wantFailure(t, errorOf(s.Get(t.Context(), document)), text)
		wantFailure(t, errorOf(s.List(t.Context(), "a")), text)
		wantFailure(t, s.Delete(t.Context(), document), text)
	}
	server, s := startS3(t)
	everyCallFails(mustOpen(t, "s3://absent?endpoint="+server.URL), `bucket "absent" does not exist`)
	everyCallFails(startHandler(t, http.NotFound), "check the endpoint")
	wantFailure(t, errorOf(startHandler(t, func(http.ResponseWriter, *http.Request) {}).List(t.Context(), "")), "incomplete")

	var requests atomic.Int64
	server.Inject(func(*http.Request) s3test.Fault {
		requests.Add(1)
		return s3test.Denied
	})
	everyCallFails(s, "access denied")
	if requests.Load() != 4 {
		t.Errorf("4 denied calls made %d requests", requests.Load())
	}
}

func TestS3ChecksCertificates(t *testing.T) {
	s3test.Start(t)
	server := httptest.NewUnstartedServer(http.NotFoundHandler())
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	_, err := mustOpen(t, "s3://bucket?endpoint="+server.URL).Get(t.Context(), document)
	wantFailure(t, err, "certificate")
	if strings.Contains(err.Error(), "attempts") {
		t.Errorf("a bad certificate was retried: %v", err)
	}
}

// discardUploads plays an S3 server that keeps nothing, so that a test can see
// the client's memory.
func discardUploads(w http.ResponseWriter, r *http.Request) {
	_, _ = io.Copy(io.Discard, r.Body)
	switch step(r) {
	case "uploads":
		_, _ = io.WriteString(w, "<InitiateMultipartUploadResult><UploadId>1</UploadId></InitiateMultipartUploadResult>")
	case "POST":
		_, _ = io.WriteString(w, "<CompleteMultipartUploadResult><Bucket>bucket</Bucket></CompleteMultipartUploadResult>")
	}
}

// filler is an endless reader that leaves its buffer as it finds it.
type filler struct{}

func (filler) Read(p []byte) (int, error) { return len(p), nil }

func TestS3UploadMemory(t *testing.T) {
	s := startHandler(t, discardUploads)
	for _, c := range []struct{ puts, size, limit int64 }{
		{puts: 50, size: 46_000, limit: 16 << 20},
		{puts: 1, size: 160 << 20, limit: 64 << 20},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		for range c.puts {
			must(t, s.Put(t.Context(), document, io.LimitReader(filler{}, c.size), c.size))
		}
		runtime.ReadMemStats(&after)
		if got := int64(after.TotalAlloc - before.TotalAlloc); got > c.limit {
			t.Errorf("%d puts of %d bytes allocated %d bytes, want at most %d", c.puts, c.size, got, c.limit)
		}
	}
}

func TestS3UploadsPartsInParallel(t *testing.T) {
	var arrived atomic.Int64
	together := make(chan struct{})
	s := startHandler(t, func(w http.ResponseWriter, r *http.Request) {
		discardUploads(w, r)
		if step(r) != "partNumber" {
			return
		}
		if arrived.Add(1) == partConcurrency {
			close(together)
		}
		select {
		case <-together:
		case <-time.After(10 * time.Second):
			t.Error("a part waited in vain for the others")
		}
	})
	s.partSize = testPartSize
	put(t, s, document, randomBytes(partConcurrency*testPartSize))
}
