package store

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"
)

// BenchmarkDirBulk is a bulk add: many documents from two goroutines, one Sync.
func BenchmarkDirBulk(b *testing.B) {
	for _, files := range []int{3500, 35000} {
		b.Run(fmt.Sprint(files), func(b *testing.B) {
			data := randomBytes(46_000)
			b.SetBytes(int64(files * len(data)))
			var syncing time.Duration
			for b.Loop() {
				s := mustOpen(b, b.TempDir())
				var group errgroup.Group
				for first := range 2 {
					group.Go(func() error {
						for i := first; i < files; i += 2 {
							name := fmt.Sprintf("c/documents/1-%032x", i)
							if err := s.Put(b.Context(), name, bytes.NewReader(data), int64(len(data))); err != nil {
								return err
							}
						}
						return nil
					})
				}
				must(b, group.Wait())
				start := time.Now()
				must(b, s.Sync(b.Context()))
				syncing += time.Since(start)
			}
			b.ReportMetric(syncing.Seconds()*1000/float64(b.N), "sync-ms/op")
		})
	}
}

// BenchmarkDirSingle is a single add: a document, a manifest and one Sync.
func BenchmarkDirSingle(b *testing.B) {
	s := mustOpen(b, b.TempDir())
	data := randomBytes(4000)
	for i := 0; b.Loop(); i++ {
		put(b, s, fmt.Sprintf("c/documents/1-%032x", i), data)
		put(b, s, fmt.Sprintf("c/manifests/%032x", i), data)
		must(b, s.Sync(b.Context()))
	}
}

// BenchmarkS3Large puts and gets 2 GB, against a server that keeps nothing.
func BenchmarkS3Large(b *testing.B) {
	const size = 2_000_000_000
	s := startHandler(b, func(w http.ResponseWriter, r *http.Request) {
		if r.Method != http.MethodGet {
			discardUploads(w, r)
			return
		}
		w.Header().Set("Last-Modified", time.Now().UTC().Format(http.TimeFormat))
		w.Header().Set("Content-Length", fmt.Sprint(size))
		_, _ = io.CopyN(w, filler{}, size)
	})
	b.SetBytes(2 * size)
	b.ReportAllocs()
	for b.Loop() {
		must(b, s.Put(b.Context(), document, io.LimitReader(filler{}, size), size))
		r, err := s.Get(b.Context(), document)
		must(b, err)
		must(b, errorOf(io.CopyN(io.Discard, r, size)))
		must(b, r.Close())
	}
}
