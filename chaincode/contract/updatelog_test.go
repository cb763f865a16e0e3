package contract

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// assertRecordCounts checks how many page and loose records the state has.
func (c *client) assertRecordCounts(pages, loose int) {
	c.Helper()
	kinds := map[string]int{}
	for key := range c.state {
		kinds[strings.Split(key, "/")[1]]++
	}
	if kinds["page"] != pages || kinds["loose"] != loose {
		c.Errorf("the state has %d pages and %d loose runs, expected %d and %d", kinds["page"], kinds["loose"], pages, loose)
	}
}

func (c *client) assertPages(s wire.Segment, first int, expected [][]byte) {
	c.Helper()
	got := must(wire.ParsePages(c.call(wire.FnPages, nil, s.Salt.String(), strconv.Itoa(first), strconv.Itoa(len(expected))).requireOK()))
	if !slices.EqualFunc(got, expected, bytes.Equal) {
		c.Errorf("segment %v has the pages %q, expected %q", s.Salt, got, expected)
	}
}

func (c *client) assertSweeps(expected int) {
	c.Helper()
	if got := decode[wire.Swept](c.call(wire.FnSweep, nil)).Pages; got != expected {
		c.Errorf("swept %d pages, expected %d", got, expected)
	}
}

func TestCreate(t *testing.T) {
	c := newLedger(t)
	c.call(wire.FnHead, nil).assertRefused(wire.Missing, notes)
	c.call(wire.FnCreate, nil).assertRefused(wire.Malformed, `no "head"`)
	for _, head := range []*wire.Head{{Seq: 1}, {Prev: wire.Digest{1}}, {Segments: []wire.Segment{{}}}} {
		c.create(head).assertRefused(wire.Malformed, "starts at head 0")
	}
	head := sign(&wire.Head{Key: wire.KeyID{7}}, writeKey)
	encoded := head.Marshal()
	c.call(wire.FnCreate, data{wire.KeyHead: encoded[:20]}).assertRefused(wire.Malformed, "cut short")
	c.call(wire.FnCreate, data{wire.KeyHead: append([]byte{wire.NewestFormat + 1}, encoded[1:]...)}).assertRefused(wire.Newer, "format")
	for _, name := range []string{"", "notes/head", "_notes", strings.Repeat("n", 65)} {
		c.invoke(data{wire.KeyHead: encoded}, wire.FnCreate, name).assertRefused(wire.Malformed, "collection name")
	}

	c.create(head).requireOK()
	c.as(bob).create(&wire.Head{}).assertRefused(wire.Exists, notes)
	if got := c.head(); got.Digest() != head.Digest() {
		t.Errorf("the head is %+v, expected %+v", got, head)
	}
	c.assertRoles(map[string]wire.Role{alice: wire.Owner})
}

// The keys are frozen, except that a loose record may have any key below loose/.
func TestKeysOfTheState(t *testing.T) {
	c := createCollection(t)
	c.add(newFillerSegment(0xab, 1))
	c.stage(wire.Part{Base: 1, Salt: wire.Salt{0xcd}, First: 26, Pages: [][]byte{[]byte("page")}}).requireOK()
	expected := []string{
		"notes/head",
		"notes/log/0000000000000000",
		"notes/log/0000000000000001",
		fmt.Sprintf("notes/loose/cd000000000000000000000000000000/0000000000000001/%x/0000001a", sha256.Sum256([]byte(alice))),
		"notes/members",
		"notes/page/ab000000000000000000000000000000/00000000",
		"notes/page/cd000000000000000000000000000000/0000001a",
	}
	if got := slices.Sorted(maps.Keys(c.state)); !slices.Equal(got, expected) {
		t.Errorf("got %q", got)
	}
}

func TestCommitTakesExactlyTheSegmentsPages(t *testing.T) {
	c := createCollection(t)
	s, pages := newFillerSegment(1, 3)
	c.commit(c.next(s), pages[:2]).assertRefused(wire.Malformed, "needs 3 pages, and has 2")
	c.commit(c.next(s), slices.Concat(pages, pages[:1])).assertRefused(wire.Malformed, "needs 3 pages, and has 4")
	c.commit(c.next(s), [][]byte{pages[0], nil, pages[2]}).assertRefused(wire.Malformed, "page 1 has 0 bytes")
	c.commit(c.next(s), [][]byte{pages[0], pages[1], []byte("odd")}).assertRefused(wire.Malformed, "page 2 has 3 bytes")
	c.commit(c.next(), pages).assertRefused(wire.Malformed, "no new segment")
	c.commit(c.next(), nil, 0).assertRefused(wire.Malformed, "no new segment")

	c.commit(c.next(s), pages).requireOK()
	c.assertPages(s, 0, pages)
	c.assertPages(s, 2, [][]byte{pages[2], nil})
	c.call(wire.FnPages, nil, "abcd", "0", "1").assertRefused(wire.Malformed, "32 hexadecimal digits")
	c.call(wire.FnPages, nil, s.Salt.String(), "0", strconv.Itoa(wire.MaxPages+1)).assertRefused(wire.Malformed, "limit")
}

