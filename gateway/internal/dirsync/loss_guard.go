package dirsync

import (
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
)

// minUnmountedDocuments is how many documents an empty subdirectory must have lost to be
// taken for unmounted, although the home has never seen a mount point there.
const minUnmountedDocuments = 10

// skipUnmounted skips each directory that was a mount point, is none now, and lacks files.
func (p *pass) skipUnmounted() error {
	t := p.tree
	for _, mount := range slices.Sorted(maps.Keys(p.mounts)) {
		if t.mounts[mount] || t.getSkipReason(mount) != "" {
			continue
		}
		isBelow := func(relPath string) bool { return mount == "." || strings.HasPrefix(relPath, mount+"/") }
		lacksFiles := slices.ContainsFunc(p.owned, func(d *trackedDocument) bool {
			return !d.isTrashed && isBelow(d.relPath) && t.byPath[d.relPath] == nil && t.getSkipReason(d.relPath) == ""
		})
		switch {
		case p.AllowLoss || !lacksFiles:
			delete(p.mounts, mount)
		case mount == ".":
			return errkind.Errorf(ErrFilesMissing, "%s is no longer a mount point, and lacks files, so nothing is changed", p.path)
		default:
			t.skipped[mount] = reasonUnmounted
			t.files = slices.DeleteFunc(t.files, func(f *file) bool { return isBelow(f.relPath) })
			maps.DeleteFunc(t.byPath, func(relPath string, _ *file) bool { return isBelow(relPath) })
			p.result.addFailure(p.under+mount, errkind.Errorf(ErrFilesMissing, "it lacks files, and nothing is mounted there now, so its documents stay"))
		}
	}
	maps.Copy(p.mounts, t.mounts)
	return nil
}

// guardDeletions removes from p.deleted the documents whose files may still exist, and fails
// if the remaining loss is implausible.
func (p *pass) guardDeletions() error {
	if len(p.deleted) == 0 {
		return nil
	}
	if root, err := os.Stat(p.path); err != nil || !os.SameFile(root, p.tree.root) {
		return errkind.Errorf(ErrFilesMissing, "%s was unmounted or replaced while it was read, so nothing is changed", p.path)
	}
	listings := map[string]entryTypes{}
	if p.deleted = slices.DeleteFunc(p.deleted, func(d *trackedDocument) bool { return !p.isAbsent(d.relPath, false, listings) }); p.AllowLoss || len(p.deleted) == 0 {
		return nil
	}
	if len(p.tree.files) == 0 && !p.tree.hasSkipReason(reasonChanging) {
		return errkind.Errorf(ErrFilesMissing, "%s has no files now, and had %d, so nothing is changed", p.path, len(p.deleted))
	}
	p.skipEmptied()
	previousCount := 0
	for _, d := range p.owned {
		if reason := p.tree.getSkipReason(d.relPath); !d.isTrashed && (reason == "" || reason == reasonChanging) {
			previousCount++
		}
	}
	if lostCount := len(p.deleted); lostCount > 1 && 2*lostCount > previousCount {
		return errkind.Errorf(ErrFilesMissing, "%s has lost %d of its %d files, so nothing is changed", p.path, lostCount, previousCount)
	}
	return nil
}

// skipEmptied skips the subdirectories that have become empty. A home with no settings for
// the directory knows of no mount points, and so suspects each.
func (p *pass) skipEmptied() {
	lost := map[string][]*trackedDocument{}
	for _, d := range p.deleted {
		for parent := path.Dir(d.relPath); parent != "."; parent = path.Dir(parent) {
			if p.tree.isEmpty[parent] && !p.tree.mounts[parent] {
				lost[parent] = append(lost[parent], d)
			}
		}
	}
	for relPath, docs := range lost {
		if len(docs) < minUnmountedDocuments && p.saved != nil {
			continue
		}
		if p.tree.skipped[relPath] = reasonUnmounted; p.saved == nil {
			p.mounts[relPath] = true // so that the next pass suspects it too
		}
		p.result.addFailure(p.under+relPath, errkind.Errorf(ErrFilesMissing, "it is empty now, as if it were not mounted, so its documents (%d) stay", len(docs)))
		for _, d := range docs {
			p.result.addKept(d.name, string(reasonUnmounted))
		}
	}
	p.deleted = slices.DeleteFunc(p.deleted, func(d *trackedDocument) bool { return p.tree.getSkipReason(d.relPath) != "" })
}

// entryTypes is a directory's listing, by name. It is nil if the directory cannot be listed.
type entryTypes = map[string]fs.FileMode

// isAbsent reports whether there is certainly no file (or, with isDirectory, no directory) at
// relPath. It lists directories again into listings, since a scan can miss a file that is being
// saved or moved. It does not use stat, since some file systems match names in any case.
func (d *directory) isAbsent(relPath string, isDirectory bool, listings map[string]entryTypes) bool {
	parent := path.Dir(relPath)
	if parent != "." && d.isAbsent(parent, true, listings) {
		return true
	}
	types, isListed := listings[parent]
	if !isListed {
		if entries, err := os.ReadDir(d.toDiskPath(parent)); err == nil {
			types = make(entryTypes, len(entries))
			for _, entry := range entries {
				types[entry.Name()] = entry.Type()
			}
		}
		listings[parent] = types
	}
	entryType, exists := types[path.Base(relPath)]
	return types != nil && (!exists || isDirectory && entryType.IsRegular() || !isDirectory && entryType.IsDir())
}
