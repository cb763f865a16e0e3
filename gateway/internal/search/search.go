// Package search takes a query to its verified, ranked hits. attempt.run lists the steps. The
// index is read either privately, in private.go, or by the paper's trapdoor, in token.go and verify.go.
package search

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fuzzy"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ledgerclient"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/pir"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query/planner"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// A Searcher answers queries. It changes only local caches, except to record a receipt.
type Searcher struct {
	Snapshots  *snapshot.Manager
	Ledger     *ledgerclient.Client
	Store      *objectstore.Reader
	Matcher    *fuzzy.Matcher
	IsEmbedded bool // the ledger runs in this process, so there is no peer to hide from

	pageCache   pir.Cache
	hasSearched atomic.Bool
}

// A staleHeadError says that a peer has a later head than the search used.
type staleHeadError struct{ latest uint64 }

func (e staleHeadError) Error() string {
	return fmt.Sprintf("the ledger has moved to head %d", e.latest)
}

// Search returns the verified answer to the query text. It starts on the current snapshot,
// and retries if the ledger proves to have a later head.
func (s *Searcher) Search(ctx context.Context, text string, options Options) (_ *Results, err error) {
	defer func() { err = errkind.Classify(err, "") }()
	if options.Private && options.Token {
		return nil, newTokenError(options, "the search is private")
	}
	// In a private collection, no search makes a token or reads a document unasked.
	getSnapshot := s.Snapshots.GetCurrentForTokens
	if options.Private {
		getSnapshot = s.Snapshots.GetCurrent
	}
	current, err := getSnapshot(ctx)
	if err == nil && s.hasSearched.Swap(true) {
		s.Snapshots.PrefetchVocabulary(current)
	}
	firstHeads := new(sync.Map)
	for retries := 0; err == nil; retries++ {
		if options.Private = options.Private || s.Snapshots.IsPrivate(current.Head); options.Private && options.Token {
			return nil, newTokenError(options, "every search of this collection is private")
		}
		var results *Results
		if err = current.View.Read(func(catalog *reader.Cursor) (err error) {
			results, err = (&attempt{Searcher: s, options: options, snapshot: current, catalog: catalog, firstHeads: firstHeads}).run(ctx, text)
			return err
		}); err == nil {
			return results, nil
		} else if retries < ledgerclient.MaxConflicts {
			current, err = s.refreshForRetry(ctx, current.Head, options, err)
		}
	}
	return nil, err
}

// refreshForRetry returns the snapshot to retry on after an attempt at head has failed
// with cause, or the error to report.
func (s *Searcher) refreshForRetry(ctx context.Context, head *wire.Head, options Options, cause error) (*snapshot.Lazy, error) {
	switch stale, isStale := errors.AsType[staleHeadError](cause); {
	case isStale:
		return s.Snapshots.RefreshLazy(ctx, stale.latest)
	case wire.CodeOf(cause) == wire.Stale:
		return s.Snapshots.RefreshLazy(ctx, head.Seq+1)
	case wire.CodeOf(cause) == wire.Denied && s.usesTokens(options):
		if next, _ := s.Snapshots.RefreshLazy(ctx, 0); next != nil && next.Head.Private() {
			return next, nil // the collection was made private after head
		}
	}
	return s.Snapshots.RefreshLazyIfReplaced(ctx, head, cause)
}

// hasPeers is false for the embedded ledger, unless a wrapper presents it as several peers.
func (s *Searcher) hasPeers() bool { return !s.IsEmbedded || len(s.Ledger.Peers()) > 1 }

func (s *Searcher) usesTokens(options Options) bool {
	return options.Token || !options.Private && !s.hasPeers()
}

// newTokenError refuses options.Token in a private search.
func newTokenError(options Options, cause string) error {
	if options.Record {
		return errkind.Errorf(errkind.ErrInvalid, "%s, and a private search cannot be recorded, since a receipt needs its tokens on a peer", cause)
	}
	return errkind.Errorf(errkind.ErrInvalid, "%s, so --token is refused: a token search shows its words' tokens to a peer", cause)
}

// Complete completes the last word of text from the current snapshot, if one is loaded.
func (s *Searcher) Complete(text string, limit int) (completions []planner.Completion, err error) {
	current := s.Snapshots.PeekCurrent()
	if current == nil {
		return nil, nil
	}
	// The whole catalog is read, so whether a damaged copy is fetched again does not depend on text.
	if _, err := current.View.Load(); err != nil {
		return nil, err
	} else if err := current.View.LoadVocabulary(); err != nil {
		return nil, err
	}
	err = current.View.Read(func(catalog *reader.Cursor) (err error) {
		if completions, err = planner.Complete(text, limit, catalog, s.Matcher); err != nil {
			return errkind.Mark(errkind.ErrInvalid, err)
		}
		return nil
	})
	return completions, err
}
