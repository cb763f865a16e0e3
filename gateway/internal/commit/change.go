package commit

import (
	"iter"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// Drafts yields the new segments of an update, oldest first. Each is built and released
// before the next is requested.
type Drafts = iter.Seq2[*document.Draft, error]

// A Change is one update, planned against one snapshot.
type Change struct {
	wire.Change
	Replace int                  // how many of the newest segments Drafts replaces
	Drafts  Drafts               // nil for no new segment
	Garbage []objectstore.Object // to delete after the commit
	Key     *keys.Key            // nil keeps the collection's key
	Signed  *wire.Signed         // nil keeps the head's flags and base

	reservation time.Duration // how long other writers are asked to wait
}

// NewChange returns the change that adds one segment for each draft.
func NewChange(summary wire.Change, drafts ...*document.Draft) *Change {
	return &Change{Change: summary, Drafts: func(yield func(*document.Draft, error) bool) {
		for _, draft := range drafts {
			if !yield(draft, nil) {
				return
			}
		}
	}}
}

// A Planner returns the change to make to a snapshot, or nil if none is needed. It is
// called once for each attempt, so it must not modify its input.
type Planner func(*snapshot.Snapshot) (*Change, error)

// A LazyPlanner is a Planner that reads only the catalog blocks that it needs.
type LazyPlanner func(*snapshot.Lazy) (*Change, error)

// ToLazy returns the planner that loads every record, and then calls plan.
func (plan Planner) ToLazy() LazyPlanner {
	return func(base *snapshot.Lazy) (*Change, error) {
		loaded, err := base.Load()
		if err != nil {
			return nil, err
		}
		return plan(loaded)
	}
}

// A Result is a snapshot that the ledger has confirmed, and whose head is durable in the store.
type Result struct {
	*snapshot.Snapshot
	Durable  objectstore.Durable
	Replaced []wire.Segment
}

// Evidence returns the proof that allows deleting objects which the snapshot does not reference.
func (r *Result) Evidence() objectstore.Evidence {
	return objectstore.Evidence{Durable: r.Durable, Snapshot: r.Snapshot}
}

// startsGeneration reports whether an update of kind starts a new generation of objects.
func startsGeneration(kind wire.Kind) bool {
	return kind == wire.KindCompact || kind == wire.KindRekey || kind == wire.KindUpgrade
}

func (c *Change) isErasure() bool { return c.Kind == wire.KindRemove || c.Kind == wire.KindPrune }
