package ingest

import (
	"cmp"
	"context"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ignore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// Walk returns the sources at and below paths. Within a directory it skips symbolic links,
// special files, and the collection's own files at ownPaths. It omits what an ignore.Scope
// with the patterns of exclude and of lookup excludes.
func Walk(ctx context.Context, paths, ownPaths, exclude []string, lookup ignore.PatternLookup) ([]Source, error) {
	if _, err := ignore.CompilePatterns(exclude); err != nil {
		return nil, errkind.Mark(errkind.ErrInvalid, err)
	}
	w := walker{seen: map[string]fs.FileInfo{}, ownFiles: StatOwnFiles(ownPaths), mayOverlap: len(paths) > 1}
	w.workingDirectory, _ = os.Getwd() // without it, origins are relative
	for _, root := range paths {
		info, err := os.Stat(root)
		scope, exclusion, scopeErr := ignore.NewScope(ignore.Root{
			Path: root, Name: snapshot.CleanName(root), IsDirectory: err == nil && info.IsDir(), Lookup: lookup, Patterns: exclude, IsArgumentMatched: true,
		})
		switch {
		case exclusion.IsOwn:
			w.addRejected(root, root, skipError{reason: "it matches " + exclusion.Pattern})
		case scopeErr != nil && err == nil && !w.ownFiles.Has(info):
			// The caller did not ask to exclude it, so a script must not assume that it is stored.
			w.addRejected(root, root, errkind.Mark(errkind.ErrInvalid, scopeErr))
		default:
			w.visitFile(ctx, root, "", scope, info, err)
		}
	}
	return w.sources, ctx.Err()
}

// OwnFiles are the files and directories that a collection consists of.
type OwnFiles []fs.FileInfo

// StatOwnFiles returns the files at paths, under the names that symbolic links lead to.
func StatOwnFiles(paths []string) (own OwnFiles) {
	for _, path := range paths {
		if target, err := filepath.EvalSymlinks(path); err == nil && path != "" {
			path = target
		}
		if info, err := os.Stat(path); err == nil {
			own = append(own, info)
		}
	}
	return own
}

// Has reports whether info describes one of the files.
func (own OwnFiles) Has(info fs.FileInfo) bool {
	return slices.ContainsFunc(own, func(other fs.FileInfo) bool { return os.SameFile(other, info) })
}

// GetSkipReason says why a directory entry is skipped, or returns "" if it is not.
func (own OwnFiles) GetSkipReason(info fs.FileInfo) string {
	switch {
	case own.Has(info):
		return "it is the collection's own"
	case info.Mode()&fs.ModeSymlink != 0:
		return "it is a symbolic link, which is followed only when named"
	case !info.IsDir() && !info.Mode().IsRegular():
		return errNotRegular.Error()
	}
	return ""
}

// openUnlessOwn opens file, or fails with a skipError if it is one of own.
func (own OwnFiles) openUnlessOwn(file string) (openedFile, error) {
	return openFile(file, func(info fs.FileInfo) error {
		if own.Has(info) {
			return skipError{reason: own.GetSkipReason(info), name: file}
		}
		return nil
	})
}

type walker struct {
	workingDirectory string
	ownFiles         OwnFiles
	mayOverlap       bool                   // several paths were given
	seen             map[string]fs.FileInfo // by normalised name
	sources          []Source
	lastOptions      *sourceOptions
}

// visitFile handles file, which is at relativePath below a root, given the results of its stat.
func (w *walker) visitFile(ctx context.Context, file, relativePath string, scope ignore.Scope, info fs.FileInfo, err error) {
	name := snapshot.CleanName(file)
	normalized := snapshot.NormalizeName(name)
	switch {
	case ctx.Err() != nil:
	case err != nil:
		w.addRejected(file, file, StripPath(err))
	case w.ownFiles.Has(info):
		w.addRejected(file, file, skipError{reason: w.ownFiles.GetSkipReason(info)})
	case info.IsDir():
		w.visitDirectory(ctx, file, relativePath, scope)
	case !info.Mode().IsRegular() && relativePath == "":
		w.addRejected(name, file, errNotRegular)
	case !info.Mode().IsRegular():
		w.addRejected(name, file, skipError{reason: w.ownFiles.GetSkipReason(info)})
	case w.seen[normalized] != nil && os.SameFile(w.seen[normalized], info): // named twice
	default:
		if w.mayOverlap || snapshot.HasVariants(name) {
			w.seen[normalized] = info
		}
		w.addFile(name, file)
	}
}

func (w *walker) visitDirectory(ctx context.Context, directory, relativePath string, scope ignore.Scope) {
	entries, err := os.ReadDir(directory)
	scope, scopeErr := scope.Enter(relativePath)
	if scopeErr != nil {
		w.addRejected(directory, directory, cmp.Or(StripPath(err), errkind.Mark(errkind.ErrInvalid, scopeErr)))
		return
	}
	prefix := strings.TrimSuffix(directory, string(filepath.Separator)) + string(filepath.Separator)
	for _, entry := range entries {
		file, relativePath := prefix+entry.Name(), path.Join(relativePath, entry.Name())
		if exclusion := scope.FindExclusion(relativePath, entry.IsDir()); exclusion.Pattern == "" {
			info, err := entry.Info()
			w.visitFile(ctx, file, relativePath, scope, info, err)
		} else if !exclusion.IsOwn {
			w.addRejected(snapshot.CleanName(file), file, skipError{reason: "it matches " + exclusion.Pattern, outcome: Excluded})
		}
	}
	if err != nil {
		w.addRejected(directory, directory, StripPath(err))
	}
}

func (w *walker) addRejected(name, file string, err error) {
	w.sources = append(w.sources, Source{name, file, &sourceOptions{err: err}})
}

// addFile adds a regular file. Its origin is the part of its absolute path that name omits.
func (w *walker) addFile(name, file string) {
	absolute := file
	if !filepath.IsAbs(file) {
		absolute = filepath.Join(w.workingDirectory, file)
	}
	if origin := strings.TrimSuffix(filepath.ToSlash(filepath.Clean(absolute)), name); w.lastOptions == nil || w.lastOptions.Origin != origin {
		w.lastOptions = &sourceOptions{Origin: origin, open: w.ownFiles.openUnlessOwn}
	}
	if strings.HasSuffix(file, name) {
		name = file[len(file)-len(name):] // shares the string's memory
	}
	w.sources = append(w.sources, Source{name, file, w.lastOptions})
}
