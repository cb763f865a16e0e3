package evbtree

import (
	"fmt"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// Replay walks the trapdoor again over the cells of a proof. It fails if the
// proof lacks a cell that the walk needs, or has one that it does not.
//
// The cells themselves must be authenticated: the gateway passes its keys, and the
// verify contract passes the ledger's state, which each cell must equal.
func Replay(t *wire.Trapdoor, proof []wire.ProofCell, keys Keys, state Source) (*Walk, error) {
	source := &proofSource{cells: proof, state: state}
	w := newWalk(t, source, keys)
	source.stored = &w.cells
	if err := w.searchTree(); err != nil {
		return nil, err
	}
	if len(w.Proof) < len(proof) {
		return nil, wire.Errorf(wire.Invalid, "the proof has %d cells that the search does not reach", len(proof)-len(w.Proof))
	}
	return w, nil
}

type proofSource struct {
	cells  []wire.ProofCell
	state  Source
	stored *[]wire.ProofCell
}

func (p *proofSource) Cells(read []wire.ProofCell, steps []Step) ([]wire.ProofCell, error) {
	next := p.cells[len(read):]
	for i := range steps {
		if i >= len(next) || next[i].CellAddress != steps[i].CellAddress {
			return nil, wire.Errorf(wire.Invalid, "%v was withheld from the proof", &steps[i])
		}
	}
	if p.state != nil {
		stored, err := p.state.Cells((*p.stored)[:0], steps)
		if err != nil {
			return nil, err
		}
		*p.stored = stored
		for i := range steps {
			if next[i] != stored[i] {
				return nil, wire.Errorf(wire.Invalid, "%v differs from the ledger's state", &steps[i])
			}
		}
	}
	return p.cells[:len(read)+len(steps)], nil
}

// Confirm fails, saying how, unless claimed is exactly the outcome's results.
func (o *Outcome) Confirm(claimed []wire.DocID) error {
	if slices.Equal(claimed, o.Results) {
		return nil
	}
	claimed = slices.Sorted(slices.Values(claimed))
	dropped, added := subtractIDs(o.Results, claimed), subtractIDs(claimed, o.Results)
	switch {
	case len(dropped) > 0 && len(added) > 0:
		return wire.Errorf(wire.Invalid, "a result was swapped: document %d matches and is missing, and %s", dropped[0], o.explainNonMatch(added[0]))
	case len(dropped) > 0:
		return wire.Errorf(wire.Invalid, "a result was dropped: document %d matches and is missing", dropped[0])
	case len(added) > 0:
		return wire.Errorf(wire.Invalid, "a result was added: %s", o.explainNonMatch(added[0]))
	}
	return wire.Errorf(wire.Invalid, "the results are repeated or out of order")
}

// subtractIDs returns those of ids that are not in sorted.
func subtractIDs(ids, sorted []wire.DocID) []wire.DocID {
	return slices.DeleteFunc(slices.Clone(ids), func(id wire.DocID) bool {
		_, found := slices.BinarySearch(sorted, id)
		return found
	})
}

func (o *Outcome) explainNonMatch(id wire.DocID) string {
	if slices.Contains(o.Deleted, id) {
		return fmt.Sprintf("document %d is deleted, and its DL entry was withheld", id)
	}
	for _, p := range o.Postings() {
		if e, _ := Find(p, id); e.Removed {
			return fmt.Sprintf("document %d lost the keyword, and its DL entry was withheld", id)
		}
	}
	return fmt.Sprintf("document %d does not match", id)
}
