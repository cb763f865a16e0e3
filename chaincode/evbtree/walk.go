package evbtree

import (
	"crypto/cipher"
	"fmt"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// A Step is one node of a walk: what led to it and, once opened, what it holds.
type Step struct {
	wire.Term       // the version's token, and this cell's address
	At        Path  // Root for the root of a version
	Keyword   int32 // index in the trapdoor's Terms
	Version   int32 // 0 for the keyword's newest
	Parent    int32 // index of the step that led here; -1 for a newest root
	Node

	olderVersion         int32 // index of the step that its link led to, if it has one
	firstChild, endChild int32 // its opened children are Steps[firstChild:endChild]
}

// String names the step in an error.
func (s *Step) String() string {
	what := fmt.Sprintf("the node over documents %d to %d", s.At.Start, s.At.Last())
	if s.At == Root {
		what = "the root of the newest version, with its DL entries and BR link,"
		if s.Version > 0 {
			what = "the version behind a BR link"
		}
	}
	return fmt.Sprintf("%s of term %d (segment %d, slot %d)", what, s.Keyword+1, s.Segment, s.Slot)
}

// A Source supplies cells: from ledger state, or from a proof.
type Source interface {
	// Cells appends the cell at each step's address to proof.
	Cells(proof []wire.ProofCell, steps []Step) ([]wire.ProofCell, error)
}

// Keys returns the key that authenticates the cells of a segment, by position.
type Keys func(segment uint8) cipher.AEAD

// A Walk is the record of a search.
type Walk struct {
	Steps []Step           // the nodes that were opened; first each term's newest root
	Proof []wire.ProofCell // their cells

	trapdoor    *wire.Trapdoor
	idLimit     Path // the lowest path above all of the head's documents, or above one chunk
	termCount   int
	cellCount   int  // of the cells opened, and the children seen
	entryCount  int  // read so far
	hasRemovals bool // some entry that was read is a DL entry
	source      Source
	keys        Keys
	codec       Codec
	buffers
}

// Resolve opens the root of every version of every term, following BR from the
// newest. keys is nil in the contracts.
func Resolve(t *wire.Trapdoor, source Source, keys Keys) (*Walk, error) {
	w := newWalk(t, source, keys)
	if err := w.resolveVersions(); err != nil {
		return nil, err
	}
	return w, nil
}

// Search resolves the trapdoor, then descends one stored level at a time, into
// those children only where every group may still have a document.
func Search(t *wire.Trapdoor, source Source, keys Keys) (*Walk, error) {
	w := newWalk(t, source, keys)
	w.Proof = w.cells
	if err := w.searchTree(); err != nil {
		return nil, err
	}
	w.cells = w.Proof
	return w, nil
}

func newWalk(t *wire.Trapdoor, source Source, keys Keys) *Walk {
	w := walkPool.Get().(*Walk)
	var documentCount wire.DocID
	for _, segment := range t.Head.Segments {
		documentCount += wire.DocID(segment.Docs)
	}
	w.trapdoor, w.source, w.keys, w.idLimit = t, source, keys, commonAncestor(0, max(documentCount, 1<<chunkHeight)-1)
	for i, term := range t.Terms() {
		w.Steps = append(w.Steps, Step{Term: term, At: Root, Keyword: int32(i), Parent: -1})
	}
	w.termCount = len(w.Steps)
	return w
}

func (w *Walk) resolveVersions() error {
	for first, end := 0, len(w.Steps); first < end; first, end = end, len(w.Steps) {
		if err := w.openSteps(first); err != nil {
			return err
		}
		for i := first; i < end; i++ {
			s := &w.Steps[i]
			if s.Link == nil {
				continue
			}
			if s.Link.Segment >= s.Segment {
				return wire.Errorf(wire.Invalid, "%v has a BR link that does not lead to an earlier segment", s)
			}
			s.olderVersion = int32(len(w.Steps))
			w.Steps = append(w.Steps, Step{Term: *s.Link, At: Root, Keyword: s.Keyword, Version: s.Version + 1, Parent: int32(i)})
		}
	}
	return nil
}

func (w *Walk) searchTree() error {
	err := w.resolveVersions()
	for level := 0; err == nil && slices.ContainsFunc(w.Steps[level:], func(s Step) bool { return len(s.Children) > 0 }); {
		next := len(w.Steps)
		w.addChildSteps(level, w.findCandidates(level))
		level, err = next, w.openSteps(next)
	}
	return err
}

// addChildSteps adds a step for each child of the steps from level on that has a candidate below it.
func (w *Walk) addChildSteps(level int, candidates *bitmap) {
	for i, end := level, len(w.Steps); i < end; i++ {
		if len(w.Steps[i].Children) == 0 {
			continue
		}
		steps := slices.Grow(w.Steps, len(w.Steps[i].Children))
		s := &steps[i]
		s.firstChild = int32(len(steps))
		for j, at := range s.Children {
			if candidates.overlapsPath(at) {
				steps = append(steps, Step{})
				steps[len(steps)-1].initChild(s, i, j)
			}
		}
		s.endChild, w.Steps = int32(len(steps)), steps
	}
}

// initChild fills in an empty step as child n of parent, which has this index in the walk.
func (s *Step) initChild(parent *Step, index, n int) {
	s.Term, s.At = parent.Term, parent.Children[n]
	s.Slot += parent.Skip + wire.Slot(n)
	s.Keyword, s.Version, s.Parent = parent.Keyword, parent.Version, int32(index)
}

// openSteps fetches the cells of the steps from first on in one batch, and decodes them.
func (w *Walk) openSteps(first int) (err error) {
	if w.Proof, err = w.source.Cells(w.Proof, w.Steps[first:]); err != nil {
		return err
	}
	for i := first; i < len(w.Steps); i++ {
		s := &w.Steps[i]
		var key cipher.AEAD
		if w.keys != nil {
			key = w.keys(s.Segment)
		}
		if err := w.codec.open(&s.Node, &w.Proof[i].Cell, &s.Token, s.At, s.Slot, key); err != nil {
			return wire.Errorf(wire.Invalid, "%v %v", s, err)
		}
		if s.Span.Last() > w.idLimit.Last() {
			return wire.Errorf(wire.Invalid, "%v spans ids up to %d, beyond the head's documents", s, s.Span.Last())
		}
		w.entryCount, w.hasRemovals = w.entryCount+len(s.Entries), w.hasRemovals || s.hasRemovals
		if w.cellCount += 1 + len(s.Children); w.cellCount > wire.MaxProofCells {
			return wire.Errorf(wire.Malformed, "the search reaches more than %d cells; use fewer or rarer words", wire.MaxProofCells)
		}
	}
	return nil
}

// Pruned returns the children that a search did not open.
func (w *Walk) Pruned() (pruned []Step) {
	for i := range w.Steps {
		s := &w.Steps[i]
		opened := w.Steps[s.firstChild:s.endChild]
		for j, at := range s.Children {
			if len(opened) > 0 && opened[0].At == at {
				opened = opened[1:]
				continue
			}
			pruned = append(pruned, Step{})
			pruned[len(pruned)-1].initChild(s, i, j)
		}
	}
	return pruned
}

// Histories returns, for each term, all its versions, newest first.
func (w *Walk) Histories() [][]wire.Term {
	histories := make([][]wire.Term, w.termCount)
	for i := range w.Steps {
		if s := &w.Steps[i]; s.At == Root {
			histories[s.Keyword] = append(histories[s.Keyword], s.Term)
		}
	}
	return histories
}
