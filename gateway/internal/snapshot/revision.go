package snapshot

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
)

// NoRevision is the revision of a name that no document has, in the trash or outside it.
const NoRevision = "none"

// ComputeRevision identifies a document's name, tags, list of versions, and whether it is in
// the trash. It does not depend on ids or objects, so merges and rekeying preserve it.
func ComputeRevision(d *document.Document) string {
	encoded := make([]byte, 1, 256)
	if d.Trashed != 0 {
		encoded[0] = 1
	}
	encoded = binary.AppendUvarint(encoded, uint64(len(d.Earlier)))
	for _, v := range d.Versions() {
		encoded = append(encoded, v.Hash[:]...)
	}
	for _, text := range append([]string{d.Name}, d.Tags...) {
		encoded = append(binary.AppendUvarint(encoded, uint64(len(text))), text...)
	}
	return formatRevision(encoded)
}

// CombineRevisions returns the revision of a directory whose documents have these
// revisions. It sorts the slice.
func CombineRevisions(revisions []string) string {
	slices.Sort(revisions)
	return formatRevision([]byte(strings.Join(revisions, "")))
}

func formatRevision(encoded []byte) string {
	sum := sha256.Sum256(encoded)
	return hex.EncodeToString(sum[:16])
}

// CheckRevision fails with ErrChanged unless the document with exactly this name, which
// may be in the trash, has the expected revision. An empty revision is no precondition.
func (l *Lazy) CheckRevision(name, expected string) error {
	if expected == "" {
		return nil
	}
	_, d, err := l.FindByName(name)
	switch {
	case err != nil, d == nil && expected == NoRevision, d != nil && expected == ComputeRevision(d):
		return err
	case d == nil:
		return errkind.Errorf(errkind.ErrChanged, "%q has been moved or erased since it was read", name)
	case expected != NoRevision:
		return errkind.Errorf(errkind.ErrChanged, "%q has been changed since it was read", name)
	case d.Trashed != 0:
		return errkind.Errorf(errkind.ErrChanged, "there is a document of that name in the trash")
	}
	return errkind.Errorf(errkind.ErrChanged, "there is a document of that name already")
}
