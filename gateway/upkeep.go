package gateway

import (
	"context"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/check"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/compact"
	"github.com/verifuzzy/verifuzzy/gateway/internal/search"
)

// An Audit is what Check examined and found.
type Audit struct {
	Documents int      `json:"documents"`
	Pages     int      `json:"pages"`
	Faults    []Fault  `json:"faults"`
	Notes     []string `json:"notes,omitempty"` // of things that are not faults
}

// A Fault is one thing that is wrong.
type Fault struct {
	Place     string   `json:"place"` // "ledger" or "store"
	Problem   string   `json:"problem"`
	Documents []string `json:"documents"` // that it touches
	Remedy    string   `json:"remedy,omitempty"`
}

// Check audits the whole collection: the log, every page on every peer, every
// object in the store, and the local repository, which it repairs. Faults are in
// the Audit; the error says that the audit could not be made.
func (c *Collection) Check(ctx context.Context) (*Audit, error) {
	a, err := c.checker.Check(ctx)
	if err != nil {
		return nil, public(err)
	}
	return &Audit{a.Documents, a.Pages, convert(a.Faults, func(f check.Fault) Fault { return Fault(f) }), a.Notes}, nil
}

// Compact merges the segments, into one unless the collection is very large. That
// drops the entries, names and words of erased documents, and rewrites any damaged
// page or manifest. It then deletes whatever interrupted updates left on the ledger
// and in the store. It keeps versions and the trash.
//
// An upload that another writer has in flight starts again by itself.
func (c *Collection) Compact(ctx context.Context) error { return public(c.compactor.Compact(ctx)) }

// PlanCompact returns what Compact would delete.
func (c *Collection) PlanCompact(ctx context.Context) (*Plan, error) {
	return convertPlan(c.compactor.PlanCompact(ctx))
}

// Rekey moves the collection to a new key: it encrypts every document again,
// rebuilds the index, switches in one update, and deletes all that the old key
// opens. Only an owner may. If it is interrupted, the collection stays usable,
// and calling it again goes on from where it was.
//
// The key file keeps the old key, since earlier backups open only with that. It
// needs a new backup itself, and every other member must Join with a new export.
func (c *Collection) Rekey(ctx context.Context) error { return public(c.rekeyer.Rekey(ctx)) }

// PlanRekey returns what Rekey would re-encrypt and delete.
func (c *Collection) PlanRekey(ctx context.Context) (*Plan, error) {
	return convertPlan(c.rekeyer.PlanRekey(ctx))
}

// UpgradeOptions change an upgrade.
type UpgradeOptions struct {
	NoVersions bool // as in Settings
	DryRun     bool
}

// Upgrade moves a format 1 collection to format 2. Until then, the methods that read or
// change its documents fail with ErrOlderFormat. It extracts and encrypts every document
// again, keeps tags and removed keywords, and switches in one update. Only an owner may,
// and no member has to join again. If it is interrupted, calling it again resumes it.
//
// It fails with ErrOlderFormat if the chaincode is too old. If the ledger is lost or
// outdated, or a document is damaged, it deletes nothing; Recover converts such a collection.
func (c *Collection) Upgrade(ctx context.Context, options UpgradeOptions) (*Plan, error) {
	return convertPlan(c.migrator.Upgrade(ctx, flags(options.NoVersions), options.DryRun))
}

// MakePrivate makes every search of the collection private, for good: no gateway
// makes a token for it, and the contracts refuse one. Only an owner may.
func (c *Collection) MakePrivate(ctx context.Context) error {
	// A trial shows that private searches work with this profile, before they are the only kind.
	if _, err := c.searcher.Search(ctx, "trial", search.Options{Private: true, Limit: 1}); err != nil {
		return public(err)
	}
	return public(c.administrator.MakePrivate(ctx))
}

func flags(noVersions bool) wire.Flags {
	if noVersions {
		return wire.NoVersions
	}
	return 0
}

func convertPlan(p *compact.Plan, err error) (*Plan, error) {
	if err != nil {
		return nil, public(err)
	}
	return &Plan{Rewritten: p.Rewritten, Objects: p.Objects}, nil
}
