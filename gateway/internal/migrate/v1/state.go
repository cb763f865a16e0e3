package v1

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/recovery"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
)

// A format1State is the documents that a head's manifests record.
type format1State struct {
	recovery.MigratedState
	records []*record // of Documents
	damage  error     // of the first of LostSegments
}

// loadState reads the manifests of an authentic head.
func loadState(ctx context.Context, read manifestReader, key *keys.Key, head *wire.Head) (*format1State, error) {
	state := new(format1State)
	var objects []objectstore.Object
	byID, nextID := map[uint32]*record{}, uint32(0)
	for _, segment := range head.Segments {
		m, err := loadManifest(ctx, read, key, segment)
		if errkind.IsVerification(err) {
			m, state.LostSegments, state.damage = new(manifest), append(state.LostSegments, segment.Salt), cmp.Or(state.damage, err)
		} else if err != nil {
			return nil, err
		}
		objects = append(objects, objectstore.Manifest(segment))
		for i, r := range m.records {
			if objects = append(objects, objectstore.ObjectsOf(&r.Document)...); r.isRevision {
				byID[m.revised[i]] = r
			} else {
				byID[nextID+uint32(i-len(m.revised))] = r
			}
		}
		for _, id := range m.tombstones {
			delete(byID, id)
		}
		nextID += segment.Docs
	}
	for _, id := range slices.Sorted(maps.Keys(byID)) {
		state.records = append(state.records, byID[id])
	}
	state.Documents, state.Objects = listDocuments(state.records), state.Objects.Plus(objects)
	return state, nil
}

func listDocuments(records []*record) []document.Document {
	documents := make([]document.Document, len(records))
	for i, r := range records {
		documents[i] = r.Document
	}
	return documents
}
