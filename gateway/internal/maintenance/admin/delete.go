// Package admin has an owner's irreversible changes to a collection on its ledger:
// deleting it, and making it private.
package admin

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/commit"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keyring"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ledgerclient"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// An Administrator makes those changes to one collection.
type Administrator struct {
	Snapshots *snapshot.Manager
	Writer    *commit.Writer
	Ledger    *ledgerclient.Client
	Store     *objectstore.Reader
	Keyring   *keyring.Keyring
}

// DeleteOptions has the fields of gateway.DeleteOptions.
type DeleteOptions struct {
	DryRun      bool
	Head        string
	IgnoreStore bool
}

// A DeletionPlan is what a deletion removes from the ledger. If an earlier deletion has
// finished or begun, only Earlier is set.
type DeletionPlan struct {
	Earlier          *wire.Deletion
	Head             *wire.Head
	Members          map[string]wire.Role
	Receipts         uint64
	RecoverableState *snapshot.Snapshot // nil unless the store was seen to hold all its objects
}

// MinDigestLength is how many digits of a head's digest DeleteOptions.Head must have.
const MinDigestLength = 12

// Delete removes the collection from its ledger. It deletes nothing in the store or the
// home, and first checks that the collection can be recovered from them.
func (a *Administrator) Delete(ctx context.Context, options DeleteOptions) (*DeletionPlan, error) {
	known, err := a.Snapshots.GetKnownHead()
	if err != nil {
		return nil, err
	}
	plan, err := planDeletion(ctx, a.Ledger, known, options)
	if err != nil || plan.Earlier != nil {
		return plan, err
	}
	if _, err := a.Keyring.Authenticate(plan.Head, known); err != nil {
		return nil, err
	}
	signature, err := a.Keyring.SignDeletion(plan.Head)
	if err == nil {
		err = checkExpectedHead(plan.Head, known, options)
	}
	if err != nil {
		return nil, err
	}
	if !options.IgnoreStore {
		if plan.RecoverableState, err = a.checkRecoverable(ctx, options.DryRun); err != nil {
			return nil, fmt.Errorf("nothing is deleted, since the store was not seen to hold the whole collection: %w", err)
		}
		if plan.RecoverableState.Ref() != plan.Head.Ref() {
			return nil, errkind.Errorf(errkind.ErrChanged, "collection %s has just been updated, so nothing is deleted", a.Ledger.Name())
		}
	}
	if options.DryRun {
		return plan, nil
	}
	if err := a.Keyring.RequireSaved(ctx, plan.Head.Key); err != nil {
		return nil, err
	}
	return plan, a.Ledger.Delete(ctx, plan.Head, signature)
}

// Abandon removes a collection whose key is lost from its ledger.
func Abandon(ctx context.Context, client *ledgerclient.Client, options DeleteOptions) (*DeletionPlan, error) {
	plan, err := planDeletion(ctx, client, nil, options)
	if err != nil || plan.Earlier != nil {
		return plan, err
	}
	if err := checkExpectedHead(plan.Head, nil, options); err != nil || options.DryRun {
		return plan, err
	}
	return plan, client.Abandon(ctx, plan.Head)
}

// planDeletion returns what an owner's deletion would remove, or finishes an earlier one.
func planDeletion(ctx context.Context, client *ledgerclient.Client, known *wire.Head, options DeleteOptions) (plan *DeletionPlan, err error) {
	if options.Head != "" && len(options.Head) < MinDigestLength {
		return nil, errkind.Errorf(errkind.ErrInvalid, "%q is not a head's digest, of which %d digits are needed", options.Head, MinDigestLength)
	}
	plan = new(DeletionPlan)
	if plan.Earlier, err = client.FetchDeletion(ctx); err != nil {
		return nil, err
	} else if plan.Earlier != nil {
		if plan.Earlier.Unfinished && !options.DryRun {
			err = client.Purge(ctx, plan.Earlier)
		}
		return plan, err
	}
	shown, err := client.FetchHead(ctx, known, 0)
	if err == nil {
		err = client.RequireRole(ctx, wire.Owner, "deleting it")
	}
	if err == nil {
		plan.Members, err = client.FetchMembers(ctx)
	}
	if err != nil {
		return nil, err
	}
	last, err := client.FetchLastReceipt(ctx)
	plan.Head, plan.Receipts = shown.Head, last.Total
	return plan, err
}

// checkExpectedHead fails unless the owner has named the head or, naming none, has last
// seen it in this home. A dry run is how to see it.
func checkExpectedHead(head, known *wire.Head, options DeleteOptions) error {
	switch {
	case options.Head != "" && !strings.HasPrefix(head.Digest().String(), options.Head):
		return errkind.Errorf(errkind.ErrChanged, "the collection is at update %d, whose digest is not the one given, so nothing is deleted", head.Seq)
	case options.Head == "" && !options.DryRun && (known == nil || known.Ref() != head.Ref()):
		return errkind.Errorf(errkind.ErrChanged, "the collection is at update %d, which you have not seen from here, so nothing is deleted", head.Seq)
	}
	return nil
}

// checkRecoverable returns the ledger's state if the store has its every object and,
// except in a dry run, a durable copy of its head.
func (a *Administrator) checkRecoverable(ctx context.Context, dryRun bool) (*snapshot.Snapshot, error) {
	state, err := a.Writer.Begin(ctx, wire.Owner, "deleting it")
	if err == nil {
		err = a.Store.RequireAll(ctx, slices.Collect(state.Objects()))
	}
	if err == nil && !dryRun {
		_, err = a.Writer.Write(ctx, state, func(*snapshot.Snapshot) (*commit.Change, error) { return nil, nil })
	}
	return state, err
}
