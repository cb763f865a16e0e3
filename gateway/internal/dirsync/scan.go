package dirsync

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ignore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ingest"
)

// A file is a regular file of the synced directory.
type file struct {
	relPath string // within the directory, with slashes
	fileStat
	mode fs.FileMode

	hash        wire.Digest      // zero until it is known
	doc         *trackedDocument // that it is bound to, or nil
	hasFailed   bool
	needsRepair bool // a document has its content, but not intact in the store
}

// A tree is the result of a scan. Its maps are keyed by relative path.
type tree struct {
	root     fs.FileInfo
	ownFiles ingest.OwnFiles
	files    []*file
	byPath   map[string]*file
	skipped  map[string]skipReason // nothing is known at or below these paths
	isEmpty  map[string]bool       // directories with no entry at all
	mounts   map[string]bool

	linkErr error // a file is excluded only along the symbolic link that the directory was named by
}

// A skipReason says why the documents at and below a path are left as they are.
type skipReason string

const (
	reasonExcluded   skipReason = "its file is excluded now"
	reasonNotRegular skipReason = "what is in its file's place is skipped"
	reasonOwnFile    skipReason = "its file is part of the collection itself"
	reasonUnreadable skipReason = "its file cannot be read"
	reasonUnmounted  skipReason = "its folder may not be mounted"
	reasonChanging   skipReason = "its file is being changed"
)

// getSkipReason returns why relPath or a directory above it is skipped, or "".
func (t *tree) getSkipReason(relPath string) skipReason {
	for ; len(t.skipped) > 0; relPath = path.Dir(relPath) {
		if reason := t.skipped[relPath]; reason != "" || path.Dir(relPath) == relPath {
			return reason
		}
	}
	return ""
}

// hasSkipReason reports whether any path is skipped for one of reasons.
func (t *tree) hasSkipReason(reasons ...skipReason) bool {
	for _, reason := range t.skipped {
		if slices.Contains(reasons, reason) {
			return true
		}
	}
	return false
}

// scanTree lists the directory's files into p.tree. It reads only pattern files.
func (p *pass) scanTree(ctx context.Context) (err error) {
	p.tree = &tree{
		ownFiles: ingest.StatOwnFiles(p.Home.OwnPaths()), byPath: map[string]*file{}, skipped: map[string]skipReason{}, isEmpty: map[string]bool{}, mounts: map[string]bool{},
	}
	if p.tree.root, err = os.Stat(p.path); err == nil {
		if parent, err := os.Stat(filepath.Dir(p.path)); err == nil && getDevice(parent) != getDevice(p.tree.root) {
			p.tree.mounts["."] = true
		}
		err = p.scanRoot(ctx)
	}
	if err != nil && ctx.Err() == nil {
		return fmt.Errorf("nothing of %s is changed: %w", p.path, err)
	}
	p.watcher.setIgnoredPaths(&p.directory, p.tree)
	return ctx.Err()
}

// scanRoot scans the directory under the patterns of those above it.
func (p *pass) scanRoot(ctx context.Context) error {
	for child := p.path; child != filepath.Dir(child); child = filepath.Dir(child) {
		if p.isPatternFileChanging(filepath.Dir(child)) {
			p.tree.skipped["."] = reasonChanging
			return nil
		}
	}
	scope, _, err := ignore.NewScope(ignore.Root{Path: p.typedPath, KnownPath: p.path, Name: path.Clean(p.under), IsDirectory: true, Lookup: p.lookup, Patterns: p.exclude})
	if err != nil {
		return errkind.Mark(errkind.ErrInvalid, err)
	}
	if err := p.scanDirectory(ctx, ".", p.tree.root, scope); err != nil {
		return err
	}
	return p.tree.linkErr
}

// isPatternFileChanging reports whether the ignore.FileName in diskPath may be partly written.
// Half of the patterns would let in what the rest keep out.
func (p *pass) isPatternFileChanging(diskPath string) bool {
	if p.watcher == nil {
		return false
	}
	patternFile := filepath.Join(diskPath, ignore.FileName)
	info, err := os.Stat(patternFile)
	return err == nil && p.watcher.deferIfRecent(patternFile, info.ModTime())
}

