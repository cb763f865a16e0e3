package dirsync

import (
	"cmp"
	"context"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ignore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/localstate"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// A directory is a followed directory on disk, with its settings.
type directory struct {
	path     string // absolute, with no symbolic links
	under    string // as in a record's Followed
	location string // likewise
	mounts   map[string]bool

	exclude          []string
	encodedExclude   string               // as in a record's Followed
	arePatternsKnown bool                 // some record, the home or the options give them
	lookup           ignore.PatternLookup // of the other followed directories

	saved       *localstate.Followed // nil if the home does not follow the directory yet
	predecessor *localstate.Followed // the directory that it replaces, if this member followed that
}

func (d *directory) toDiskPath(relPath string) string {
	return filepath.Join(d.path, filepath.FromSlash(relPath))
}

func (d *directory) toDocumentName(f *file) string { return d.under + f.relPath }

// toFollowed returns the Followed field of the directory's documents.
func (d *directory) toFollowed() document.Followed {
	return document.Followed{Prefix: d.under, Location: d.location, Exclude: d.encodedExclude}
}

// getOrigin returns the Origin that add would record for the directory's files, or "" if
// their paths do not end with their names.
func (d *directory) getOrigin() string {
	if origin, ok := strings.CutSuffix(filepath.ToSlash(d.path)+"/", "/"+d.under); ok {
		return origin + "/"
	}
	return ""
}

// resolvePath returns the canonical form of typedPath.
func resolvePath(typedPath string) (string, error) {
	if typedPath == "" {
		return "", errkind.Errorf(errkind.ErrInvalid, "the folder's path is empty")
	}
	path, err := filepath.EvalSymlinks(typedPath)
	if err != nil {
		return filepath.Abs(typedPath) // the home may still follow it
	}
	if !filepath.IsAbs(path) {
		workingDirectory, err := os.Getwd()
		if err == nil {
			workingDirectory, err = filepath.EvalSymlinks(workingDirectory)
		}
		if err != nil {
			return "", err
		}
		path = filepath.Join(workingDirectory, path)
	}
	// Some file systems accept a name in another case or Unicode form.
	entries, _ := os.ReadDir(filepath.Dir(path))
	for _, entry := range entries {
		listed := filepath.Join(filepath.Dir(path), entry.Name())
		if entry.IsDir() && strings.EqualFold(snapshot.NormalizeName(entry.Name()), snapshot.NormalizeName(filepath.Base(path))) && isSameFile(listed, path) {
			return listed, nil
		}
	}
	return path, nil
}

func isSameFile(a, b string) bool {
	aInfo, aErr := os.Stat(a)
	bInfo, bErr := os.Stat(b)
	return aErr == nil && bErr == nil && os.SameFile(aInfo, bInfo)
}

// findFollowed returns the index in followed of the directory at path, or -1.
func findFollowed(followed []localstate.Followed, path string) int {
	if i := slices.IndexFunc(followed, func(f localstate.Followed) bool { return string(f.Path) == path }); i >= 0 {
		return i
	}
	return slices.IndexFunc(followed, func(f localstate.Followed) bool { return isSameFile(string(f.Path), path) })
}

// hasOverlap reports whether one of two directory names in the collection equals or contains the other.
func hasOverlap(a, b string) bool {
	a, b = snapshot.NormalizeName(a), snapshot.NormalizeName(b)
	return strings.HasPrefix(a, b) || strings.HasPrefix(b, a)
}

func newNameTakenError(under, location string) error {
	return errkind.Errorf(ErrNameTaken, "%q in the collection follows another folder, %s", strings.TrimSuffix(under, "/"), location)
}

func newNotFollowedError(path string) error {
	return errkind.Errorf(errkind.ErrNotFound, "this home does not follow %s", path)
}

// identifyDirectory completes p.directory, of which only the path is set.
func (p *pass) identifyDirectory() (err error) {
	if p.followed, err = p.Home.Followed(); err != nil {
		return err
	}
	p.location, p.mounts = p.Editor.FormatLocation(p.path), map[string]bool{}
	if i := findFollowed(p.followed, p.path); i >= 0 {
		p.saved, p.location, p.under = &p.followed[i], string(p.followed[i].Place), string(p.followed[i].Under)
		for _, mount := range p.saved.Mounts {
			p.mounts[string(mount)] = true
		}
	} else if p.watcher != nil {
		return newNotFollowedError(p.path)
	} else {
		p.under = p.findPreviousPrefix()
	}
	isNew := p.under == ""
	for _, other := range p.followed {
		if relPath, err := filepath.Rel(string(other.Path), p.path); isNew && p.Under == "" && err == nil && filepath.IsLocal(relPath) {
			return errkind.Errorf(errkind.ErrInvalid, "%s lies in the followed folder %s, and would duplicate its documents; sync that, or this one under a name of its own", p.path, string(other.Path))
		}
	}
	if p.Under != "" || isNew {
		name := snapshot.CleanName(cmp.Or(p.Under, filepath.Base(p.path)))
		if snapshot.CheckName(name) != nil {
			return errkind.Errorf(errkind.ErrInvalid, "%q cannot be the name of a folder in the collection; sync it under another name", cmp.Or(p.Under, p.path))
		}
		p.under = p.base.ResolveName(name + "/")
	}
	if isNew {
		if err := p.resolveRename(); err != nil {
			return err
		}
	}
	if err := p.resolvePatterns(); err != nil {
		return err
	}
	_, err = p.insertInto(p.followed)
	return err
}

// findPreviousPrefix returns the Followed.Prefix of most documents from p.location, or "" if there
// are none. A kept document may still have an older prefix.
func (p *pass) findPreviousPrefix() (under string) {
	counts := map[string]int{}
	for id := range p.base.View.IDs() {
		if d := p.base.View.Document(id); d.Followed.Location == p.location && d.Trashed == 0 {
			if counts[d.Followed.Prefix]++; counts[d.Followed.Prefix] >= counts[under] {
				under = d.Followed.Prefix
			}
		}
	}
	return under
}

// insertInto returns followed with p's directory in it. With p.Adopt, that replaces a
// directory of the same name.
func (p *pass) insertInto(followed []localstate.Followed) ([]localstate.Followed, error) {
	all := []localstate.Followed{p.toSettings()}
	for _, other := range followed {
		switch {
		case string(other.Path) == p.path, p.Adopt && string(other.Under) == p.under, p.predecessor != nil && other.Path == p.predecessor.Path:
		case hasOverlap(string(other.Under), p.under):
			return nil, newNameTakenError(string(other.Under), string(other.Path))
		default:
			all = append(all, other)
		}
	}
	slices.SortFunc(all, func(a, b localstate.Followed) int { return cmp.Compare(a.Under, b.Under) })
	return all, nil
}

// toSettings returns what the home saves for the directory.
func (d *directory) toSettings() localstate.Followed {
	return localstate.Followed{
		Path: localstate.RawString(d.path), Under: localstate.RawString(d.under), Place: localstate.RawString(d.location),
		Exclude: convertStrings[localstate.RawString](d.exclude), Mounts: convertStrings[localstate.RawString](slices.Sorted(maps.Keys(d.mounts))),
	}
}

// Forget stops following the directory at typedPath, which need not exist, and drops its patterns.
func (s *Syncer) Forget(ctx context.Context, typedPath string) error {
	path, err := resolvePath(typedPath)
	if err != nil {
		return err
	}
	var location string
	err = s.Home.ChangeFollowed(ctx, func(followed []localstate.Followed) ([]localstate.Followed, error) {
		i := findFollowed(followed, path)
		if i < 0 {
			return nil, newNotFollowedError(path)
		}
		location = string(followed[i].Place)
		return slices.Delete(followed, i, i+1), nil
	})
	if err != nil {
		return err
	}
	// A member who is offline, or no longer a writer, can still stop following.
	base, err := s.Editor.Writer.Snapshots.Refresh(ctx, 0)
	if err == nil {
		err = s.storePatterns(ctx, base, ignore.EncodePatterns(nil), func(d document.Followed) bool { return d.Location == location })
	}
	if err != nil {
		s.Report.Notice("the collection keeps the exclude patterns of %s: %v", path, err)
	}
	return nil
}

func convertStrings[To, From ~string](list []From) (converted []To) {
	for _, s := range list {
		converted = append(converted, To(s))
	}
	return converted
}
