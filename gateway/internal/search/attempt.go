package search

import (
	"context"
	"crypto/cipher"
	"fmt"
	"strings"
	"sync"

	"github.com/verifuzzy/verifuzzy/chaincode/evbtree"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/facet"
	"github.com/verifuzzy/verifuzzy/gateway/internal/highlight"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query/filter"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query/parser"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query/planner"
	"github.com/verifuzzy/verifuzzy/gateway/internal/rank"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// An attempt runs one query on one snapshot.
type attempt struct {
	*Searcher
	options  Options
	snapshot *snapshot.Lazy
	catalog  *reader.Cursor // check Err before each request that depends on a lookup

	// firstHeads maps each peer to the head that it had when this search first reached it.
	// The answer must be as new as all of them. Later heads do not count, or frequent
	// updates could starve the search.
	firstHeads *sync.Map

	plan        *planner.Plan
	walk        *evbtree.Walk
	outcome     *evbtree.Outcome
	highlighter *highlight.Highlighter // nil if no snippets are made
	snippets    map[wire.DocID]*highlight.Snippet
	fetched     map[wire.DocID]bool // the documents whose texts were read
	calls       []Call
}

// A protocol evaluates the plan's trapdoor on the ledger's index.
type protocol interface {
	// walkIndex sets the attempt's walk and outcome, which the gateway has verified.
	walkIndex(ctx context.Context) error
	// announceReads is given the documents that get snippets, before they are read.
	announceReads(ctx context.Context, ids []wire.DocID)
	// buildVerdict is called after everything else has succeeded.
	buildVerdict(ctx context.Context) (Verdict, error)
	// close waits for the protocol's goroutines.
	close()
}

// run follows the paper, TrapGen, Search and Verify, and then ranks the results.
func (a *attempt) run(ctx context.Context, text string) (*Results, error) {
	if err := a.planQuery(text); err != nil {
		return nil, err
	}
	var p protocol = &privateProtocol{attempt: a}
	if a.usesTokens(a.options) {
		p = &tokenProtocol{attempt: a}
	}
	defer p.close()
	if err := p.walkIndex(ctx); err != nil {
		return nil, err
	}
	defer a.walk.Release()
	hits, matchedName, err := a.scoreHits(ctx, text)
	if err != nil {
		return nil, err
	}
	results := &Results{Total: len(hits), Terms: a.plan.Terms, Notes: a.plan.Notes}
	if results.Hits, err = a.selectHits(ctx, hits, p); err != nil {
		return nil, err
	}
	if a.options.Facets {
		results.Facets = facet.CountHits(text, listIDs(hits), filter.Compiler{Catalog: a.catalog, Analyzer: a.Matcher.Analyzer})
	}
	if results.Verdict, err = p.buildVerdict(ctx); err != nil {
		return nil, err
	}
	results.Verdict.Head, results.Verdict.DocumentsRead = a.snapshot.Head.Seq, len(a.fetched)
	results.Verdict.StoreSaw = describeStoreLeakage(len(a.fetched))
	results.Verdict.IncompleteDocuments = a.plan.Root.CountInScope(a.catalog.IncompleteIDs())
	if a.options.Explain {
		results.Proof = a.buildProof(matchedName)
	}
	return results, nil
}

// planQuery sets a.plan and, if snippets are made, a.highlighter.
func (a *attempt) planQuery(text string) error {
	tree, err := parser.Parse(text)
	if err == nil {
		a.plan, err = planner.Build(tree, a.options.Any, a.options.Typos, a.catalog, a.Matcher)
	}
	if err != nil {
		return errkind.Mark(errkind.ErrInvalid, err)
	} else if err := a.catalog.Err(); err != nil {
		return err
	}
	a.plan.Trapdoor.Head = a.snapshot.Head
	a.snippets, a.fetched = map[wire.DocID]*highlight.Snippet{}, map[wire.DocID]bool{}
	if a.canReadTexts() && !a.options.NoSnippets {
		a.highlighter = highlight.New(&a.plan.Query)
	}
	return nil
}

func (a *attempt) canReadTexts() bool { return !a.options.Private || a.options.Snippets }

// scoreHits returns all hits, unordered. If text is a document's full name, that document
// is the best hit, and matchedName is set.
func (a *attempt) scoreHits(ctx context.Context, text string) (hits []rank.Hit, matchedName bool, err error) {
	var readTexts rank.TextReader
	if a.canReadTexts() {
		readTexts = func(ids []wire.DocID, use func(int, []byte)) error { return a.readTexts(ctx, ids, use) }
	}
	hits, unconfirmedCount, err := rank.ScoreHits(&a.plan.Query, a.outcome, a.catalog, readTexts)
	if err != nil {
		return nil, false, err
	}
	a.plan.NoteResult(a.outcome, len(hits), unconfirmedCount)
	if name := strings.Trim(strings.TrimSpace(text), `"`); strings.ContainsAny(name, "./") {
		id, found, err := a.snapshot.LookupName(name)
		if err != nil {
			return nil, false, err
		} else if found && !a.catalog.InTrash(id) {
			a.plan.Notes = nil
			return rank.PromoteDocument(hits, id), true, nil
		}
	}
	return hits, false, nil
}

// checkFreshness records a peer's latest head, and fails if its first one is after the snapshot's.
func (a *attempt) checkFreshness(peer int, latest uint64) error {
	if first, _ := a.firstHeads.LoadOrStore(peer, latest); first.(uint64) > a.snapshot.Head.Seq {
		return staleHeadError{first.(uint64)}
	}
	return nil
}

func (a *attempt) getCellKey(segment uint8) cipher.AEAD {
	return a.catalog.Segments[segment].Keys.Cells
}

func describeStoreLeakage(documentCount int) string {
	switch documentCount {
	case 0:
		return "nothing of this search"
	case 1:
		return "which one document was opened, but not its name or its words"
	}
	return fmt.Sprintf("which %d documents were opened, but not their names or their words", documentCount)
}

// describePeerLeakage returns leakage, qualified if there is no peer.
func (s *Searcher) describePeerLeakage(leakage string) string {
	if !s.hasPeers() {
		return "nothing, since the ledger is a file on this machine; a peer would see " + leakage
	}
	return leakage
}
