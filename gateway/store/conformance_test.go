package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"testing"
	"testing/iotest"

	"golang.org/x/sync/errgroup"
)

const document = "0123abcd0123abcd/documents/1-9f86d081884c7d659a2feaa0c55ad015"

// Both sides of a part boundary, and more than one buffer of a file copy.
var testSizes = []int{0, 1, testPartSize, testPartSize + 1, 3 * testPartSize, 9*testPartSize + 7}

// runConformanceTests runs each test on an empty store from createStore. Each call of
// open returns a new client of that store, as another process would have.
func runConformanceTests(t *testing.T, createStore func(*testing.T) (open func() Store)) {
	for name, test := range map[string]func(*testing.T, func() Store){
		"RoundTrip":               testRoundTrip,
		"GetIsAWellBehavedReader": testGetIsAWellBehavedReader,
		"Delete":                  testDelete,
		"List":                    testList,
		"InvalidNames":            testInvalidNames,
		"BadSourceLeavesNoObject": testBadSourceLeavesNoObject,
		"Cancellation":            testCancellation,
		"ConcurrentClients":       testConcurrentClients,
	} {
		t.Run(name, func(t *testing.T) { test(t, createStore(t)) })
	}
}

func TestDirConformance(t *testing.T) {
	runConformanceTests(t, func(t *testing.T) func() Store {
		root := t.TempDir()
		return func() Store { return mustOpen(t, root) }
	})
}

func TestS3Conformance(t *testing.T) {
	runConformanceTests(t, func(t *testing.T) func() Store {
		server, _ := startS3(t)
		return func() Store { return openQuickS3(t, server.Location("team/a")) }
	})
}

func testRoundTrip(t *testing.T, open func() Store) {
	s := open()
	for _, size := range append(testSizes, 5) { // ends by replacing long with short
		data := randomBytes(size)
		for _, r := range []io.Reader{bytes.NewReader(data), iotest.HalfReader(stream(data)), iotest.DataErrReader(stream(data))} {
			must(t, s.Put(t.Context(), document, r, int64(size)))
			wantObject(t, open(), document, data)
		}
	}
	must(t, s.Sync(t.Context()))
}

func testGetIsAWellBehavedReader(t *testing.T, open func() Store) {
	s, data := open(), randomBytes(1000)
	put(t, s, document, data)
	r, err := s.Get(t.Context(), document)
	must(t, err)
	must(t, iotest.TestReader(r, data))
	must(t, r.Close())
}

func testDelete(t *testing.T, open func() Store) {
	s, ctx := open(), t.Context()
	put(t, s, "a/b/c", []byte("c"))
	for _, missing := range []string{"x", "x/y", "a/b", "a/b/d", "a/b/c/d"} {
		wantIs(t, errorOf(s.Get(ctx, missing)), ErrNotFound)
		must(t, s.Delete(ctx, missing))
	}
	wantObject(t, s, "a/b/c", []byte("c"))
	must(t, s.Delete(ctx, "a/b/c"))
	wantIs(t, errorOf(s.Get(ctx, "a/b/c")), ErrNotFound)
	must(t, s.Sync(ctx))
}

func testList(t *testing.T, open func() Store) {
	s := open()
	wantList(t, s, "")
	for _, name := range []string{"a/d/1", "a/d/2", "a/m/1", "a-b/d/1", "top"} {
		put(t, s, name, nil)
	}
	wantList(t, s, "a", "a/d/1", "a/d/2", "a/m/1")
	wantList(t, s, "a/d/", "a/d/1", "a/d/2")
	wantList(t, s, "", "a/d/1", "a/d/2", "a/m/1", "a-b/d/1", "top")
	wantList(t, s, "absent/d")
	wantList(t, s, "top")
}

func testInvalidNames(t *testing.T, open func() Store) {
	s, ctx := open(), t.Context()
	for _, name := range []string{"", "a/", "/", "/a", "a//b", "..", "a/../b", "A", "a.b", `a\b`, "a b", "é", "a\x00"} {
		wantFailure(t, s.Put(ctx, name, stream(nil), 0), "invalid object name")
		wantFailure(t, errorOf(s.Get(ctx, name)), "invalid object name")
		wantFailure(t, s.Delete(ctx, name), "invalid object name")
		if name != "" && name != "a/" {
			wantFailure(t, errorOf(s.List(ctx, name)), "invalid object name")
		}
	}
}

func testBadSourceLeavesNoObject(t *testing.T, open func() Store) {
	s, ctx := open(), t.Context()
	wantFailure(t, s.Put(ctx, document, stream(nil), -1), "negative size")
	broken := errors.New("broken reader")
	for _, size := range testSizes {
		data, n := randomBytes(size+1), int64(size)
		wantFailure(t, s.Put(ctx, document, bytes.NewReader(data), n), "declared")
		wantFailure(t, s.Put(ctx, document, bytes.NewReader(data), n+2), "declared")
		wantFailure(t, s.Put(ctx, document, stream(data), n), "more than")
		wantIs(t, s.Put(ctx, document, stream(data), n+2), io.ErrUnexpectedEOF)
		for _, good := range []int{size / 2, size} {
			failing := func() io.Reader { return io.MultiReader(stream(data[:good]), iotest.ErrReader(broken)) }
			wantIs(t, s.Put(ctx, document, failing(), n), broken)
			wantIs(t, s.Put(ctx, document, iotest.DataErrReader(failing()), n), broken)
		}
		wantList(t, s, "")
	}
}

// cancelAtRead is an empty reader that cancels a context when it is reached.
type cancelAtRead context.CancelFunc

func (c cancelAtRead) Read([]byte) (int, error) {
	c()
	return 0, io.EOF
}

func testCancellation(t *testing.T, open func() Store) {
	s, half := open(), randomBytes(9*testPartSize)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r := io.MultiReader(stream(half), cancelAtRead(cancel), stream(half), stream(half))
	wantIs(t, s.Put(ctx, document, r, int64(3*len(half))), context.Canceled)
	wantList(t, s, "")

	put(t, s, document, nil)
	wantIs(t, s.Put(ctx, "a", stream(nil), 0), context.Canceled)
	wantIs(t, errorOf(s.Get(ctx, document)), context.Canceled)
	wantIs(t, errorOf(s.List(ctx, "")), context.Canceled)
	wantIs(t, s.Delete(ctx, document), context.Canceled)
	wantIs(t, s.Sync(ctx), context.Canceled)
	wantList(t, s, "", document)
}

func testConcurrentClients(t *testing.T, open func() Store) {
	clients, ctx := []Store{open(), open()}, t.Context()
	var group errgroup.Group
	var kept []string
	for i := range 40 {
		s, name := clients[i%2], fmt.Sprintf("c/d%d/%d", i%5, i)
		kept = append(kept, name)
		group.Go(func() error {
			return errors.Join(
				s.Put(ctx, name, stream([]byte(name)), int64(len(name))),
				s.Put(ctx, name+"-gone", stream(nil), 0),
				errorOf(s.List(ctx, "c")),
				s.Delete(ctx, name+"-gone"),
				s.Sync(ctx))
		})
	}
	must(t, group.Wait())
	wantList(t, clients[0], "c", kept...)
	for _, name := range kept {
		wantObject(t, clients[0], name, []byte(name))
	}
}
