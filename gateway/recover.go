package gateway

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/verifuzzy/verifuzzy/gateway/internal/config"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/localstate"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/backup"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/recovery"
)

// A Recovery is what Recover or Repair did, or would do.
type Recovery struct {
	Changed   bool     `json:"changed"` // false if the ledger needed nothing
	Documents int      `json:"documents"`
	Versions  int      `json:"versions"` // earlier ones
	Trash     int      `json:"trash"`
	Salvaged  []string `json:"salvaged,omitempty"` // documents that no head authenticates, and that should be inspected
	Lost      []string `json:"lost,omitempty"`     // documents of which some version is missing or damaged
	Unnamed   int      `json:"unnamed,omitempty"`  // more that are lost, and that only a missing manifest could name
	Notes     []string `json:"notes,omitempty"`
}

// RecoverSettings are the choices of a recovery. Store is needed, unless the home or
// an exported key names it.
type RecoverSettings struct {
	JoinSettings

	Replace bool // go on although the ledger has the collection in another state, or the home has another store
	DryRun  bool // return no collection, and change nothing but a cache

	// At, unless it is zero, recovers the state that a backup has at this update. That state
	// is copied to the home's own store, and the backup is not written to.
	At uint64
}

// Recover makes a home and a ledger from a key and a store or a backup. The ledger
// is where the settings say, or where a home of the same collection had it, or else
// in the home. The caller is its only member, so roles must be granted again.
//
// It reads every document that it reports, salvages any other that decrypts and is not
// known to be erased, and deletes none. If nothing is missing, the store is not written
// to until the first update; from then on, any other ledger changes nothing in it.
//
// A format 1 store is converted to format 2, as by Upgrade, but keeps its original objects
// until Compact.
//
// A key from before a rekey recovers the newest state of a backup that it opens, as
// RecoverSettings.At does, and Recovery.Notes says so. That key then counts as retired.
//
// If it is interrupted, call it again.
func Recover(ctx context.Context, dir string, key io.Reader, settings RecoverSettings, opts ...Option) (c *Collection, r *Recovery, err error) {
	o := newOptions(opts)
	imported, err := settings.readImportedKey(key, o)
	if err != nil {
		return nil, nil, err
	}
	if _, err := os.Stat(dir); settings.DryRun && err != nil {
		if dir, err = os.MkdirTemp("", "verifuzzy-"); err != nil {
			return nil, nil, err
		}
		defer os.RemoveAll(dir) //nolint:errcheck // it holds only encrypted manifests
	}
	setup, err := localstate.Recover(ctx, dir, imported, config.Location(settings.Location))
	if err != nil {
		return nil, nil, err
	}
	c, err = finishSetup(setup, o, func(c *Collection) error {
		if setup.FormerStore != "" && !settings.Replace && !settings.DryRun && c.isStoredAt(ctx, setup.FormerStore) {
			return errkind.Errorf(ErrExists, "this home is in use with the store %s, which it would give up", setup.FormerStore)
		}
		result, err := c.recoverState(ctx, settings)
		if r = (*Recovery)(result); err == nil && settings.DryRun {
			return errDryRun
		}
		return err
	})
	if errors.Is(err, errDryRun) {
		return nil, r, nil
	} else if err != nil {
		return nil, nil, err
	}
	return c, r, nil
}

// recoverState recovers the state that the settings select.
func (c *Collection) recoverState(ctx context.Context, settings RecoverSettings) (result *recovery.Outcome, err error) {
	selection, err := c.copier.SelectState(ctx, settings.At)
	if err == nil && selection != nil {
		err = c.extractToHome(ctx, selection, settings.DryRun)
	}
	if err != nil {
		return nil, err
	}
	c.boundLedger.Recovering.Store(true)
	defer c.boundLedger.Recovering.Store(false)
	switch {
	case selection == nil || !settings.DryRun:
		result, err = c.runRepair(ctx, recovery.Options{DryRun: settings.DryRun, Create: true, Replace: settings.Replace})
	case selection.Damage != nil:
		err = fmt.Errorf("%w; a real run salvages the documents that still decrypt", selection.Damage)
	default:
		result, err = c.repairer.Preview(ctx, selection.Snapshot)
	}
	if err == nil && selection != nil {
		result.Notes = slices.Insert(result.Notes, 0, selection.Note)
	}
	return result, err
}

// extractToHome copies a state of the store to the home's default store, and makes that
// the collection's. Nothing else may use the collection yet.
func (c *Collection) extractToHome(ctx context.Context, selection *backup.Selection, dryRun bool) error {
	location := filepath.Join(c.home.Dir, "store")
	to, err := c.options.openObjectStore(location, c.home.Settings.Directory)
	if err == nil {
		err = c.copier.Extract(ctx, selection, to, dryRun)
	}
	if err != nil || dryRun {
		return err
	}
	*c.objects, c.home.Location.Store = *to, location // every package points into c.objects
	if selection.Rekeyed {
		return c.home.Keyring.Retire(ctx, selection.Head)
	}
	return nil
}

// isStoredAt reports whether a store can be seen to hold something of the collection.
func (c *Collection) isStoredAt(ctx context.Context, location string) bool {
	v, err := c.options.openObjectStore(location, c.home.Settings.Directory)
	if err != nil {
		return false
	}
	listed, _ := v.List(ctx)
	return len(listed) > 0
}

// errDryRun keeps a dry run's home from being saved.
var errDryRun = errors.New("dry run")

// RepairOptions change a repair.
type RepairOptions struct{ DryRun bool }

// Repair moves the ledger to the newest state that can be rebuilt from the store, after a bad
// head, or when one of them is an old copy. It salvages as Recover does, and deletes
// no document. Only an owner may change the ledger; if that needs nothing, any
// member's home accepts it, whatever the home had seen before.
func (c *Collection) Repair(ctx context.Context, options RepairOptions) (*Recovery, error) {
	unlock, err := c.writer.Lock(ctx)
	if err != nil {
		return nil, err
	}
	defer unlock()
	result, err := c.runRepair(ctx, recovery.Options{DryRun: options.DryRun, Replace: true})
	if err != nil {
		return nil, public(err)
	}
	return (*Recovery)(result), nil
}

// runRepair fails if the pin is unreadable, since it replaces the pin, which may be the
// newest head left.
func (c *Collection) runRepair(ctx context.Context, options recovery.Options) (*recovery.Outcome, error) {
	if _, err := c.snapshots.GetKnownHead(); errors.Is(err, localstate.ErrPinUnreadable) {
		return nil, err
	}
	return c.repairer.Run(ctx, options)
}
