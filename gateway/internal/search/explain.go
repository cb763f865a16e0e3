package search

import (
	"encoding/hex"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/evbtree"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// buildProof describes the gateway's own walk over the proof.
func (a *attempt) buildProof(matchedName bool) *Proof {
	proof := &Proof{
		Documents: int(a.catalog.End()), Segments: len(a.catalog.Segments),
		Calls: a.calls, Cells: len(a.walk.Steps),
		Results: len(a.outcome.Results), Deleted: len(a.outcome.Deleted), MatchedName: matchedName,
		RequiredGroups: len(a.plan.GroupSizes), ScansCatalog: a.plan.ScansCatalog,
	}
	for _, c := range a.calls {
		if c.Function != wire.FnCheck {
			proof.TrapdoorBytes, proof.AnswerBytes = proof.TrapdoorBytes+c.SentBytes, proof.AnswerBytes+c.ReceivedBytes
		}
	}
	addTokens := func(group int, terms []wire.Term) {
		for _, t := range terms {
			token := hex.EncodeToString(t.Token[:])
			if !a.usesTokens(a.options) {
				token = "" // it stays in the gateway
			}
			proof.Tokens = append(proof.Tokens, Token{a.plan.GetTermWord(len(proof.Tokens)), token, group, int(t.Segment), int(t.Slot)})
		}
	}
	for group, terms := range a.plan.Trapdoor.Groups {
		addTokens(group, terms)
	}
	addTokens(-1, a.plan.Trapdoor.Exclude)

	addNode := func(step evbtree.Step, span evbtree.Path, kind string) {
		n := ProofNode{
			Token: int(step.Keyword), Version: int(step.Version), Segment: int(step.Segment), Parent: int(step.Parent), Kind: kind,
			First: uint32(span.Start), Last: uint32(min(span.Last(), a.catalog.End()-1)), Entries: len(step.Entries),
		}
		for _, e := range step.Entries {
			if newest, _ := evbtree.Find(a.outcome.Postings()[step.Keyword], e.Doc); newest.Removed || !a.catalog.IsLive(e.Doc) {
				n.Deleted++
			} else if _, ok := slices.BinarySearch(a.outcome.Results, e.Doc); ok {
				n.Matched++
			}
		}
		proof.Nodes = append(proof.Nodes, n)
	}
	for _, step := range a.walk.Steps {
		kind := "leaf"
		if len(step.Entries) == 0 {
			kind = "branch"
		}
		addNode(step, step.Span, kind)
	}
	for _, step := range a.walk.Pruned() {
		addNode(step, step.At, "pruned")
	}
	return proof
}
