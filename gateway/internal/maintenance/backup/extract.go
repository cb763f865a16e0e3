package backup

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/orphan"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// A Selection is a state of a backup that a recovery is to extract.
type Selection struct {
	loadedState        // without a View if Damage is set
	Damage      error  // of one of its manifests
	Note        string // says which state it is
	Rekeyed     bool   // the backup has a later state under a key that the home lacks
}

// SelectState selects the state of b.Store at an update if that is not zero, or else the
// newest that the keys open, if they do not open the backup's current one. It returns nil
// for an ordinary recovery.
func (b *Copier) SelectState(ctx context.Context, update uint64) (*Selection, error) {
	if update == 0 {
		copies, err := b.Store.Heads(ctx)
		if n := len(copies); err != nil || n == 0 || !copies[n-1].IsFromBackup() || b.hasKey(copies[n-1].Key) {
			return nil, err
		}
	}
	states, err := b.listStates(ctx, b.Store)
	if err != nil {
		return nil, err
	}
	selection := new(Selection)
	for _, s := range slices.Backward(states) {
		if update == 0 && s.head == nil || update != 0 && s.Seq != update {
			selection.Rekeyed = selection.Rekeyed || !b.hasKey(s.copies[0].Key)
			continue
		}
		if selection.Note = "this is the state at update " + s.formatUpdate(); update == 0 {
			selection.Note += fmt.Sprintf(", the newest that this key file opens; the backup goes on to update %d, which needs a key file from after the rekey", states[len(states)-1].Seq)
		}
		if selection.loadedState, err = s.load(ctx, b.Store); s.head != nil && errkind.IsVerification(err) {
			selection.Damage, err = err, nil
		}
		return selection, err
	}
	if update == 0 {
		return nil, nil
	} else if len(states) == 0 {
		return nil, errkind.Errorf(errkind.ErrNoCollection, "the store holds no state of collection %s; name the directory that has %s in it", b.Ledger.Name(), b.Store.Directory())
	}
	available := make([]string, len(states))
	for i, s := range states {
		available[i] = s.formatUpdate()
	}
	return nil, errkind.Errorf(errkind.ErrInvalid, "the backup has no state at update %d, only at %s", update, strings.Join(available, ", "))
}

func (s *savedState) formatUpdate() string {
	if s.head == nil {
		return fmt.Sprint(s.Seq)
	}
	return fmt.Sprintf("%d (%s)", s.Seq, time.Unix(s.head.Change.Time, 0).Format("2006-01-02 15:04"))
}

// Extract copies a state of b.Store to a new store, and leaves out what is damaged. A
// collection that went on in the backup itself would delete its other states. A dry run
// only checks the new store.
func (b *Copier) Extract(ctx context.Context, s *Selection, to *objectstore.Store, dryRun bool) (err error) {
	r := &backupJob{Copier: b, target: to, verified: map[[16]byte]bool{}}
	if r.listed, err = to.List(ctx); err == nil {
		r.copies, err = to.Heads(ctx)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	objects := s.objects
	if s.Damage != nil {
		if objects, err = b.findObjectsByLabel(ctx, s.Snapshot); err != nil {
			return err
		}
	}
	others := r.listed.Minus(slices.Values(objects))
	if len(others) > 0 || slices.ContainsFunc(r.copies, func(c objectstore.HeadCopy) bool { return c.HeadRef != s.Ref() }) {
		return errkind.Errorf(errkind.ErrExists, "the home's own store holds another state than that of update %d; recover into a new home", s.Head.Seq)
	} else if dryRun {
		return nil
	}
	objectsToCopy := make([]backupObject, len(objects))
	for i, o := range objects {
		objectsToCopy[i].Object = o
	}
	if _, err := r.copyObjects(ctx, s.Snapshot, objectsToCopy); err != nil {
		return err
	}
	if err := to.Sync(ctx, r.unsynced...); err != nil {
		return err
	}
	_, err = to.PutHead(ctx, s.Head)
	return err
}

// findObjectsByLabel returns the manifests of a state that cannot be loaded, and every
// document that was uploaded under its key before its head, for the recovery to salvage.
func (b *Copier) findObjectsByLabel(ctx context.Context, state *snapshot.Snapshot) (_ []objectstore.Object, err error) {
	listed, err := b.Store.List(ctx)
	if err != nil {
		return nil, err
	}
	objects := listed.Filter(objectstore.Object.IsDocument).Objects()
	err = b.Store.ForEach(ctx, len(objects), func(ctx context.Context, i int) error {
		d, err := orphan.Classifier{Store: b.Store, Keyring: b.Snapshots.Keyring}.Decrypt(ctx, objects[i])
		if err == nil && *d.Key == *state.Key && d.Seq < state.Head.Seq {
			objects[i] = objectstore.Document(d.Name, objects[i].ToRecord(d.Size, d.Digest))
			return nil
		} else if objects[i] = (objectstore.Object{}); errkind.IsVerification(err) {
			return nil
		}
		return err
	})
	objects = slices.DeleteFunc(objects, func(o objectstore.Object) bool { return !o.IsDocument() })
	for _, segment := range state.Head.Segments {
		objects = append(objects, objectstore.Manifest(segment))
	}
	return objects, err
}
