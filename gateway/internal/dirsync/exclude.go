package dirsync

import (
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ignore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ingest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/localstate"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// maxPatternBytes limits a directory's encoded patterns, which each of its records holds.
const maxPatternBytes = 8 << 10

// isAtPath reports whether a Followed.Location is of the directory at path, on any machine.
func isAtPath(location, path string) bool { return strings.HasPrefix(location, path+" of ") }

func anchorPatterns(patterns []string, path, under string) []string {
	return ignore.Anchor(patterns, path, filepath.Base(path), strings.TrimSuffix(under, "/"))
}

// appendSavedPatterns appends those of the home's patterns for saved that patterns lacks.
func appendSavedPatterns(patterns []string, saved localstate.Followed) []string {
	for _, pattern := range anchorPatterns(convertStrings[string](saved.Exclude), string(saved.Path), string(saved.Under)) {
		if !slices.Contains(patterns, pattern) {
			patterns = append(patterns, pattern)
		}
	}
	return patterns
}

// collectStoredPatterns returns the patterns of the selected directories, and whether any
// of them has recorded its patterns.
func collectStoredPatterns(directories []document.Followed, isSelected func(document.Followed) bool) (patterns []string, found bool) {
	for _, d := range directories {
		if d.Exclude != "" && isSelected(d) {
			patterns, found = append(patterns, ignore.DecodePatterns(d.Exclude)...), true
		}
	}
	return patterns, found
}

// resolvePatterns sets the directory's patterns: the collection's, then those that only the
// home has, then those of Options.Exclude.
func (p *pass) resolvePatterns() error {
	directories := p.base.View.FollowedDirectories()
	patterns, found := collectStoredPatterns(directories, p.isOwned)
	if !found && p.saved == nil { // the identity or the host name may have changed
		patterns, found = collectStoredPatterns(directories, func(d document.Followed) bool { return isAtPath(d.Location, p.path) })
	}
	for _, saved := range p.followed {
		if string(saved.Path) == p.path || p.isAdopted(string(saved.Place), string(saved.Under)) {
			patterns, found = appendSavedPatterns(patterns, saved), true
		}
	}
	if p.ResetExclude {
		patterns = nil
	}
	p.arePatternsKnown = found || p.ResetExclude || len(p.Exclude) > 0
	p.exclude = anchorPatterns(append(patterns, p.Exclude...), p.path, p.under)
	if p.encodedExclude = ignore.EncodePatterns(p.exclude); len(p.encodedExclude) > maxPatternBytes {
		return errkind.Errorf(errkind.ErrInvalid, "the exclude patterns of %s take %d bytes, and the limit is %s; put them in a %s file, and give --reset-exclude",
			p.path, len(p.encodedExclude), humanize.IBytes(maxPatternBytes), ignore.FileName)
	}
	if _, err := ignore.CompilePatterns(p.exclude); err != nil {
		return errkind.Mark(errkind.ErrInvalid, err)
	}
	lookup := newPatternLookup(slices.DeleteFunc(directories, p.isOwned), p.followed)
	p.lookup = func(path, name string) []string {
		if path == p.path {
			return nil // p.exclude has them, unless they were reset
		}
		return lookup(path, name)
	}
	return nil
}

// newPatternLookup finds the patterns of each followed directory, by its path or its name.
func newPatternLookup(directories []document.Followed, followed []localstate.Followed) ignore.PatternLookup {
	return func(path, name string) []string {
		patterns, _ := collectStoredPatterns(directories, func(d document.Followed) bool {
			return isAtPath(d.Location, path) || snapshot.NormalizeName(d.Prefix) == snapshot.NormalizeName(name+"/")
		})
		if i := slices.IndexFunc(followed, func(f localstate.Followed) bool { return string(f.Path) == path }); i >= 0 {
			patterns = appendSavedPatterns(patterns, followed[i])
		}
		return patterns
	}
}

// isNested reports whether a Followed.Location is of a directory above or below path.
func isNested(location, path string) bool {
	for child := path; child != filepath.Dir(child); child = filepath.Dir(child) {
		if isAtPath(location, filepath.Dir(child)) {
			return true
		}
	}
	return strings.HasPrefix(location, path+string(filepath.Separator))
}

// requireKnownPatterns fails if the directory, or one above or below it, may have been synced
// before, with patterns that neither the home nor the collection has.
func (p *pass) requireKnownPatterns() error {
	if p.arePatternsKnown {
		return nil
	}
	directories := p.base.View.FollowedDirectories()
	for _, d := range directories {
		_, isStored := collectStoredPatterns(directories, func(other document.Followed) bool { return other.Location == d.Location })
		if !isStored && isNested(d.Location, p.path) && !slices.ContainsFunc(p.followed, func(f localstate.Followed) bool { return string(f.Place) == d.Location }) {
			return errkind.Errorf(ErrExcludeUnknown, "%s overlaps %s, which may have been synced with exclude patterns that neither this home nor the collection has, so nothing is changed", p.path, d.Location)
		}
	}
	for id := range p.base.View.IDs() {
		d := p.base.View.Document(id)
		if isAtPath(d.Followed.Location, p.path) || p.isAdopted(d.Followed.Location, d.Followed.Prefix) || p.isSalvagedFromTree(&d) {
			return errkind.Errorf(ErrExcludeUnknown, "%s may have been synced with exclude patterns, which neither this home nor the collection has, so nothing is changed", p.path)
		}
	}
	return nil
}

// isSalvagedFromTree reports whether d has lost its record, and may be of a scanned file.
func (p *pass) isSalvagedFromTree(d *document.Document) bool {
	if d.Origin != "" || d.Followed.Location != "" || len(d.Updates) > 0 || d.Modified == 0 { // sync always records a file time
		return false
	}
	for _, relPath, ok := strings.Cut(d.Name, "/"); ok; _, relPath, ok = strings.Cut(relPath, "/") {
		if f := p.tree.byPath[relPath]; f != nil && (f.size == d.Content.Size || d.Name == p.toDocumentName(f)) {
			return true
		}
	}
	return false
}

// storePatterns gives the records of the selected directories the encoded patterns.
func (s *Syncer) storePatterns(ctx context.Context, base *snapshot.Snapshot, encoded string, isSelected func(document.Followed) bool) error {
	if !slices.ContainsFunc(base.View.FollowedDirectories(), func(d document.Followed) bool { return d.Exclude != encoded && isSelected(d) }) {
		return nil
	}
	return s.rewriteFollowed(ctx, func(f *document.Followed) {
		if isSelected(*f) {
			f.Exclude = encoded
		}
	})
}

// ListSources returns the files at and below paths for add. Beside exclude, the patterns of
// a followed directory apply wherever a directory has its path or its name in the collection.
func (s *Syncer) ListSources(ctx context.Context, paths, exclude []string) ([]ingest.Source, error) {
	followed, err := s.Home.Followed()
	if err != nil {
		return nil, err
	}
	base, err := s.Editor.Writer.Snapshots.RefreshLazy(ctx, 0)
	if err != nil {
		return nil, errkind.Classify(err, "")
	}
	directories, err := base.View.ReadFollowedDirectories()
	if err != nil {
		return nil, errkind.Classify(err, "")
	}
	return ingest.Walk(ctx, paths, s.Home.OwnPaths(), exclude, newPatternLookup(directories, followed))
}
