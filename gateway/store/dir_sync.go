package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path"

	"golang.org/x/sync/errgroup"

	"github.com/verifuzzy/verifuzzy/gateway/internal/fsutil"
)

// flushWorkers bounds the flushes in flight, and so the open descriptors.
// Concurrent flushes share their waits for the disk.
const flushWorkers = 32

// Flushing the whole file system also waits for all that other programs have written
// to it, so it is for batches of more than bulkObjects. Objects of such a batch are
// written out together, unless they have earlyWriteback bytes.
const (
	bulkObjects    = 256
	earlyWriteback = 64 << 10
)

// joinBulk returns the volume that the next Sync will flush whole, if it will.
func (d *dirStore) joinBulk() *volume {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.bulk == nil && len(d.unsynced) > 0 && len(d.unsynced)%bulkObjects == 0 {
		d.bulk = openVolume(d.root)
	}
	return d.bulk
}

// markPut notes a written object, unless it is on a volume that is still to be flushed.
func (d *dirStore) markPut(name string, on *volume) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if on == nil || on != d.bulk {
		d.unsynced = append(d.unsynced, name)
	}
}

// errFlush marks a failed fsync. The kernel may drop the data and report it only
// once, so a second try that succeeds proves nothing.
var errFlush = errors.New("the disk did not confirm a write; check it, then start again")

func (d *dirStore) markUnsynced(names ...string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.unsynced = append(d.unsynced, names...)
}

func (d *dirStore) lockSync(ctx context.Context) error {
	select {
	case d.syncing <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (d *dirStore) unlockSync() { <-d.syncing }

// Sync waits for any Sync in progress, which may have taken this caller's names.
// One that fails hands its names back, or else fails every later Sync.
func (d *dirStore) Sync(ctx context.Context, others ...string) (err error) {
	defer d.describe(&err, "sync", "")
	for _, name := range others {
		if err := checkName(name); err != nil {
			return err
		}
	}
	d.markUnsynced(others...)
	if err := d.lockSync(ctx); err != nil {
		return err
	}
	defer d.unlockSync()
	if d.lost != nil {
		return d.lost
	}

	d.mu.Lock()
	names, bulk := d.unsynced, d.bulk
	d.unsynced, d.bulk = nil, nil
	d.mu.Unlock()
	if bulk != nil {
		if d.lost = flushError(bulk.flush()); d.lost != nil {
			return d.lost
		}
	}
	if len(names) == 0 {
		return nil
	}
	if err := d.flush(ctx, names); err != nil {
		d.markUnsynced(names...)
		return err
	}
	return nil
}

// flush makes the named files durable, with every folder on the way to them:
// the process that made a folder may not have synced it.
func (d *dirStore) flush(ctx context.Context, names []string) error {
	root, err := d.openRoot(ctx)
	if err != nil {
		return err
	}
	defer release(root)

	// The group keeps only the first error, which must not hide a failed fsync.
	lost := make(chan error, 1)
	var batch fsutil.Batch
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(flushWorkers)
	start := func(flushOne func(*fsutil.Batch, *os.Root, string) error, name string) {
		group.Go(func() error {
			if err := groupCtx.Err(); err != nil {
				return err
			}
			err := flushOne(&batch, root, name)
			if errors.Is(err, errFlush) {
				select {
				case lost <- err:
				default:
				}
			}
			return err
		})
	}
	folders := make(map[string]bool)
	for _, name := range names {
		start(flushObject, name)
		for dir := path.Dir(name); !folders[dir]; dir = path.Dir(dir) {
			folders[dir] = true
			start(flushFolder, dir)
		}
	}
	err = group.Wait()
	if d.lost = flushError(batch.Finish()); len(lost) > 0 {
		d.lost = <-lost
	}
	return cmp.Or(d.lost, err)
}

func flushObject(batch *fsutil.Batch, root *os.Root, name string) error {
	f, err := openObject(root, name, openForFlush)
	if errors.Is(err, ErrNotFound) {
		return nil // deleted since it was put
	}
	if err != nil {
		return err
	}
	return flushError(batch.AddFile(f))
}

func flushFolder(batch *fsutil.Batch, root *os.Root, name string) error {
	if fsutil.Host.NoDirectorySync {
		return nil
	}
	f, err := root.OpenFile(name, openFolder, 0)
	if absent(err) {
		return nil
	}
	if err != nil {
		return err
	}
	return flushError(batch.AddDirectory(f))
}

// flushError marks the error of a flush, if there is one.
func flushError(err error) error {
	if err != nil {
		return fmt.Errorf("%w: %w", errFlush, err)
	}
	return nil
}

// createRoot makes the root and its missing parents, durably. It holds off Sync,
// which looks no higher than the root.
func (d *dirStore) createRoot(ctx context.Context) error {
	if err := d.lockSync(ctx); err != nil {
		return err
	}
	defer d.unlockSync()
	return fsutil.MakeDirectory(d.root)
}
