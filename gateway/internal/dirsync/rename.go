package dirsync

import (
	"cmp"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/localstate"
)

// A renameCandidate is a followed directory of this member that may have been renamed.
type renameCandidate struct {
	localstate.Followed

	// Counts of its documents that are not empty: all, and those that have a file of their
	// size at the new path and at the old one.
	total, atNewPath, atOldPath int
}

// listRenameCandidates returns this member's followed directories by their Place, also those that
// only the collection remembers.
func (p *pass) listRenameCandidates() map[string]*renameCandidate {
	candidates := map[string]*renameCandidate{}
	for _, d := range p.base.View.FollowedDirectories() {
		if path, isOwn := strings.CutSuffix(d.Location, p.Editor.FormatLocation("")); isOwn {
			candidates[d.Location] = &renameCandidate{Path: localstate.RawString(path), Under: localstate.RawString(d.Prefix), Place: localstate.RawString(d.Location)}
		}
	}
	for _, saved := range p.followed {
		candidates[string(saved.Place)] = &renameCandidate{Followed: saved}
	}
	return candidates
}

// findRenamed returns the followed directory most of whose files have moved to p.path, or nil.
func (p *pass) findRenamed() *localstate.Followed {
	candidates := p.listRenameCandidates()
	if len(candidates) == 0 {
		return nil
	}
	for id := range p.base.View.IDs() {
		d := p.base.View.Document(id)
		c := candidates[d.Followed.Location]
		if c == nil || d.Trashed != 0 || d.Content.Size == 0 {
			continue
		}
		hasFile := func(directory string) bool {
			info, err := os.Lstat(filepath.Join(directory, filepath.FromSlash(strings.TrimPrefix(d.Name, d.Followed.Prefix))))
			return err == nil && info.Size() == d.Content.Size
		}
		if c.total++; hasFile(p.path) {
			if c.atNewPath++; hasFile(string(c.Path)) {
				c.atOldPath++
			}
		}
	}
	moved := slices.DeleteFunc(slices.Collect(maps.Values(candidates)), func(c *renameCandidate) bool { return 2*(c.atNewPath-c.atOldPath) <= c.total })
	if len(moved) == 0 {
		return nil
	}
	return &slices.MaxFunc(moved, func(a, b *renameCandidate) int { return cmp.Or(a.atNewPath-b.atNewPath, cmp.Compare(a.Place, b.Place)) }).Followed
}

// resolveRename sets p.predecessor if the new directory is a followed one under another
// path. It fails where following it as a new directory might duplicate that one's documents.
func (p *pass) resolveRename() error {
	renamed := p.findRenamed()
	sameNameIndex := slices.IndexFunc(p.followed, func(saved localstate.Followed) bool { return string(saved.Under) == p.under })
	isNameInUse := sameNameIndex >= 0 || slices.ContainsFunc(p.base.View.FollowedDirectories(), func(d document.Followed) bool { return d.Prefix == p.under })
	switch {
	case !p.Adopt && renamed != nil && p.Under == "":
		return errkind.Errorf(ErrNameTaken, "%s has the files of the followed folder %s, and would duplicate its documents", p.path, renamed.Path)
	case !p.Adopt:
	case renamed != nil && p.Under == "":
		if p.predecessor = renamed; p.under != string(renamed.Under) {
			p.under = string(renamed.Under)
			p.Report.Notice("%s takes over from %s, and keeps the name %q in the collection; --under gives it another", p.path, renamed.Path, strings.TrimSuffix(p.under, "/"))
		}
	case sameNameIndex >= 0:
		p.predecessor = &p.followed[sameNameIndex]
	case !isNameInUse && p.Under != "":
		p.predecessor = renamed
	case !isNameInUse:
		for _, saved := range p.followed {
			if _, err := os.Stat(string(saved.Path)); err != nil {
				return errkind.Errorf(errkind.ErrInvalid, "%s has too few of the files of %s to take over from it unasked; give --under %q to do so, or --under %q for a new folder",
					p.path, saved.Path, strings.TrimSuffix(string(saved.Under), "/"), strings.TrimSuffix(p.under, "/"))
			}
		}
	}
	return nil
}

// isAdopted reports whether the pass takes over the documents that have this location and prefix.
func (p *pass) isAdopted(location, under string) bool {
	return p.Adopt && location != "" && (under == p.under || p.predecessor != nil && location == string(p.predecessor.Place))
}
