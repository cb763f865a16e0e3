package snapshot

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"sync"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/builder"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/localstate"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
)

// A catalogFile reads an encoded catalog from the local repository, or from the store
// once that copy proves missing or damaged.
type catalogFile struct {
	manager *Manager
	key     *keys.Key
	object  objectstore.Object
	cacheID wire.Salt

	mu        sync.Mutex
	plaintext *io.SectionReader // nil until it is needed
	local     *os.File          // behind plaintext, if that is the local copy
}

func (m *Manager) newCatalogFile(key *keys.Key, s wire.Segment) *catalogFile {
	return &catalogFile{manager: m, key: key, object: objectstore.Manifest(s), cacheID: localstate.CacheID(s)}
}

// OpenSegment opens the manifest of s.
func (m *Manager) OpenSegment(ctx context.Context, key *keys.Key, s wire.Segment) (segment reader.Segment, err error) {
	segment, file := reader.Segment{Segment: s, Keys: key.Segment(s.Salt)}, m.newCatalogFile(key, s)
	// The size is authentic once any block has been decrypted.
	if _, err = file.readAt(ctx, make([]byte, 1), 0); err == nil {
		segment.Manifest, err = reader.OpenManifest(file, file.plaintext.Size(), file.fetchForwardObject)
	}
	if err == nil {
		segment.Manifest.SetMaxKeywords(m.MaxKeywords)
	}
	return segment, errkind.Classify(err, "")
}

// largeCatalogSize is the size above which a new catalog's records are freed until they are needed.
const largeCatalogSize = 8 << 20

// CacheSegment saves the catalog of built in the local repository, and returns the segment for a
// view. A large one has only its vocabulary, so Open opens it again.
func (m *Manager) CacheSegment(key *keys.Key, built *builder.Segment) reader.Segment {
	file, encoded := m.newCatalogFile(key, built.Segment), built.EncodeCatalog()
	if file.saveCatalog(encoded) && len(encoded) > largeCatalogSize {
		return built.OpenVocabulary()
	}
	segment := built.Open(file, file.fetchForwardObject)
	segment.Manifest.SetMaxKeywords(m.MaxKeywords)
	return segment
}

// RepairCatalog reads the whole local copy of a catalog, and reports whether it had to be replaced.
func (m *Manager) RepairCatalog(ctx context.Context, key *keys.Key, s wire.Segment) bool {
	f := m.newCatalogFile(key, s)
	defer f.close()
	if f.openCatalog() {
		if n, err := io.Copy(io.Discard, f.plaintext); n > 0 && err == nil {
			return false
		}
	}
	return f.downloadCatalog(ctx) == nil
}

// fetchForwardObject reads an object of the forward index, which is not cached on disk.
func (f *catalogFile) fetchForwardObject(o document.Object) ([]byte, error) {
	return f.manager.Store.FetchBytes(context.Background(), f.key, objectstore.ForwardIndex(o))
}

// ReadAt serves a catalog's lookups, which have no context.
func (f *catalogFile) ReadAt(p []byte, offset int64) (int, error) {
	return f.readAt(context.Background(), p, offset)
}

func (f *catalogFile) readAt(ctx context.Context, p []byte, offset int64) (int, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.plaintext != nil || f.openCatalog() {
		if n, err := f.plaintext.ReadAt(p, offset); err == nil {
			return n, nil
		}
	}
	if err := f.downloadCatalog(ctx); err != nil {
		return 0, err
	}
	return f.plaintext.ReadAt(p, offset)
}

func (f *catalogFile) openCatalog() bool {
	f.local, f.plaintext = f.openCached(f.cacheID)
	return f.local != nil
}

// openCached opens a file of the local repository and its plaintext, or returns nils.
func (f *catalogFile) openCached(id wire.Salt) (*os.File, *io.SectionReader) {
	file, err := f.manager.Repository.Open(id)
	if err != nil {
		return nil, nil
	}
	size, _ := file.Seek(0, io.SeekEnd) // after a failure, no read succeeds
	return file, f.key.DecryptBlocks(id, file, size)
}

func (f *catalogFile) saveCached(id wire.Salt, plaintext []byte) error {
	return f.manager.Repository.Save(id, func(w io.Writer) error { return f.key.EncryptBlocks(w, id, plaintext) })
}

// downloadCatalog copies the store's object to the local repository or, failing that, to memory.
func (f *catalogFile) downloadCatalog(ctx context.Context) error {
	encoded, err := f.manager.Store.FetchBytes(ctx, f.key, f.object)
	if err != nil {
		return err
	}
	f.closeLocked()
	if !f.saveCatalog(encoded) || !f.openCatalog() {
		f.plaintext = io.NewSectionReader(bytes.NewReader(encoded), 0, int64(len(encoded)))
	}
	return nil
}

func (f *catalogFile) saveCatalog(encoded []byte) bool {
	err := f.saveCached(f.cacheID, encoded)
	// A compaction in another process removes unfinished files.
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		f.manager.Report.Notice("the local repository cannot keep a manifest, so it will be fetched again: %v", err)
	}
	return err == nil
}

// LoadSummary implements reader.SummaryCache.
func (f *catalogFile) LoadSummary() []byte {
	file, plaintext := f.openCached(localstate.SummaryID(f.cacheID))
	if file == nil {
		return nil
	}
	defer file.Close() //nolint:errcheck // it was only read
	data, err := io.ReadAll(plaintext)
	if err != nil {
		return nil
	}
	return data
}

// SaveSummary implements reader.SummaryCache.
func (f *catalogFile) SaveSummary(data []byte) {
	// If this fails, as in a read-only home, the next process scans the records again.
	_ = f.saveCached(localstate.SummaryID(f.cacheID), data)
}

func (f *catalogFile) closeLocked() {
	if f.local != nil {
		_ = f.local.Close() // it was only read
	}
	f.local, f.plaintext = nil, nil
}

// close releases the file. The file of a segment that a merge has replaced may still be
// in use by a search, and is left to the garbage collector.
func (f *catalogFile) close() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.closeLocked()
}
