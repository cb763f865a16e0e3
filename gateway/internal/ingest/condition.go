package ingest

import (
	"cmp"

	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// A Condition is the precondition of an update to one document.
type Condition struct {
	Digest   string // of its content, in hexadecimal; "*" for any, and "" for no condition
	Absent   bool   // there must be no such document outside the trash
	Revision string // as for CheckRevision, which also covers the trash
}

// Check fails with ErrChanged unless c holds for the document with exactly this name in base.
// Any other error is from reading the catalog.
func (c Condition) Check(base *snapshot.Lazy, name string) error {
	if c == (Condition{}) {
		return nil
	}
	_, d, err := base.FindByName(name)
	switch exists := d != nil && d.Trashed == 0; {
	case err != nil:
		return err
	case c.Absent && exists:
		err = errkind.Errorf(errkind.ErrChanged, "there is a document of that name already")
	case c.Digest != "" && !exists:
		err = errkind.Errorf(errkind.ErrChanged, "a document of that name was expected, and there is none")
	case c.Digest != "" && c.Digest != "*" && c.Digest != d.Hash.String():
		err = errkind.Errorf(errkind.ErrChanged, "it has been changed since it was read, and has the digest %s", d.Hash)
	}
	return cmp.Or(base.CheckRevision(name, c.Revision), err)
}
