package dirsync

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"io/fs"
	"maps"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ingest"
)

// A fileStat is the metadata that changes when a file does. No program can set changed back,
// but not every system has it, or the inode.
type fileStat struct {
	size, modified, changed int64
	inode                   uint64
}

func newFileStat(info fs.FileInfo) fileStat {
	stat := fileStat{size: info.Size(), modified: document.EncodeFileTime(info.ModTime())}
	stat.changed, stat.inode = getChangeInfo(info)
	return stat
}

// A hashCacheEntry is a digest of a file's path, stat and content hash. It stays valid whatever
// happens to the collection, and reveals neither the name nor the hash.
type hashCacheEntry [16]byte

func newHashCacheEntry(f *file, hash wire.Digest) hashCacheEntry {
	encoded := append(make([]byte, 0, 256), hash[:]...)
	for _, n := range [...]uint64{uint64(f.size), uint64(f.modified), uint64(f.changed), f.inode} {
		encoded = binary.BigEndian.AppendUint64(encoded, n)
	}
	sum := sha256.Sum256(append(encoded, f.relPath...))
	return hashCacheEntry(sum[:])
}

// A hashCache holds the entries that the previous pass saved.
type hashCache struct {
	entries  map[hashCacheEntry]bool
	loadTime time.Time // precedes every stat of this pass
}

// loadHashCache sets p.hashCache. With p.Compare, it starts empty.
func (p *pass) loadHashCache() {
	const entrySize = len(hashCacheEntry{})
	data := p.Home.Repository.ReadHashCache(p.path)
	p.hashCache = &hashCache{make(map[hashCacheEntry]bool, len(data)/entrySize), time.Now()}
	for ; !p.Compare && len(data) >= entrySize; data = data[entrySize:] {
		p.hashCache.entries[hashCacheEntry(data)] = true
	}
}

// findHash returns the first of candidates that f is known to have, or zero.
func (c *hashCache) findHash(f *file, candidates ...wire.Digest) wire.Digest {
	for _, hash := range candidates {
		if hash != (wire.Digest{}) && c.entries[newHashCacheEntry(f, hash)] {
			return hash
		}
	}
	return wire.Digest{}
}

// isCacheable reports whether any write to f since c.loadTime would have changed its stat.
// A write within the same tick of the file system's clock would not.
func (c *hashCache) isCacheable(f *file) bool {
	lastWrite, tick := cmp.Or(f.changed, f.modified), 20*time.Millisecond
	if lastWrite%int64(time.Second) == 0 {
		tick = 2 * time.Second
	}
	return lastWrite < c.loadTime.Add(-tick).UnixNano()
}

// saveHashCache saves the entries for the next pass, if they have changed. If the scan could
// not see some files, it keeps the old entries too.
func (p *pass) saveHashCache() {
	entries := make(map[hashCacheEntry]bool, len(p.tree.files))
	if p.tree.hasSkipReason(reasonChanging, reasonUnreadable, reasonUnmounted) {
		maps.Copy(entries, p.hashCache.entries)
	}
	for _, f := range p.tree.files {
		if f.hash != (wire.Digest{}) && p.hashCache.isCacheable(f) {
			entries[newHashCacheEntry(f, f.hash)] = true
		}
	}
	if p.DryRun || len(entries) > 0 && maps.Equal(entries, p.hashCache.entries) {
		return
	}
	var data []byte
	for entry := range entries {
		data = append(data, entry[:]...)
	}
	if err := p.Home.Repository.SaveHashCache(p.path, data); err != nil {
		p.Report.Notice("the local repository cannot record the files' times, so the next sync reads them again: %v", err)
	}
}

const maxConcurrentHashes = 4

// hashFiles hashes those of files whose hashes are unknown.
func (p *pass) hashFiles(ctx context.Context, files []*file) error {
	files = slices.DeleteFunc(slices.Clone(files), func(f *file) bool { return f.hasFailed || f.hash != wire.Digest{} })
	errs := make([]error, len(files))
	var group errgroup.Group
	var doneCount atomic.Int64
	group.SetLimit(maxConcurrentHashes)
	for i := 0; i < len(files) && ctx.Err() == nil; i++ {
		group.Go(func() error {
			files[i].hash, errs[i] = ingest.HashFile(ctx, p.toDiskPath(files[i].relPath))
			p.Report.Progress("comparing", int(doneCount.Add(1)), len(files))
			return nil
		})
	}
	if err := cmp.Or(group.Wait(), ctx.Err()); err != nil {
		return err
	}
	for i, f := range files {
		if p.result.Read++; errs[i] != nil {
			p.failFile(f, errs[i])
		}
	}
	return nil
}
