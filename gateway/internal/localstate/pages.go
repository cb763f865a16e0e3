package localstate

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fsutil"
)

// pagesSuffix ends the name of a file that caches a segment's pages of cells, as the
// ledger has them.
const pagesSuffix = ".pages"

func formatPagesName(s wire.Segment) string { return s.Salt.String() + pagesSuffix }

// StatPages returns the size of a segment's cached pages, or zero if there are none.
func (r Repository) StatPages(s wire.Segment) int64 {
	info, err := os.Stat(filepath.Join(r.Dir, formatPagesName(s)))
	if err != nil {
		return 0
	}
	return info.Size()
}

// OpenPages opens a segment's cached pages, which the caller must verify.
func (r Repository) OpenPages(s wire.Segment) (*os.File, error) {
	return fsutil.Open(filepath.Join(r.Dir, formatPagesName(s)))
}

// SavePages caches the pages of a segment of head. It also prunes, since a head that
// only one of several organisations shows is never pinned.
func (r Repository) SavePages(head *wire.Head, s wire.Segment, data []byte) error {
	if err := os.MkdirAll(r.Dir, 0o700); err != nil {
		return err
	}
	r.prunePages(head)
	return fsutil.Replace(filepath.Join(r.Dir, formatPagesName(s)), data, false)
}

// prunePages deletes the cached pages of segments that head does not name. A file that
// it fails to delete is left for the next call.
func (r Repository) prunePages(head *wire.Head) {
	entries, _ := os.ReadDir(r.Dir)
	for _, e := range entries {
		isLive := slices.ContainsFunc(head.Segments, func(s wire.Segment) bool { return formatPagesName(s) == e.Name() })
		if !isLive && strings.HasSuffix(e.Name(), pagesSuffix) {
			_ = os.Remove(filepath.Join(r.Dir, e.Name()))
		}
	}
}
