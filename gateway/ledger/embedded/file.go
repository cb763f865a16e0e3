package embedded

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fsutil"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

const (
	pollInterval = 10 * time.Millisecond // how often a process that has the file open checks for waiting processes
	maxIdlePolls = 50                    // polls without use, after which it closes the file anyway

	// What bbolt has read stays in the process's memory until the file is closed. So
	// work that goes through the whole index closes it after so many bytes.
	maxMappedBytes = 64 << 20
)

// The bucket's name carries the file's format version.
const (
	bucketPrefix = "verifuzzy-state-"
	bucketName   = bucketPrefix + "1"
)

// A file shares a bbolt database, which one process can have open at a time, by
// opening it on demand and closing it as soon as another process waits.
type file struct {
	path   string
	mu     sync.RWMutex // held for reading while db is in use
	db     *bolt.DB
	closed bool
	used   atomic.Bool // since the last poll
	mapped atomic.Int64
}

func newFile(path string) *file { return &file{path: path} }

// withDatabase calls work with the open database.
func (f *file) withDatabase(ctx context.Context, create bool, work func(*bolt.DB) error) (err error) {
	if err := ctx.Err(); err != nil {
		return err
	}
	// bbolt trusts its file: damage shows as a panic or as a fault in the mapping.
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if r := recover(); r != nil {
			err = f.newDamagedError(r)
		}
	}()
	f.mu.RLock()
	for f.db == nil {
		f.mu.RUnlock()
		if err := f.open(ctx, create); err != nil {
			return err
		}
		f.mu.RLock()
	}
	defer f.mu.RUnlock()
	f.used.Store(true)
	return work(f.db)
}

func (f *file) newDamagedError(cause any) error {
	return wire.Errorf(wire.Invalid, "the ledger file %s is damaged: %v", f.path, cause)
}

func (f *file) open(ctx context.Context, create bool) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.closed {
		return os.ErrClosed
	}
	if f.db != nil {
		return nil
	}
	if create {
		if err := f.create(ctx); err != nil {
			return err
		}
	}
	opened, err := os.Stat(f.path)
	if err != nil {
		return fmt.Errorf("%w: %w", ledger.ErrUnavailable, err)
	}
	// Whoever waits for the file holds the queue, so its last user cannot cut in.
	// The queue only provides fairness, so a process that cannot create it goes without.
	if unlock, err := fsutil.Lock(ctx, f.path+".queue"); err == nil {
		defer unlock()
	} else if !fsutil.IsWriteDenied(err) {
		return err
	}
	options := bolt.Options{Timeout: time.Nanosecond, FreelistType: bolt.FreelistMapType, ReadOnly: fsutil.CheckWritable(f.path) != nil}
	for {
		f.db, err = bolt.Open(f.path, 0o600, &options)
		if !errors.Is(err, bolterrors.ErrTimeout) {
			break
		}
		if err := fsutil.Sleep(ctx, time.Millisecond); err != nil {
			return err
		}
	}
	// A failure to open, lock or map the file says nothing of what it holds.
	if _, system := errors.AsType[syscall.Errno](err); system {
		return fmt.Errorf("the ledger file %s cannot be opened: %w", f.path, err)
	} else if err != nil {
		return f.newDamagedError(err)
	}
	time.AfterFunc(pollInterval, func() { f.pollForRelease(opened, 0) })
	return nil
}

// pollForRelease keeps the file open unless another process waits for it, it has been
// replaced, it has long been unused, or much of it is mapped.
func (f *file) pollForRelease(opened os.FileInfo, unused int) {
	if unused++; f.used.Swap(false) {
		unused = 0
	}
	f.mu.RLock()
	closed := f.closed
	f.mu.RUnlock()
	if now, err := os.Stat(f.path); closed || err != nil || !os.SameFile(opened, now) || unused >= maxIdlePolls || f.mapped.Load() > maxMappedBytes || fsutil.Locked(f.path+".queue") {
		_ = f.release(false) // every commit is already on disk
		return
	}
	time.AfterFunc(pollInterval, func() { f.pollForRelease(opened, unused) })
}

func (f *file) release(isFinal bool) (err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.db != nil {
		err = f.db.Close()
	}
	f.mapped.Store(0)
	f.db, f.closed = nil, f.closed || isFinal
	return err
}

func (f *file) close() error { return f.release(true) }

// create makes the file if there is none. It appears whole or not at all.
func (f *file) create(ctx context.Context) error {
	unlock, err := fsutil.Lock(ctx, f.path+".queue")
	if err != nil {
		return err
	}
	defer unlock()
	if _, err := os.Stat(f.path); !errors.Is(err, os.ErrNotExist) {
		return err
	}
	draft := f.path + ".new"
	_ = os.Remove(draft) // left by a crash, if it is there
	db, err := bolt.Open(draft, 0o600, nil)
	if err != nil {
		return err
	}
	err = db.Update(func(tx *bolt.Tx) error {
		_, err := tx.CreateBucket([]byte(bucketName))
		return err
	})
	if err := errors.Join(err, db.Close()); err != nil {
		return err
	}
	return fsutil.Rename(draft, f.path)
}

func (f *file) withBucket(tx *bolt.Tx, work func(*bolt.Bucket) error) error {
	if state := tx.Bucket([]byte(bucketName)); state != nil {
		return work(state)
	}
	name, _ := tx.Cursor().First()
	if format, ok := strings.CutPrefix(string(name), bucketPrefix); ok {
		return wire.Errorf(wire.Newer, "the ledger file %s has format %.20s, and this release reads format %d", f.path, format, wire.Format)
	}
	return f.newDamagedError("it holds no state")
}

func (f *file) view(ctx context.Context, create bool, work func(*bolt.Bucket) error) error {
	return f.withDatabase(ctx, create, func(db *bolt.DB) error {
		return db.View(func(tx *bolt.Tx) error { return f.withBucket(tx, work) })
	})
}

func (f *file) update(ctx context.Context, work func(*bolt.Bucket) error) error {
	return f.withDatabase(ctx, false, func(db *bolt.DB) error {
		if db.IsReadOnly() {
			return fmt.Errorf("the ledger file %s is read-only: %w", f.path, os.ErrPermission)
		}
		var valid bool
		err := db.Update(func(tx *bolt.Tx) error {
			err := f.withBucket(tx, work)
			valid = err == nil
			return err
		})
		if err != nil && valid {
			// The disk failed, perhaps only when asked to confirm the last write.
			return fmt.Errorf("%w: %w", ledger.ErrUnknownOutcome, err)
		}
		return err
	})
}
