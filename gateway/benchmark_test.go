package gateway_test

import (
	"flag"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

// These benchmarks are for profiling. scripts/bench.sh measures against the targets.
var corpus = flag.String("corpus", "../docs", "the directory that the benchmarks index")

func createCorpusCollection(b *testing.B) (*gateway.Collection, string) {
	home := b.TempDir()
	c := Must(gateway.Create(b.Context(), home, gateway.Settings{}))
	b.Cleanup(func() { _ = c.Close() })
	Must(c.AddPaths(b.Context(), *corpus))
	return c, home
}

func BenchmarkAdd(b *testing.B) {
	for b.Loop() {
		createCorpusCollection(b)
	}
}

func BenchmarkSearch(b *testing.B) {
	c, home := createCorpusCollection(b)
	for name, query := range map[string]string{"exact": "message header", "typos": "mesage haeder", "rare": "kerberos realm"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				Must(c.Search(b.Context(), query, gateway.SearchOptions{NoSnippets: true}))
			}
		})
	}
	b.Run("cold with snippets", func(b *testing.B) {
		for b.Loop() {
			c := Must(gateway.Open(b.Context(), home))
			Must(c.Search(b.Context(), "mesage haeder", gateway.SearchOptions{}))
			_ = c.Close()
		}
	})
}
