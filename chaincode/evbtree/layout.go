package evbtree

import (
	"cmp"
	"slices"
	"sort"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// A StoredNode is a node with the path that it is stored under.
type StoredNode struct {
	At Path
	Node
}

// Layout cuts one version of a keyword's tree into the fewest nodes that fit
// cells, and appends them to dst[:0] in the order of their slots, root first.
// entries are ascending and not empty. link is the previous version, or nil.
func Layout(dst []StoredNode, entries []Entry, link *wire.Term) []StoredNode {
	removals := slices.ContainsFunc(entries, func(e Entry) bool { return e.Removed })
	nodes := append(dst[:0], StoredNode{Root, Node{Link: link, Entries: entries}})
	children := make([]part, 0, 32)
	for i := 0; i < len(nodes); i++ {
		n := &nodes[i]
		whole := part{n.At, n.Entries}
		if n.Span = whole.span(); whole.fits(removals, n.Link != nil) {
			continue
		}
		children = n.branch(children[:0], removals)
		n.Entries, n.Skip, n.Children = nil, wire.Slot(len(nodes)-i), make([]Path, len(children))
		for j, c := range children {
			n.Children[j] = c.at
		}
		for _, c := range children {
			nodes = append(nodes, StoredNode{c.at, Node{Entries: c.entries}})
		}
	}
	return nodes
}

// A part is the entries below a path.
type part struct {
	at      Path
	entries []Entry
}

func (p part) span() Path { return commonAncestor(p.entries[0].Doc, p.entries[len(p.entries)-1].Doc) }

// fits reports whether the entries fit the path's cell as a list.
func (p part) fits(removals, linked bool) bool {
	count, span := len(p.entries), p.span()
	low := lowBits(span.Height, count)
	size := count*(low+1) + int((p.entries[count-1].Doc-span.Start)>>low)
	if removals {
		size += count
	}
	return (size+7)/8+weightsSize(count) <= payloadSize(p.at, span, linked)
}

// branch splits the node's span, level by level, until every part fits a list or
// the cell has no room to describe another split. It returns the parts in order, in
// the memory of queue, which is empty.
func (n *StoredNode) branch(queue []part, removals bool) []part {
	splits := 2 * (payloadSize(n.At, n.Span, n.Link != nil) - skipSize)
	queue, done := append(queue, part{n.Span, n.Entries}), 0
	for i := 0; i < len(queue); i++ {
		p := queue[i]
		if splits == 0 || i > 0 && p.fits(removals, false) {
			queue[done], done = p, done+1
			continue
		}
		splits--
		halves := p.at.halves()
		cut := sort.Search(len(p.entries), func(j int) bool { return p.entries[j].Doc >= halves[1].Start })
		for side, entries := range [2][]Entry{p.entries[:cut], p.entries[cut:]} {
			if len(entries) > 0 {
				queue = append(queue, part{halves[side], entries})
			}
		}
	}
	slices.SortFunc(queue[:done], func(a, b part) int { return cmp.Compare(a.at.Start, b.at.Start) })
	return queue[:done]
}
