package snapshot

import (
	"bytes"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/unicode15"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/internal/show"
)

// MaxNameLength is the length in bytes of the longest document name.
const MaxNameLength = 4096

// CleanName turns a path into a document's name as tar does: with slashes, and
// with no root and no leading "..".
func CleanName(name string) string {
	name = filepath.ToSlash(strings.TrimPrefix(name, filepath.VolumeName(name)))
	return strings.TrimPrefix(path.Clean("/"+name), "/")
}

// CheckName fails unless a document can have this clean name.
func CheckName(name string) error {
	if name == "" || strings.ContainsRune(name, 0) || len(name) > MaxNameLength {
		return errkind.Errorf(errkind.ErrInvalid, "a name has 1 to %d bytes, and no NUL", MaxNameLength)
	}
	return nil
}

// NormalizeName returns what all variants of a name have in common: those in other Unicode
// normal forms, and those with escapes for characters that cannot be displayed.
func NormalizeName(name string) string {
	if !HasVariants(name) {
		return name
	}
	return unicode15.Normalize(norm.NFC, show.Text(name))
}

// HasVariants reports whether another name can normalise to the same as name.
func HasVariants(name string) bool { return strings.ContainsFunc(name, isVariantRune) }

func isVariantRune(r rune) bool { return r < ' ' || r > '~' || r == '\\' }

// indexNameVariants returns the names that can have variants, by their normalised form. It
// includes directories, with a final slash.
func (l *Lazy) indexNameVariants() (map[string][]string, error) {
	if cached := l.nameVariants.Load(); cached != nil {
		return *cached, nil
	}
	variants := map[string][]string{}
	err := l.View.Read(func(c *reader.Cursor) error {
		for id := range c.IDs() {
			for name := c.Name(id); bytes.ContainsFunc(name, isVariantRune); name = name[:bytes.LastIndexByte(name[:len(name)-1], '/')+1] {
				normalized := NormalizeName(string(name))
				if slices.Contains(variants[normalized], string(name)) {
					break
				}
				variants[normalized] = append(variants[normalized], string(name))
			}
		}
		return nil
	})
	if err != nil {
		return nil, errkind.Classify(err, "")
	}
	l.nameVariants.Store(&variants)
	return variants, nil
}

// ResolveName returns the collection's variant of a clean name or, if the name is new, of
// its directory. An exact match comes first, so that two variants are each reachable.
func (l *Lazy) ResolveName(name string) (string, error) {
	if !HasVariants(name) {
		return name, nil
	}
	if _, found, err := l.View.FindDocument(name); found || err != nil {
		return name, errkind.Classify(err, "")
	}
	variants, err := l.indexNameVariants()
	for prefix := name; prefix != ""; prefix = prefix[:strings.LastIndexByte(prefix[:len(prefix)-1], '/')+1] {
		if known := variants[NormalizeName(prefix)]; len(known) == 1 {
			return known[0] + name[len(prefix):], nil
		} else if len(known) > 1 {
			break
		}
	}
	return name, err
}

// LookupName returns the live document with a name as a user types it. It may be in the trash.
func (l *Lazy) LookupName(name string) (id wire.DocID, found bool, err error) {
	if name, err = l.ResolveName(CleanName(name)); err == nil {
		id, found, err = l.View.FindDocument(name)
	}
	return id, found, errkind.Classify(err, "")
}

// ResolveName is Lazy.ResolveName.
func (s *Snapshot) ResolveName(name string) string {
	resolved, _ := s.Lazy().ResolveName(name) // the records are loaded
	return resolved
}

// LookupName is Lazy.LookupName. Its only error is ErrNotFound.
func (s *Snapshot) LookupName(name string) (wire.DocID, error) {
	if id, found := s.View.Find(s.ResolveName(CleanName(name))); found {
		return id, nil
	}
	return 0, errkind.Errorf(errkind.ErrNotFound, "there is no document named %q", name)
}

// Find is LookupName outside the trash.
func (s *Snapshot) Find(name string) (wire.DocID, error) {
	id, err := s.LookupName(name)
	if err == nil && s.View.InTrash(id) {
		return 0, errkind.Errorf(errkind.ErrNotFound, "there is no document named %q, except in the trash, from which it can be restored", name)
	}
	return id, err
}

// ListDirectory returns the live documents at any depth in a directory as a user types it, those
// in the trash too, and the prefix of their names. The root's prefix is empty.
func (s *Snapshot) ListDirectory(directory string) (prefix string, ids []wire.DocID) {
	if prefix = CleanName(directory); prefix != "" {
		prefix = s.ResolveName(prefix + "/")
	}
	start := []byte(prefix)
	for id := range s.View.IDs() {
		if bytes.HasPrefix(s.View.Name(id), start) {
			ids = append(ids, id)
		}
	}
	return prefix, ids
}

// ExpandName returns the document of a name or, if there is none or name ends with a slash,
// those of that directory and their prefix. It refuses the root, so that an empty name
// cannot select everything.
func (s *Snapshot) ExpandName(name string, includeTrash bool) (prefix string, ids []wire.DocID, err error) {
	isExcluded := func(id wire.DocID) bool { return !includeTrash && s.View.InTrash(id) }
	id, err := s.LookupName(name)
	isDocument := err == nil && !strings.HasSuffix(name, "/")
	if isDocument && !s.View.InTrash(id) {
		return "", []wire.DocID{id}, nil
	}
	if CleanName(name) == "" {
		return "", nil, errkind.Errorf(errkind.ErrInvalid, "%q is the whole collection; name a document or a folder in it", name)
	}
	prefix, ids = s.ListDirectory(name)
	if ids = slices.DeleteFunc(ids, isExcluded); len(ids) > 0 {
		return prefix, ids, nil
	}
	if !isDocument {
		return "", nil, errkind.Errorf(errkind.ErrNotFound, "there is no document or folder named %q", name)
	} else if isExcluded(id) {
		_, err = s.Find(name)
	}
	return "", []wire.DocID{id}, err
}
