package edit

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// A Selection is the documents and directories that an update applies to.
type Selection struct {
	Names []string

	// Revisions is the update's precondition: the expected revision of each name, in
	// order and separated by commas. If it is empty, there is none.
	Revisions string
}

// A scope says which documents an update applies to, by whether they are in the trash.
type scope int

const (
	outsideTrash scope = iota
	insideTrash
	anywhere
)

func (s scope) includes(base *snapshot.Snapshot, id wire.DocID) bool {
	return s == anywhere || base.View.InTrash(id) == (s == insideTrash)
}

// checkRevisions fails with ErrChanged unless each name has its expected revision. A name
// is a directory's only if it ends with a slash. Every planner must call it with the snapshot
// that it builds on.
func (s Selection) checkRevisions(base *snapshot.Snapshot, within scope) error {
	if s.Revisions == "" {
		return nil
	}
	revisions := strings.Split(s.Revisions, ",")
	if len(revisions) != len(s.Names) || slices.Contains(revisions, "") || slices.Contains(revisions, snapshot.NoRevision) {
		return errkind.Errorf(errkind.ErrInvalid, "each of the %d names needs the revision of a document or a folder", len(s.Names))
	}
	for i, name := range s.Names {
		if err := checkRevision(base, name, revisions[i], within); err != nil {
			return err
		}
	}
	return nil
}

func checkRevision(base *snapshot.Snapshot, name, expected string, within scope) error {
	if !strings.HasSuffix(name, "/") {
		name = base.ResolveName(snapshot.CleanName(name))
		if err := base.CheckRevision(name, expected); err != nil {
			return err
		}
		switch id, _ := base.View.Find(name); {
		case within.includes(base, id):
			return nil
		case within == insideTrash:
			return errkind.Errorf(errkind.ErrChanged, "%q is not in the trash", name)
		}
		return errkind.Errorf(errkind.ErrChanged, "%q is in the trash", name)
	}
	var revisions []string
	_, ids := base.ListDirectory(name)
	for _, id := range ids {
		if within.includes(base, id) {
			revisions = append(revisions, snapshot.ComputeRevision(new(base.View.Document(id))))
		}
	}
	if snapshot.CombineRevisions(revisions) != expected {
		return errkind.Errorf(errkind.ErrChanged, "the documents of %q have been changed since they were listed", name)
	}
	return nil
}

// expandNames checks the revisions, and returns the ascending ids of the selected
// documents within a scope. It fails if a name is not found.
func (s Selection) expandNames(base *snapshot.Snapshot, within scope) (all []wire.DocID, _ error) {
	if err := s.checkRevisions(base, within); err != nil {
		return nil, err
	}
	for _, name := range s.Names {
		// Snapshot.ExpandName prefers a directory to a document of the same name in the trash.
		if id, err := base.LookupName(name); err == nil && !strings.HasSuffix(name, "/") && (within == insideTrash || s.Revisions != "") {
			all = append(all, id)
		} else if _, ids, err := base.ExpandName(name, within != outsideTrash); err != nil {
			return nil, err
		} else {
			all = append(all, ids...)
		}
		// Some shells make these of "directory/.*".
		if last := filepath.Base(name); last == "." || last == ".." {
			return nil, errkind.Errorf(errkind.ErrInvalid, "%q stands for all of %q; if that is meant, name it so", name, snapshot.CleanName(name))
		}
	}
	slices.Sort(all)
	return slices.DeleteFunc(slices.Compact(all), func(id wire.DocID) bool { return !within.includes(base, id) }), nil
}
