package stripes

import (
	"bytes"
	"crypto/subtle"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// plainXOR does what Scan does, one read at a time.
func plainXOR(segment []byte, s wire.Selection) []byte {
	reply := make([]byte, int(s.Stripes)*wire.ReadsPerRound*wire.PageSize)
	for page, selector := range s.Selectors {
		for read := range wire.ReadsPerRound {
			if selector>>read&1 == 1 {
				sum := reply[(page%int(s.Stripes)*wire.ReadsPerRound+read)*wire.PageSize:]
				subtle.XORBytes(sum, sum, segment[page*wire.PageSize:][:wire.PageSize])
			}
		}
	}
	return reply
}

var methods = map[string]*scanMethod{"fastest": fastest, "buckets": byBuckets}

func TestScanIsAPlainXOR(t *testing.T) {
	for name, m := range methods {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			testScan(t, m)
		})
	}
}

func testScan(t *testing.T, m *scanMethod) {
	source := rand.NewChaCha8([32]byte{1})
	r, segment := rand.New(source), make([]byte, 4200*wire.PageSize)
	_, _ = source.Read(segment)
	type shape struct{ pages, stripes, window, perBlock, cores int }
	shapes := []shape{
		{1, 1, 1, 1, 1}, {3, 7, 3, 512, 2}, {512, 1, 512, 512, 2}, {1500, wire.MaxStripes, 1500, 512, 2},
		{4200, 1, 4200, 512, 8}, {4200, 3, 4200, 512, 8}, {4199, 2, 2101, 100, 3}, {4200, 11, 4200, 512, 4},
	}
	for range 40 {
		shapes = append(shapes, shape{1 + r.IntN(1500), 1 + r.IntN(20), 1 + r.IntN(1500), 1 + r.IntN(600), 1 + r.IntN(4)})
	}
	for i, shape := range shapes {
		s := wire.Selection{Stripes: uint32(shape.stripes), Selectors: make([]byte, shape.pages)}
		for page := range s.Selectors {
			s.Selectors[page] = byte(r.Uint32()) & []byte{0xff, 0xff, 0x81}[i%3]
		}
		expected := plainXOR(segment, s)
		got, copied := make([]byte, len(expected)), make([]byte, shape.pages*wire.PageSize)
		for first := 0; first < shape.pages; first += shape.window {
			window := segment[first*wire.PageSize : min(first+shape.window, shape.pages)*wire.PageSize]
			var blocks []*Block
			for pages := range slices.Chunk(slices.Collect(slices.Chunk(window, wire.PageSize)), shape.perBlock) {
				block := stripePages(first+len(blocks)*shape.perBlock, pages, shape.stripes, m)
				block.CopyTo(copied)
				blocks = append(blocks, block)
			}
			scan(got, blocks, s.Selectors, shape.cores)
		}
		if !bytes.Equal(got, expected) || !bytes.HasPrefix(segment, copied) {
			t.Errorf("%+v gives other bytes", shape)
		}
	}
}
