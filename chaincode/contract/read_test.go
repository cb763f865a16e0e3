package contract

import (
	"bytes"
	"crypto/subtle"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/hyperledger/fabric-chaincode-go/v2/shim"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// A channelStub is a transaction on a channel, and counts the pages that are read from state.
type channelStub struct {
	*stub
	channel string
	pages   *int
}

func (s channelStub) GetChannelID() string { return s.channel }

func (s channelStub) GetMultipleStates(keys ...string) ([][]byte, error) {
	if strings.Contains(keys[0], "/page/") {
		*s.pages += len(keys)
	}
	return s.stub.GetMultipleStates(keys...)
}

// A readingPeer answers private reads with a cache of its own.
type readingPeer struct {
	chaincode     shim.Chaincode
	channel, name string
	fromState     int // pages, in the last call
}

func newReadingPeer(cachedPages int) *readingPeer {
	return &readingPeer{chaincode: NewWithCache(int64(cachedPages) * wire.PageSize), channel: "one", name: notes}
}

func (p *readingPeer) call(c *client, message []byte) reply {
	s := &stub{args: []string{wire.FnRead, p.name}, transient: data{wire.KeyRead: message}, creator: c.creator, state: c.state} // a write would panic
	p.fromState = 0
	return reply{c.T, s, p.chaincode.Invoke(channelStub{s, p.channel, &p.fromState})}
}

func (p *readingPeer) read(c *client, head *wire.Head, selections ...wire.Selection) reply {
	return p.call(c, (&wire.Read{Head: head, Selections: selections}).Marshal())
}

// assertReadReturns checks the pages that a read of the current head returns.
func (p *readingPeer) assertReadReturns(c *client, expected []byte, selections ...wire.Selection) {
	c.Helper()
	got, err := wire.ParseReadReply(p.read(c, c.head(), selections...).requireOK(), len(expected)/wire.PageSize)
	if err != nil || got.Latest != c.head().Seq || !bytes.Equal(got.Pages, expected) {
		c.Errorf("the reply is for head %d, or has other pages: %v", got.Latest, err)
	}
}

func randomPages(seed byte, count int) [][]byte {
	all := make([]byte, count*wire.PageSize)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(all)
	return slices.Collect(slices.Chunk(all, wire.PageSize))
}

// addRandom commits a segment of whole pages, and returns them.
func (c *client) addRandom(salt byte, count int) [][]byte {
	c.Helper()
	pages := randomPages(salt, count)
	var staged []uint32
	for first := 0; first < count; first += 1000 {
		c.stage(wire.Part{Base: c.head().Seq, Salt: wire.Salt{salt}, First: uint32(first), Pages: pages[first:min(first+1000, count)]}).requireOK()
		staged = append(staged, uint32(first))
	}
	c.commit(c.next(append(c.head().Segments, wire.Segment{Salt: wire.Salt{salt}, CellPages: uint32(count)})...), nil, staged...).requireOK()
	return pages
}

// newRandomSelection returns a random selection of a segment's pages, and its answer.
func newRandomSelection(segment uint8, stripes int, pages [][]byte) (s wire.Selection, expected []byte) {
	s, expected = wire.Selection{Segment: segment, Stripes: uint32(stripes), Selectors: make([]byte, len(pages))}, make([]byte, stripes*wire.ReadsPerRound*wire.PageSize)
	_, _ = rand.NewChaCha8([32]byte{}).Read(s.Selectors)
	for n, page := range pages {
		for read := range wire.ReadsPerRound {
			if sum := expected[(n%stripes*wire.ReadsPerRound+read)*wire.PageSize:]; s.Selectors[n]>>read&1 == 1 {
				subtle.XORBytes(sum, sum, page)
			}
		}
	}
	return s, expected
}

func TestReadGivesTheSameBytesWithAnyCache(t *testing.T) {
	t.Parallel()
	const large = (windowBlocks+1)*pagesPerBlock + 7 // more than one window
	c := createCollection(t)
	striped, expected := newRandomSelection(0, 3, c.addRandom(1, large))
	expected = append(expected, slices.Concat(c.addRandom(2, pagesPerBlock+1)...)...)
	const all = large + pagesPerBlock + 1
	for _, size := range []int{0, 1, 2 * pagesPerBlock, all - 1, all + 100, all + 200} {
		p := newReadingPeer(size)
		for try := range 3 {
			p.assertReadReturns(c, expected, striped, wire.Selection{Segment: 1})
			// Cold, it reads every page once. Warm, it keeps what fits, to within a block and the padding.
			if cached := all - p.fromState; try == 0 && cached != 0 || try > 0 && (cached > size || cached <= min(size, all)-pagesPerBlock-100 || size > all+100 && cached < all) {
				t.Errorf("with room for %d pages, read %d takes %d from the cache", size, try, cached)
			}
		}
	}
}

func TestCacheFollowsTheStripes(t *testing.T) {
	c, p := createCollection(t), newReadingPeer(200)
	pages := c.addRandom(1, 100)
	for i, stripes := range []int{3, 3, 5, 5, 3, 3} {
		selection, expected := newRandomSelection(0, stripes, pages)
		if p.assertReadReturns(c, expected, selection); p.fromState != (i+1)%2*len(pages) {
			t.Errorf("read %d takes %d pages from state", i, p.fromState)
		}
	}
}

func TestMalformedReads(t *testing.T) {
	c, p := createCollection(t), newReadingPeer(100)
	c.addRandom(1, 3)
	c.addRandom(2, 1)
	head, three := c.head(), []byte{1, 2, 3}
	p.call(c, nil).assertRefused(wire.Malformed, `no "read"`)
	p.call(c, []byte{1, 2}).assertRefused(wire.Malformed, "cut short")
	p.call(c, []byte{9}).assertRefused(wire.Newer, "format 9")
	p.read(c, head, wire.Selection{Segment: 2}).assertRefused(wire.Malformed, "outside its head")
	p.read(c, head, wire.Selection{}, wire.Selection{}).assertRefused(wire.Malformed, "out of order")
	p.read(c, head, wire.Selection{Segment: 1}, wire.Selection{}).assertRefused(wire.Malformed, "out of order")
	for _, s := range []wire.Selection{{Selectors: three}, {Stripes: 1}, {Stripes: 1, Selectors: three[:2]}, {Stripes: 1, Selectors: make([]byte, 4)}} {
		p.read(c, head, s).assertRefused(wire.Malformed, "selectors")
	}
	widest := wire.Selection{Stripes: wire.MaxStripes, Selectors: three}
	p.read(c, head, widest).requireOK()
	p.read(c, head, widest, wire.Selection{Segment: 1}).assertRefused(wire.Malformed, "asks for 8193 pages")
	widest.Stripes++
	p.read(c, head, widest).assertRefused(wire.Malformed, "1025 stripes")
	p.assertReadReturns(c, nil)
}

func TestWarmReadStillChecksRoleAndHead(t *testing.T) {
	c, p, whole := createCollection(t), newReadingPeer(100), wire.Selection{}
	pages := slices.Concat(c.addRandom(1, 3)...)
	old := c.head()
	p.assertReadReturns(c, pages, whole)
	p.read(c.as(bob), old, whole).assertRefused(wire.Denied, bob)
	c.grant(bob, wire.Reader).requireOK()
	if p.read(c.as(bob), old, whole).requireOK(); p.fromState != 0 {
		t.Fatal("the cache is cold")
	}
	c.call(wire.FnRevoke, nil, bob).requireOK()
	p.read(c.as(bob), old, whole).assertRefused(wire.Denied, bob)

	p.read(c, c.next(old.Segments...), whole).assertRefused(wire.Behind, "not yet")
	forged := *old
	forged.Generation++
	p.read(c, &forged, whole).assertRefused(wire.Invalid, "not the one")
	c.addRandom(2, 1)
	if got := must(wire.ParseReadReply(p.read(c, old, whole).requireOK(), 3)); got.Latest != old.Seq+1 || !bytes.Equal(got.Pages, pages) {
		t.Errorf("an earlier head is answered at head %d, or with other pages", got.Latest)
	}
	c.commit(c.next(), nil).requireOK()
	newReadingPeer(100).read(c, old, whole).assertRefused(wire.Stale, "moved")
	rekeyed := c.next()
	rekeyed.Key[0]++
	c.commit(rekeyed, nil).requireOK()
	p.read(c, old, whole).assertRefused(wire.Stale, "moved")
	p.name = "nowhere"
	p.read(c, old, whole).assertRefused(wire.Missing, "nowhere")
}

func TestReadOfAShortPageIsRefused(t *testing.T) {
	c := createCollection(t)
	c.add(newFillerSegment(1, 2))
	newReadingPeer(100).read(c, c.head(), wire.Selection{}).assertRefused(wire.Invalid, "page 0")
}
