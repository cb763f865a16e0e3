package gateway

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/config"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ledgerclient"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/admin"
)

// DeleteOptions change the deletion of a collection.
type DeleteOptions struct {
	DryRun bool
	// Head is the Digest that a dry run gave. Without it, the collection must be as
	// this home last saw it.
	Head string
	// IgnoreStore goes on although the store is lost, incomplete, or in use by another ledger.
	IgnoreStore bool
}

// A Deletion is what Delete or Abandon removed from the ledger, or would remove.
type Deletion struct {
	Name   string `json:"name"`
	Head   uint64 `json:"head"`   // the number of the last update
	Digest string `json:"digest"` // the start of that head's

	// If an earlier call had deleted the collection, the rest is unknown.
	Earlier    bool `json:"earlier"`
	Unfinished bool `json:"unfinished"` // that call had left work to do

	Updated  time.Time       `json:"updated,omitzero"` // when the last update was made
	Pages    int             `json:"pages"`            // of the index
	Receipts int             `json:"receipts"`
	Members  map[string]Role `json:"members,omitempty"`

	Recoverable bool   `json:"recoverable"`       // the store was seen to have every object
	Documents   int    `json:"documents"`         // known only then
	Store       string `json:"store,omitempty"`   // which is kept
	Folder      string `json:"folder,omitempty"`  // the collection's, in the store
	KeyFile     string `json:"keyFile,omitempty"` // which is kept
}

// Delete removes the collection from its ledger, for every member, and frees its name,
// which the caller must give. It needs an owner's role and the write key. The index,
// log, roles and receipts leave the ledger's state; Fabric's blocks keep them for
// ever. A short record stays, so that members' homes fail with ErrDeleted.
//
// The store and the home are kept, and Recover brings back the documents from them.
// Delete fails unless the store has them all, and with ErrChanged if the collection
// is not in a state that the caller has seen. If it is interrupted, call it again.
func (c *Collection) Delete(ctx context.Context, name string, options DeleteOptions) (*Deletion, error) {
	if name != c.home.Settings.Name {
		return nil, errkind.Errorf(ErrInvalid, "the collection in %s is not named %.70q, so nothing is deleted", c.home.Dir, name)
	}
	if err := c.home.RequireWritable(); err != nil {
		return nil, err
	}
	plan, err := c.administrator.Delete(ctx, admin.DeleteOptions(options))
	if err != nil {
		return nil, public(err)
	}
	d := describeDeletion(name, plan)
	d.Store, d.Folder, d.KeyFile = c.home.Location.Store, c.home.Settings.Directory, c.home.Keyring.Path
	return d, nil
}

// Abandon is Delete for an owner whose key is lost. It needs no home, but a location
// that names the ledger, and the Head that a dry run gave. It cannot tell whether any
// store holds the collection, and touches none.
func Abandon(ctx context.Context, at Location, name string, options DeleteOptions, opts ...Option) (*Deletion, error) {
	if err := wire.CheckName(name); err != nil {
		return nil, errkind.Classify(err, "")
	}
	if (at.Fabric == "") == (at.Ledger == "") || at.Fabric != "" && at.Identity != "" {
		return nil, errkind.Errorf(ErrInvalid, "name either a Fabric profile, or an embedded ledger's file and who you are there")
	}
	at.Identity = strings.TrimPrefix(cmp.Or(at.Identity, "owner"), "local/")
	o := newOptions(opts)
	l, err := o.openLedger(config.Location(at))
	if err != nil {
		return nil, err
	}
	c := ledgerclient.New(name, l, o.report)
	plan, err := admin.Abandon(ctx, c, admin.DeleteOptions(options))
	if err := errors.Join(public(err), c.Close()); err != nil {
		return nil, err
	}
	return describeDeletion(name, plan), nil
}

func describeDeletion(name string, plan *admin.DeletionPlan) *Deletion {
	abbreviate := func(digest wire.Digest) string { return digest.String()[:admin.MinDigestLength] }
	if e := plan.Earlier; e != nil {
		return &Deletion{Name: name, Head: e.Seq, Digest: abbreviate(e.Head), Earlier: true, Unfinished: e.Unfinished}
	}
	d := &Deletion{
		Name: name, Head: plan.Head.Seq, Digest: abbreviate(plan.Head.Digest()), Updated: time.Unix(plan.Head.Change.Time, 0).UTC(),
		Receipts: int(plan.Receipts), Members: map[string]Role{},
	}
	for _, s := range plan.Head.Segments {
		d.Pages += s.Pages()
	}
	for identity, role := range plan.Members {
		d.Members[identity] = Role(role)
	}
	if plan.RecoverableState != nil {
		d.Recoverable, d.Documents = true, plan.RecoverableState.View.Docs()
	}
	return d
}
