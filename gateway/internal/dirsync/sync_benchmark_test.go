package dirsync_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

var syncFiles = flag.Int("sync-files", 100_000, "how many files BenchmarkSync follows")

// BenchmarkSync measures a first sync of files of 100 words, an unchanged one by a newly
// opened collection, and how long a watch then takes to make a saved file searchable.
func BenchmarkSync(b *testing.B) {
	ctx, dir, home, r := b.Context(), b.TempDir(), b.TempDir(), rand.New(rand.NewPCG(1, 2))
	words := rand.NewZipf(r, 1.1, 10, 50_000)
	save := func(n int, text string) {
		subdirectory := filepath.Join(dir, fmt.Sprint(n/100))
		Must(0, os.MkdirAll(subdirectory, 0o700))
		Must(0, os.WriteFile(filepath.Join(subdirectory, fmt.Sprint(n, ".txt")), []byte(text), 0o600))
	}
	for n := range *syncFiles {
		var text strings.Builder
		for range 100 {
			fmt.Fprintf(&text, "w%x ", words.Uint64())
		}
		save(n, text.String())
	}
	time.Sleep(2 * time.Second)
	c := Must(gateway.Create(ctx, home, gateway.Settings{}))
	startTime := time.Now()
	Must(c.Sync(ctx, dir, gateway.SyncOptions{}))
	first := time.Since(startTime)
	Must(0, c.Close())

	b.Run("unchanged", func(b *testing.B) {
		var read atomic.Int64
		for b.Loop() {
			c := Must(gateway.Open(ctx, home, WithStoreHook(func(_, name string) error {
				if strings.Contains(name, "documents") {
					read.Add(1)
				}
				return nil
			})))
			read.Add(int64(Must(c.Sync(ctx, dir, gateway.SyncOptions{})).Read))
			Must(0, c.Close())
		}
		b.ReportMetric(first.Seconds(), "s/first")
		b.ReportMetric(100*b.Elapsed().Seconds()/float64(b.N)/first.Seconds(), "%-of-first")
		b.ReportMetric(float64(read.Load()), "documents-read")
	})

	b.Run("watch", func(b *testing.B) {
		c := Must(gateway.Open(ctx, home))
		watching, stop := context.WithCancel(ctx)
		passes, ended := make(chan error, 1000), make(chan error)
		go func() {
			ended <- c.Watch(watching, dir, gateway.WatchOptions{Report: func(_ *gateway.SyncReport, err error) { passes <- err }})
		}()
		Must(0, <-passes)
		var longest time.Duration
		for b.Loop() {
			word, startTime := fmt.Sprintf("saved%x", r.Uint64()), time.Now()
			save(r.IntN(*syncFiles), word)
			for Must(c.Search(ctx, word, gateway.SearchOptions{Typos: gateway.TyposOff})).Total == 0 {
				Must(0, <-passes)
			}
			longest = max(longest, time.Since(startTime))
		}
		b.ReportMetric(longest.Seconds(), "s/longest")
		stop()
		if err := <-ended; !errors.Is(err, context.Canceled) {
			b.Error(err)
		}
		Must(0, c.Close())
	})
}
