package pir

import (
	"context"
	"crypto/sha256"
	"io"
	"sync"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fsutil"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ledgerclient"
	"github.com/verifuzzy/verifuzzy/gateway/internal/localstate"
)

// A Cache holds whole segments in memory once they are verified. The zero value is empty.
type Cache struct {
	loading  fsutil.Mutex
	verified sync.Map // wire.Segment to its pages of cells, concatenated
}

// A Loader reads whole segments, which needs only one organisation, and keeps them in
// the local repository and in a Cache.
//
// It is never given a query. A cache file is verified whole before any page of it is
// used, so which segments are fetched does not depend on the pages that a search needs.
type Loader struct {
	*Cache
	Ledger     *ledgerclient.Client
	Repository localstate.Repository
}

func segmentBytes(s wire.Segment) int64 { return int64(s.CellPages) * wire.PageSize }

// localReadDiscount is about how many bytes of a cache file are read and verified in the
// time that one byte of a round takes.
const localReadDiscount = 16

// EstimateCost returns the cost of Load in bytes from a peer, if no cache file is damaged.
// It also releases the segments that head has replaced.
func (l Loader) EstimateCost(head *wire.Head) (total int64) {
	l.releaseReplaced(head)
	for _, s := range head.Segments {
		if _, inMemory := l.verified.Load(s); inMemory {
			continue
		}
		if size := segmentBytes(s); l.Repository.StatPages(s) == size {
			total += size / localReadDiscount
		} else {
			total += size
		}
	}
	return total
}

func (c *Cache) releaseReplaced(head *wire.Head) {
	for s := range c.verified.Range {
		if !head.HasSegment(s.(wire.Segment).Salt) {
			c.verified.Delete(s)
		}
	}
}

// Load returns every page of cells of a head.
func (l Loader) Load(ctx context.Context, head *wire.Head, view *reader.LazyView) (*Pages, error) {
	if err := l.loading.Lock(ctx); err != nil {
		return nil, err
	}
	defer l.loading.Unlock()
	l.releaseReplaced(head)
	result := &Pages{segments: make([][]byte, len(view.Segments))}
	for i, part := range view.Segments {
		var err error
		if result.segments[i], err = l.loadSegment(ctx, head, part, result); err != nil {
			return nil, err
		}
	}
	return result, nil
}

// loadSegment returns a segment's pages, and appends the calls that it makes to result.
func (l Loader) loadSegment(ctx context.Context, head *wire.Head, part reader.Segment, result *Pages) ([]byte, error) {
	if data, ok := l.verified.Load(part.Segment); ok {
		return data.([]byte), nil
	}
	data := make([]byte, segmentBytes(part.Segment))
	if len(data) == 0 {
		return data, nil
	}
	if !l.readFile(part, data) {
		if err := l.fetchSegment(ctx, head, part, data, result); err != nil {
			return nil, err
		}
		_ = l.Repository.SavePages(head, part.Segment, data) // in a read-only home, each process fetches them
	}
	l.verified.Store(part.Segment, data)
	return data, nil
}

// readFile fills data from a segment's cache file, and reports whether all of it is intact.
func (l Loader) readFile(part reader.Segment, data []byte) bool {
	file, err := l.Repository.OpenPages(part.Segment)
	if err != nil {
		return false
	}
	defer file.Close() //nolint:errcheck // it is only read
	if _, err := io.ReadFull(file, data); err != nil {
		return false
	}
	for page := range int(part.CellPages) {
		// If a digest cannot be read, fetchSegment reports that.
		if digest, err := part.Manifest.ReadPageDigest(page); err != nil || sha256.Sum256(data[page*wire.PageSize:][:wire.PageSize]) != digest {
			return false
		}
	}
	return true
}

// fetchSegment fills data with a segment's pages from the ledger.
func (l Loader) fetchSegment(ctx context.Context, head *wire.Head, part reader.Segment, data []byte, result *Pages) error {
	for first := 0; first < int(part.CellPages); first += wire.MaxPages {
		count := min(wire.MaxPages, int(part.CellPages)-first)
		pages, peer, err := l.Ledger.FetchPages(ctx, head.Seq, part.Salt, first, count)
		if err != nil {
			return err
		}
		for i := range count {
			digest, err := part.Manifest.ReadPageDigest(first + i)
			if err != nil {
				return err
			} else if i >= len(pages) || len(pages[i]) != wire.PageSize || sha256.Sum256(pages[i]) != digest {
				return l.explainInvalidPage(ctx, head, part.Salt, first+i, peer)
			}
			copy(data[(first+i)*wire.PageSize:], pages[i])
		}
		result.Calls = append(result.Calls, Call{Peer: peer, Function: wire.FnPages, Received: count * wire.PageSize})
	}
	return nil
}

// explainInvalidPage blames the peer for a missing or altered page, unless a merge has
// replaced the segment since head.
func (l Loader) explainInvalidPage(ctx context.Context, head *wire.Head, salt wire.Salt, page, peer int) error {
	if latest, err := l.Ledger.FetchHead(ctx, nil, head.Seq); err == nil && latest.Seq > head.Seq && !latest.HasSegment(salt) {
		return wire.Errorf(wire.Stale, "segment %v was replaced after head %d", salt, head.Seq)
	}
	return errkind.Classify(wire.Errorf(wire.Invalid, "page %d of segment %v is missing or does not match its digest", page, salt), l.Ledger.PeerName(peer))
}
