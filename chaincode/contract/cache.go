package contract

import (
	"math"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/verifuzzy/verifuzzy/chaincode/internal/stripes"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// pagesPerBlock is how many pages are read from the state, and cached, together.
const pagesPerBlock = 2048

// A collectionID identifies a collection, and distinguishes it from a deleted one of the same
// name.
type collectionID struct{ channel, name, created string }

// A blockID names some pages of a segment, which never change.
type blockID struct {
	collectionID
	segment wire.Segment // with its salt and its manifest's digest
	first   int
}

// A pageCache keeps blocks of pages for private reads, up to a number of bytes. It
// holds nothing that a call may change, and only a function that writes nothing
// uses it, so peers whose caches differ still agree on every transaction.
type pageCache struct {
	mu        sync.Mutex
	freeBytes int64
	blocks    *simplelru.LRU[blockID, *stripes.Block]
}

func newPageCache(size int64) *pageCache {
	c := &pageCache{freeBytes: size}
	// put enforces the limit, which is in bytes. NewLRU fails only for a size below 1.
	c.blocks, _ = simplelru.NewLRU(math.MaxInt, func(_ blockID, evicted *stripes.Block) { c.freeBytes += evicted.Size() })
	return c
}

func (c *pageCache) get(id blockID) *stripes.Block {
	c.mu.Lock()
	defer c.mu.Unlock()
	block, _ := c.blocks.Get(id)
	return block
}

// put caches a block of one of head's segments, and reports whether it fits. It never
// evicts head's other blocks: every read scans them all, so each would be evicted just
// before it is needed.
func (c *pageCache) put(id blockID, block *stripes.Block, head *wire.Head) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.blocks.Remove(id)                   // the same pages, laid out for another stripe count
	for _, old := range c.blocks.Keys() { // least recently used first
		isSameCollection := old.collectionID == id.collectionID
		if isSameCollection && !head.HasSegment(old.segment.Salt) || !isSameCollection && c.freeBytes < block.Size() {
			c.blocks.Remove(old)
		}
	}
	if c.freeBytes < block.Size() {
		return false
	}
	c.freeBytes -= block.Size()
	c.blocks.Add(id, block)
	return true
}
