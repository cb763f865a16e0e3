package contract

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/internal/stripes"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

func TestCacheKeepsSegmentsApart(t *testing.T) {
	p := newReadingPeer(100)
	for i, test := range []struct {
		channel, name string
		salt, digest  byte
	}{{"one", notes, 1, 1}, {"two", notes, 1, 1}, {"one", "other", 1, 1}, {"one", notes, 1, 2}, {"one", notes, 2, 1}} {
		c, pages := createCollection(t), randomPages(byte(i), 1)
		c.add(wire.Segment{Salt: wire.Salt{test.salt}, CellPages: 1, Manifest: wire.Digest{test.digest}}, pages)
		for key, value := range c.state {
			c.state[strings.Replace(key, notes, test.name, 1)] = value
		}
		p.channel, p.name = test.channel, test.name
		p.assertReadReturns(c, pages[0], wire.Selection{})
	}
}

func blockOf(pages int) *stripes.Block { return stripes.StripePages(0, randomPages(0, pages), 1) }

func TestCacheIsBounded(t *testing.T) {
	const size = 80 * wire.PageSize
	r, cache := rand.New(rand.NewPCG(1, 1)), newPageCache(size)
	blocks := make([]*stripes.Block, 24)
	for i := range blocks {
		blocks[i] = blockOf(1 + i)
	}
	for range 1000 {
		id := blockID{collectionID{"one", string(rune('a' + r.IntN(3))), ""}, wire.Segment{Salt: wire.Salt{byte(r.IntN(3))}}, r.IntN(6)}
		head := &wire.Head{Segments: []wire.Segment{id.segment, {Salt: wire.Salt{byte(r.IntN(3))}}}}
		if kept := cache.put(id, blocks[r.IntN(len(blocks))], head); kept != (cache.get(id) != nil) {
			t.Fatalf("put reports %v", kept)
		}
		var held int64
		for _, block := range cache.blocks.Values() {
			held += block.Size()
		}
		if held > size || held+cache.freeBytes != size {
			t.Fatalf("it holds %d bytes in %d blocks, and has %d free", held, cache.blocks.Len(), cache.freeBytes)
		}
	}
}

func TestWhatTheCacheDrops(t *testing.T) {
	cache := newPageCache(3 * blockOf(1).Size())
	id := func(name string, salt byte) blockID {
		return blockID{collectionID{"one", name, ""}, wire.Segment{Salt: wire.Salt{salt}}, 0}
	}
	put := func(id blockID) { cache.put(id, blockOf(1), &wire.Head{Segments: []wire.Segment{id.segment}}) }
	put(id("a", 1))
	if put(id("a", 2)); cache.get(id("a", 1)) != nil {
		t.Error("a replaced segment stays")
	}
	put(id("b", 1))
	put(id("c", 1))
	cache.get(id("a", 2))
	if put(id("d", 1)); cache.get(id("b", 1)) != nil || cache.blocks.Len() != 3 {
		t.Error("it did not drop just the least recently used block")
	}
}
