package recovery

import (
	"context"
	"io"
	"slices"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
)

// readDivergentHeads adds as candidates the versions that only a divergent head has: one
// under another key, which StartHead does not follow. A rekey that raced with an update leaves one.
func (s *salvager) readDivergentHeads(ctx context.Context) error {
	for _, head := range s.storeHeads {
		if head.Key == s.key.ID() || s.followsHead(head) {
			continue
		}
		state, err := s.loadState(ctx, head)
		if errkind.IsVerification(err) {
			continue // its manifests are deleted, so it was replaced
		} else if err != nil {
			return err
		}
		for id := range state.View.IDs() {
			if err := s.readDivergentEntry(ctx, state.Key, state.View.Entry(id)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *salvager) readDivergentEntry(ctx context.Context, key *keys.Key, e reader.Entry) error {
	for _, version := range e.Versions() {
		if d := s.records[e.Name]; d != nil && d.hasContent(version.Hash) || s.superseded.Has(objectstore.Document(e.Name, version.Content)) ||
			slices.ContainsFunc(s.candidates[e.Name], func(c candidate) bool { return c.Hash == version.Hash }) {
			continue
		}
		if err := s.Store.Fetch(ctx, key, objectstore.Document(e.Name, version.Content), io.Discard); errkind.IsVerification(err) {
			continue
		} else if err != nil {
			return err
		}
		c := candidate{record: record{e, true}, seq: e.LastUpdate(), time: time.Unix(version.Added, 0)}
		if version.Content != e.Content {
			version.Replaced = 0
			c.Entry, c.seq = reader.Entry{Document: document.Document{Name: e.Name, Version: version}}, 0
		}
		s.candidates[e.Name], s.sourceKeys[version.Content.ID] = append(s.candidates[e.Name], c), key
	}
	return nil
}

// reencryptVersions copies those of d's versions that are under another key to target.
func (a *analysis) reencryptVersions(ctx context.Context, target objectstore.Target, d *record) (err error) {
	reencrypt := func(v *document.Version) {
		if key := a.sourceKeys[v.Content.ID]; key != nil && err == nil {
			v.Content, v.Checkpoints, err = a.Store.Reencrypt(ctx, key, target, d.Name, v.Content, objectstore.Label{Name: d.Name, Added: time.Unix(v.Added, 0)})
		}
	}
	for i := range d.Earlier {
		reencrypt(&d.Earlier[i])
	}
	reencrypt(&d.Version)
	return err
}
