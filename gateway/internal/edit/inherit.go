package edit

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ingest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// inheritMetadata returns a copy of item.Record with what it inherits from old, the document
// with this id that has its name. It updates the outcome and the warning of result.
func (e *Editor) inheritMetadata(base *snapshot.Lazy, id wire.DocID, old *document.Document, item *ingest.Item, result *ingest.Result, words *tokenizer.Dictionary) (*document.Record, error) {
	record, keepsVersions := new(*item.Record), base.Head.KeepsVersions()
	record.Earlier, record.Updates, record.Moves = old.Earlier, old.Updates, old.Moves
	record.RecordUpdate(base.Head.Seq + 1)
	if record.Followed.Location == "" && old.Followed.Location != "" && old.Trashed == 0 {
		// Unless the source is the followed file itself, sync must leave the change alone.
		if record.Followed = old.Followed; item.IsOnDisk && old.Followed.Location == e.FormatLocation(filepath.Clean(record.Origin+old.Followed.Prefix)) {
			record.Followed.Base = wire.Digest{}
		} else if record.Hash != old.Hash {
			record.Followed.Base = cmp.Or(old.Followed.Base, old.Hash)
		}
	}
	switch {
	case old.Hash != record.Hash:
		if old.Trashed == 0 || !keepsVersions {
			result.Outcome = ingest.Replaced
		}
		if result.Warning = ingest.JoinWarnings(formatReplaceWarning(old, &record.Document, keepsVersions), result.Warning); keepsVersions {
			record.Earlier = old.Versions()
			record.Earlier[len(old.Earlier)].Replaced = time.Now().Unix()
		}
		for _, tag := range old.Tags {
			e.tags.Add(record, tag, words)
		}
	case old.Content.ID == item.DamagedID || old.Trashed != 0:
		previous, err := base.View.ReadRecord(id, words)
		if err != nil {
			return nil, fmt.Errorf("repairing %q: %w", item.Name, err)
		}
		if old.Trashed == 0 {
			result.Outcome = ingest.Repaired
		}
		// The content is the same, so the record keeps its keywords and the better text.
		if record.Tags, record.RemovedStems = old.Tags, old.RemovedStems; old.Unread != "" && record.Text.Size > old.Text.Size {
			record.Terms = slices.Clone(record.Terms)
			e.tags.Reapply(record, words)
		} else if record.Terms = previous.Terms; record.Unread != "" && record.Text.Size < old.Text.Size && old.HasOwnText() && old.Content.ID != item.DamagedID {
			record.Text, record.Length, record.Metadata, record.Unread, result.Warning = old.Text, old.Length, old.Metadata, old.Unread, old.Unread
		}
	default:
		result.Outcome = ingest.Unchanged // another writer has added it meanwhile
	}
	return record, nil
}

// formatReplaceWarning says why replacing old with next may be a mistake, or returns "".
func formatReplaceWarning(old, next *document.Document, keepsVersions bool) (warning string) {
	switch {
	case old.Trashed != 0 && !keepsVersions:
		warning = "it erases the document of that name in the trash, since this collection keeps no versions"
	case next.Followed.Location != "" && old.Followed.Base != wire.Digest{} && old.Trashed == 0:
		warning = "it replaces a change that was made in the collection"
	case next.Followed.Location != "" && next.Followed.Base == wire.Digest{} && old.Followed.Location != "" && next.Content.Size > 0:
		return ""
	case old.Trashed != 0 && len(old.Tags) > 0:
		warning = "it takes over the name and the tags of a document in the trash"
	case old.Trashed != 0:
		warning = "it takes over the name of a document in the trash"
	case old.Origin != next.Origin && old.Origin == "" && (len(old.Moves) > 0 || old.Followed.Location != ""):
		warning = "it replaces a document that came from another place"
	case old.Origin != next.Origin && old.Origin != "":
		warning = fmt.Sprintf("it replaces a document that came from another place, %s%s", old.Origin, old.Name)
	case old.Origin != next.Origin && len(old.Updates) > 0:
		warning = "it replaces a document that came from another place, an upload"
	case next.Content.Size == 0:
		warning = fmt.Sprintf("it is empty, and replaces %d bytes", old.Content.Size)
	default:
		return ""
	}
	if keepsVersions {
		return fmt.Sprintf("%s, which is kept as version %d", warning, len(old.Earlier)+1)
	}
	return warning
}

// listDropped returns the objects of predecessors that next does not reference.
func listDropped(next *document.Document, predecessors ...*document.Document) (objects []objectstore.Object) {
	isKept := map[[16]byte]bool{}
	for _, o := range next.Objects() {
		isKept[o.ID] = true
	}
	for _, d := range predecessors {
		objects = append(objects, objectstore.ObjectsOf(d)...)
	}
	return slices.DeleteFunc(objects, func(o objectstore.Object) bool { return isKept[o.ID] })
}
