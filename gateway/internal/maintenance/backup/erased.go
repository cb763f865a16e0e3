package backup

import (
	"context"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// An erasedCounter finds the documents of which a backup has a version that the
// collection has erased.
type erasedCounter struct {
	*backupJob
	current     *snapshot.Snapshot
	moved       map[string][]wire.DocID // the current state's documents, by each former name
	hashes      map[wire.Digest]bool    // of its documents' first versions
	unexplained objectstore.Listing     // the history's document objects that no record has described yet
	erased      map[string]bool
}

// countErased returns the number of those documents.
func (r *backupJob) countErased(ctx context.Context, state *snapshot.Snapshot, h history) (int, error) {
	c := &erasedCounter{r, state, map[string][]wire.DocID{}, map[wire.Digest]bool{}, h.objects.Filter(objectstore.Object.IsDocument), map[string]bool{}}
	if len(c.unexplained) == 0 {
		return 0, nil
	}
	for id := range state.View.IDs() {
		d := state.View.Document(id)
		for _, move := range d.Moves {
			c.moved[move.From] = append(c.moved[move.From], id)
		}
		c.hashes[d.Versions()[0].Hash] = true
	}
	visited := map[wire.Salt]bool{}
	for _, s := range slices.Backward(h.states) {
		if s.head == nil {
			continue
		}
		for _, segment := range slices.Backward(s.head.Segments) {
			if len(c.unexplained) > 0 && !visited[segment.Salt] {
				if err := c.readManifest(ctx, s, segment); err != nil {
					return 0, err
				}
			}
			visited[segment.Salt] = true
		}
	}
	err := c.readLabels(ctx)
	return len(c.erased), err
}

func (c *erasedCounter) readManifest(ctx context.Context, s *savedState, segment wire.Segment) error {
	records, err := s.format.ReadRecords(ctx, &c.target.Reader, s.key, segment)
	if errkind.IsVerification(err) {
		return nil
	} else if err != nil {
		return err
	}
	var explained []objectstore.Object
	for _, e := range records {
		for _, v := range e.Versions() {
			// A document from before an upgrade has no recorded moves, so it may survive under any name.
			if !c.unexplained.Has(objectstore.Document(e.Name, v.Content)) || !v.Content.Packed && c.hashes[v.Hash] {
				continue
			}
			if !c.hasSurvivingVersion(e.Name, func(now document.Version) bool { return now.Hash == v.Hash }) {
				c.erased[e.Name] = true
			}
		}
		explained = append(explained, objectstore.ObjectsOf(&e)...)
	}
	c.unexplained = c.unexplained.Minus(slices.Values(explained))
	return nil
}

// readLabels counts what an interrupted backup has copied, and no state references.
func (c *erasedCounter) readLabels(ctx context.Context) error {
	for o := range c.unexplained.All() {
		for _, key := range slices.Backward(c.Snapshots.Keyring.All()) {
			label, err := c.target.ReadLabel(ctx, key, o)
			if errkind.IsVerification(err) {
				continue
			} else if err != nil {
				return err
			}
			if label.Name != "" && !c.hasSurvivingVersion(label.Name, func(now document.Version) bool { return now.Added == label.Added.Unix() }) {
				c.erased[label.Name] = true
			}
			break
		}
	}
	return nil
}

// hasSurvivingVersion reports whether a document that has or had the name has a matching version.
func (c *erasedCounter) hasSurvivingVersion(name string, matches func(document.Version) bool) bool {
	ids := c.moved[name]
	if id, found := c.current.View.Find(name); found {
		ids = append(slices.Clip(ids), id)
	}
	return slices.ContainsFunc(ids, func(id wire.DocID) bool {
		return slices.ContainsFunc(new(c.current.View.Document(id)).Versions(), matches)
	})
}