func TestStagedPartsCommitInOrder(t *testing.T) {
	c := createCollection(t)
	s, pages := newFillerSegment(1, 5)
	c.stage(wire.Part{Base: 1, Salt: s.Salt, Pages: pages}).assertRefused(wire.Behind, "not yet at 1")
	c.stage(wire.Part{Salt: s.Salt, First: 2, Pages: pages[2:4]}).requireOK()
	c.commit(c.next(s), pages[4:], 0, 2).assertRefused(wire.Behind, "page 0 is not staged")
	c.stage(wire.Part{Salt: s.Salt, Pages: pages[:2]}).requireOK()
	c.assertRecordCounts(4, 2)
	for _, staged := range [][]uint32{{2, 0}, {0, 0}, {2}} {
		c.commit(c.next(s), pages[4:], staged...).assertRefused(wire.Malformed, "does not continue")
	}

	c.commit(c.next(s), pages[4:], 0, 2).requireOK()
	c.assertPages(s, 0, pages)
	c.assertRecordCounts(5, 0)
	c.stage(wire.Part{Base: 0, Salt: wire.Salt{2}, Pages: pages}).assertRefused(wire.Stale, "from head 0 to 1")
	c.stage(wire.Part{Base: 1, Salt: s.Salt, Pages: pages}).assertRefused(wire.Malformed, "never changes")
}

func TestStagedPagesDieWhenTheHeadMoves(t *testing.T) {
	c := createCollection(t)
	s, pages := newFillerSegment(1, 2)
	c.stage(wire.Part{Salt: s.Salt, Pages: pages}).requireOK()
	c.assertSweeps(0)
	c.assertRecordCounts(2, 1)

	c.commit(c.next(), nil).requireOK()
	c.commit(c.next(s), nil, 0).assertRefused(wire.Behind, "not staged by "+alice+" on head 1")
	c.assertSweeps(2)
	c.assertRecordCounts(0, 0)
}

func TestSweepSparesALiveSegmentThatWasAlsoStaged(t *testing.T) {
	c := createCollection(t)
	s, pages := newFillerSegment(1, 2)
	c.stage(wire.Part{Salt: s.Salt, Pages: pages}).requireOK()
	c.add(s, pages)
	c.assertSweeps(0)
	c.assertRecordCounts(2, 0)
	c.assertPages(s, 0, pages)
}

func TestMergeRetiresReplacedPages(t *testing.T) {
	for name, test := range map[string]struct {
		replaced []int // pages of each segment
		sweeps   []int
	}{
		"at once":       {[]int{200, 56}, nil},
		"by one sweep":  {[]int{200, 57}, []int{257}},
		"by two sweeps": {[]int{wire.MaxPages, 3}, []int{wire.MaxPages, 3}},
	} {
		t.Run(name, func(t *testing.T) {
			c := createCollection(t)
			kept, keptPages := newFillerSegment(1, 2)
			c.add(kept, keptPages)
			for i, count := range test.replaced {
				c.add(newFillerSegment(byte(2+i), count))
			}
			merged, mergedPages := newFillerSegment(9, 1)
			c.commit(c.next(kept, merged), mergedPages).requireOK()
			for _, count := range test.sweeps {
				c.assertSweeps(count)
			}
			c.assertRecordCounts(3, 0)
			c.assertSweeps(0)
			c.assertPages(kept, 0, keptPages)
			c.assertPages(merged, 0, mergedPages)
		})
	}
}

func TestLargeSegmentRetiresInRuns(t *testing.T) {
	c := createCollection(t)
	s, pages := newFillerSegment(1, wire.MaxPages+1)
	c.stage(wire.Part{Salt: s.Salt, Pages: pages[:wire.MaxPages]}).requireOK()
	c.commit(c.next(s), pages[wire.MaxPages:], 0).requireOK()
	c.commit(c.next(), nil).requireOK()
	c.assertRecordCounts(wire.MaxPages+1, 2)
	c.assertSweeps(wire.MaxPages)
	c.assertSweeps(1)
	c.assertRecordCounts(0, 0)
}

