package localstate

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/migrate"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fsutil"
)

// A Repository is the paper's LR: the pinned head, and caches of the
// catalogs and of pages. The key, the ledger and the store can rebuild all of it, so nothing
// here waits for the disk. Several processes may use it at once.
type Repository struct{ Dir string }

const (
	pinFile       = "head"
	catalogSuffix = ".manifest"
)

// A pin that is there and gives no head may have been of any head, so neither of these
// is a missing pin.
var (
	ErrPinDamaged    = errors.New("the pinned head in the local repository is damaged")
	ErrPinUnreadable = errors.New("the pinned head cannot be read, so a rollback would go unnoticed")
)

// Pinned returns the newest head that this home has verified, or nil if there is no pin.
func (r Repository) Pinned() (*wire.Head, error) {
	data, err := fsutil.Read(filepath.Join(r.Dir, pinFile))
	switch n := len(data) - sha256.Size; {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ENOTDIR):
		return nil, nil
	case err != nil:
		return nil, fmt.Errorf("%w: %w", ErrPinUnreadable, err)
	case n < 0 || sha256.Sum256(data[:n]) != [sha256.Size]byte(data[n:]):
		return nil, ErrPinDamaged
	default:
		return migrate.ParseHead(data[:n])
	}
}

// A PinReader is Pinned for frequent calls. It reads the pin again unless the file
// is the same, and was old enough then for a change to show in its modification time.
type PinReader struct{ last atomic.Pointer[cachedPin] }

type cachedPin struct {
	file os.FileInfo
	head *wire.Head
}

// Pinned returns r.Pinned(). The caller must not change the head.
func (p *PinReader) Pinned(r Repository) (*wire.Head, error) {
	const maxTimestampGranularity = 3 * time.Second
	now := time.Now()
	file, err := os.Stat(filepath.Join(r.Dir, pinFile))
	if err != nil {
		return r.Pinned()
	}
	if last := p.last.Load(); last != nil && os.SameFile(file, last.file) && file.ModTime().Equal(last.file.ModTime()) {
		return last.head, nil
	}
	head, err := r.Pinned()
	if head != nil && err == nil && now.Sub(file.ModTime()) > maxTimestampGranularity {
		p.last.Store(&cachedPin{file, head})
	}
	return head, err
}

// Pin records a confirmed head unless a newer one is pinned, and drops the
// catalogs that the head has replaced. It replaces a damaged pin, but not an unreadable one.
func (r Repository) Pin(ctx context.Context, head *wire.Head) error {
	return r.writePin(ctx, head, false)
}

// Repin is Pin for the head of a recovery or a repair, whatever was pinned.
func (r Repository) Repin(ctx context.Context, head *wire.Head) error {
	return r.writePin(ctx, head, true)
}

func (r Repository) writePin(ctx context.Context, head *wire.Head, always bool) error {
	// Checked without the lock too, which a read-only home may be unable to create.
	if pinned, _ := r.Pinned(); !always && pinned != nil && pinned.Seq >= head.Seq {
		return nil
	}
	if err := os.MkdirAll(r.Dir, 0o700); err != nil {
		return err
	}
	unlock, err := fsutil.Lock(ctx, filepath.Join(r.Dir, "lock"))
	if err != nil {
		return err
	}
	defer unlock()
	if pinned, err := r.Pinned(); !always && !errors.Is(err, ErrPinDamaged) && (err != nil || pinned != nil && pinned.Seq >= head.Seq) {
		return err
	}
	data := head.Marshal()
	sum := sha256.Sum256(data)
	if err := fsutil.Replace(filepath.Join(r.Dir, pinFile), append(data, sum[:]...), false); err != nil {
		return err
	}
	return r.pruneCaches(head)
}

// CacheID names and keys the local copy of a segment's catalog, by its digest.
func CacheID(s wire.Segment) wire.Salt { return wire.Salt(s.Manifest[:]) }

// SummaryID names and keys the cached record summary of the catalog with the given CacheID.
// The prefix must change with the summary's content, since a key never encrypts two plaintexts.
func SummaryID(cacheID wire.Salt) wire.Salt {
	sum := sha256.Sum256(append([]byte("summary/1/"), cacheID[:]...))
	return wire.Salt(sum[:])
}

func (r Repository) pruneCaches(head *wire.Head) error {
	r.prunePages(head)
	live := map[string]bool{}
	for _, s := range head.Segments {
		id := CacheID(s)
		live[id.String()+catalogSuffix], live[SummaryID(id).String()+catalogSuffix] = true, true
	}
	entries, err := os.ReadDir(r.Dir)
	for _, e := range entries {
		stale := strings.HasSuffix(e.Name(), catalogSuffix) && !live[e.Name()]
		if strings.HasSuffix(e.Name(), fsutil.TempSuffix) {
			// Another process may be writing it, unless it is old or a compaction
			// has just ended every update in flight.
			info, err := e.Info()
			stale = err == nil && (time.Since(info.ModTime()) > time.Hour || head.Change.Kind == wire.KindCompact)
		}
		if stale {
			_ = os.Remove(filepath.Join(r.Dir, e.Name())) // or the next pin will
		}
	}
	return err
}

func (r Repository) getCatalogPath(id wire.Salt) string {
	return filepath.Join(r.Dir, id.String()+catalogSuffix)
}

// Save caches an encrypted catalog.
func (r Repository) Save(id wire.Salt, encrypt func(io.Writer) error) error {
	if err := os.MkdirAll(r.Dir, 0o700); err != nil {
		return err
	}
	return fsutil.ReplaceWith(r.getCatalogPath(id), false, encrypt)
}

// Open opens a cached encrypted catalog.
func (r Repository) Open(id wire.Salt) (*os.File, error) { return fsutil.Open(r.getCatalogPath(id)) }