// scanDirectory fails if the directory at relPath cannot be listed, or its patterns cannot be read.
func (p *pass) scanDirectory(ctx context.Context, relPath string, info fs.FileInfo, scope ignore.Scope) error {
	p.Report.Progress("looking", 0, 1)
	diskPath, prefix := p.toDiskPath(relPath), relPath+"/"
	if p.watcher.addDirectory(diskPath); relPath == "." {
		prefix = ""
	}
	entries, err := os.ReadDir(diskPath)
	if err != nil {
		return ingest.StripPath(err)
	}
	if p.isPatternFileChanging(diskPath) {
		p.tree.skipped[relPath] = reasonChanging
		return nil
	}
	if scope, err = scope.Enter(relPath); err != nil {
		return errkind.Mark(errkind.ErrInvalid, err)
	}
	if len(entries) == 0 {
		p.tree.isEmpty[relPath] = true
	}
	for i := 0; i < len(entries) && ctx.Err() == nil; i++ {
		entryPath := prefix + entries[i].Name()
		if err := p.scanEntry(ctx, entryPath, entries[i], info, scope); err != nil {
			p.tree.skipped[entryPath] = reasonUnreadable
			p.result.addFailure(p.under+entryPath, err)
		}
	}
	return nil
}

func (p *pass) scanEntry(ctx context.Context, relPath string, entry fs.DirEntry, parent fs.FileInfo, scope ignore.Scope) error {
	t := p.tree
	if exclusion := scope.FindExclusion(relPath, entry.IsDir()); exclusion.Pattern != "" {
		// Later passes have only the resolved path, and would upload the file.
		if exclusion.IsViaLink && t.linkErr == nil {
			t.linkErr = errkind.Errorf(errkind.ErrInvalid, "%s is excluded by %s only through the symbolic link in %s, which sync does not remember; give that pattern with --exclude",
				relPath, exclusion.Pattern, p.typedPath)
		}
		t.skipped[relPath] = reasonExcluded
		p.result.Counts[ingest.Excluded]++
		return nil
	}
	switch info, err := entry.Info(); {
	case errors.Is(err, fs.ErrNotExist): // removed since its directory was listed
		t.skipped[relPath] = reasonChanging
	case err != nil:
		return ingest.StripPath(err)
	case t.ownFiles.GetSkipReason(info) != "":
		if t.skipped[relPath] = reasonNotRegular; t.ownFiles.Has(info) {
			t.skipped[relPath] = reasonOwnFile
		}
		p.result.addChange(Change{Name: p.under + relPath, Outcome: ingest.Skipped, Warning: t.ownFiles.GetSkipReason(info)})
	case info.IsDir():
		if getDevice(info) != getDevice(parent) {
			t.mounts[relPath] = true
		}
		return p.scanDirectory(ctx, relPath, info, scope)
	case p.watcher != nil && p.watcher.isDebouncing && p.watcher.deferIfRecent(p.toDiskPath(relPath), info.ModTime()):
		t.skipped[relPath] = reasonChanging
	default:
		f := &file{relPath: relPath, fileStat: newFileStat(info), mode: ingest.GetFileMode(info)}
		t.files, t.byPath[relPath] = append(t.files, f), f
	}
	return nil
}

// requireNoLink fails if the scanned file was opened through a symbolic link that the scan
// did not see, which may lead out of the directory.
func (d *directory) requireNoLink(scanned *file, opened fs.FileInfo) error {
	if newFileStat(opened) == scanned.fileStat {
		return nil
	}
	for relPath := scanned.relPath; relPath != "."; relPath = path.Dir(relPath) {
		isFile := relPath == scanned.relPath
		if info, err := os.Lstat(d.toDiskPath(relPath)); err != nil || isFile && !os.SameFile(info, opened) || !isFile && !info.IsDir() {
			return fmt.Errorf("something else has taken the place of %s since its folder was listed", relPath)
		}
	}
	return nil
}