func TestSuccessorRules(t *testing.T) {
	segment := func(salt byte) wire.Segment { return wire.Segment{Salt: wire.Salt{salt}} }
	a, b, x, y := segment(1), segment(2), segment(3), segment(4)
	having := func(segments ...wire.Segment) func(*wire.Head) { return func(h *wire.Head) { h.Segments = segments } }
	for name, test := range map[string]struct {
		edit  func(*wire.Head) // of head 3, which has a and b as head 2 does
		code  wire.Code
		cause string
	}{
		"same segments":     {edit: having(a, b)},
		"one more":          {edit: having(a, b, x)},
		"newest replaced":   {edit: having(a, x)},
		"all replaced":      {edit: having(x)},
		"newest dropped":    {edit: having(a)},
		"all dropped":       {edit: having()},
		"next generation":   {edit: func(h *wire.Head) { h.Generation++ }},
		"another key":       {edit: func(h *wire.Head) { h.Key[0]++ }},
		"two more":          {edit: having(a, b, x, y)},
		"replaced by two":   {edit: having(a, x, y)},
		"oldest replaced":   {having(x, b), wire.Malformed, "never changes"},
		"reordered":         {having(b, a), wire.Malformed, "never changes"},
		"oldest dropped":    {having(b), wire.Malformed, "never changes"},
		"repeated":          {having(a, b, a), wire.Malformed, "never changes"},
		"edited":            {func(h *wire.Head) { h.Segments[1].Manifest[0]++ }, wire.Malformed, "never changes"},
		"head 0":            {func(h *wire.Head) { h.Seq = 0 }, wire.Malformed, "head 0"},
		"a number taken":    {func(h *wire.Head) { h.Seq-- }, wire.Stale, "from head 1 to 2"},
		"a number skipped":  {func(h *wire.Head) { h.Seq++ }, wire.Behind, "not yet at 3"},
		"another past":      {func(h *wire.Head) { h.Prev[0]++ }, wire.Invalid, "builds on"},
		"generation leaps":  {func(h *wire.Head) { h.Generation += 2 }, wire.Malformed, "from 5 to 7"},
		"generation lowers": {func(h *wire.Head) { h.Generation-- }, wire.Malformed, "from 5 to 4"},
	} {
		t.Run(name, func(t *testing.T) {
			c := newLedger(t)
			c.create(&wire.Head{Generation: 5}).requireOK()
			c.add(a, nil)
			c.add(b, nil)
			next := c.next(a, b)
			test.edit(next)
			if r := c.commit(next, nil); test.code != "" {
				r.assertRefused(test.code, test.cause)
			} else if r.requireOK(); c.head().Digest() != next.Digest() {
				t.Errorf("the head is %+v, expected %+v", c.head(), next)
			}
		})
	}
}

func TestLog(t *testing.T) {
	c := createCollection(t)
	c.grant(bob, wire.Writer).requireOK()
	var expected []wire.Entry
	for i, writer := range []string{bob, alice} {
		head := c.next()
		head.Change = wire.Change{Kind: wire.KindAdd, Time: 99, Added: uint32(i + 1), Removed: 4}
		r := c.as(writer).commit(head, nil)
		r.requireOK()
		entry := head.Entry()
		entry.By, entry.Tx = writer, r.tx.txID
		expected = append(expected, entry)
	}
	log := func(first, count any) reply { return c.call(wire.FnLog, nil, fmt.Sprint(first), fmt.Sprint(count)) }
	if got := decode[[]wire.Entry](log(1, 2)); !reflect.DeepEqual(got, expected) {
		t.Errorf("got %+v, expected %+v", got, expected)
	}
	if got := decode[[]wire.Entry](log(0, 1)); len(got) != 1 || got[0].By != alice || got[0].Digest() != expected[0].Prev {
		t.Errorf("the log starts with %+v", got)
	}
	if got := string(log(7, 0).requireOK()); got != "[]" {
		t.Errorf("no entries are %s", got)
	}
	log(1, 3).assertRefused(wire.Behind, "not yet at 3")
	log(0, wire.MaxList+1).assertRefused(wire.Malformed, "limit")
	log(-1, 1).assertRefused(wire.Malformed, "not a number")
	log(0, "all").assertRefused(wire.Malformed, "not a number")
}
