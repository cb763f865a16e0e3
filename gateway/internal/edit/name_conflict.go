package edit

import (
	"cmp"
	"path"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// A conflictChecker refuses the names of an add that would make one name both a
// document's and a directory's.
type conflictChecker struct {
	base                   *snapshot.Lazy
	isDisabled             bool
	documents, directories map[string]bool // of the names that it has accepted
}

// newConflictChecker returns the checker for an update of kind. Restoring a version is never refused.
func newConflictChecker(base *snapshot.Lazy, kind wire.Kind) *conflictChecker {
	return &conflictChecker{base, kind == wire.KindRestore, map[string]bool{}, map[string]bool{}}
}

// acceptName fails with ErrExists if a document cannot be added under name. With
// ignoreTrash, which sync needs when a file becomes a directory or the reverse, documents
// in the trash cause no conflict. Any other error is from reading the catalog.
func (c *conflictChecker) acceptName(name string, ignoreTrash bool) error {
	view := c.base.View
	if id, found, err := view.FindDocument(name); err != nil || c.isDisabled || found && !view.InTrash(id) {
		return err // replacing a document creates no conflict
	}
	switch hasCurrent, hasTrashed, err := c.inspectDirectory(name); {
	case err != nil:
		return err
	case hasCurrent:
		return errkind.Errorf(errkind.ErrExists, "there is a folder of that name; move the folder, or give the file another name")
	case hasTrashed && !ignoreTrash:
		return errkind.Errorf(errkind.ErrExists, "the trash has a folder of that name; restore and move the folder, erase it, or give the file another name")
	}
	var parents []string
	for parent := path.Dir(name); parent != "." && !c.directories[parent]; parent = path.Dir(parent) {
		switch id, found, err := c.base.LookupName(parent); {
		case err != nil:
			return err
		case c.documents[parent] || found && !view.InTrash(id):
			return errkind.Errorf(errkind.ErrExists, "its folder %q is a document's name; move that document, or choose another folder", parent)
		case found && !ignoreTrash:
			// A directory that sync has created in the document's place stays usable.
			if hasCurrent, _, err := c.inspectDirectory(parent); err != nil || !hasCurrent {
				return cmp.Or(err, errkind.Errorf(errkind.ErrExists, "its folder %q is the name of a document in the trash; restore and move that document, erase it, or choose another folder", parent))
			}
		}
		parents = append(parents, parent)
	}
	c.documents[name] = true
	for _, parent := range parents {
		c.directories[parent] = true
	}
	return nil
}

// inspectDirectory reports whether a directory has a document outside the trash and, if it
// has none, whether it has one in the trash.
func (c *conflictChecker) inspectDirectory(name string) (hasCurrent, hasTrashed bool, _ error) {
	prefix, err := c.base.ResolveName(name + "/")
	if err != nil {
		return false, false, err
	}
	err = c.base.View.Read(func(cursor *reader.Cursor) error {
		for id := range cursor.FindByPrefix(prefix) {
			if hasCurrent = !cursor.InTrash(id); hasCurrent {
				break
			}
			hasTrashed = true
		}
		return nil
	})
	return hasCurrent || c.directories[name], hasTrashed, err
}
