package v1

import (
	"context"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/backup"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
)

// FindFormat implements backup.Migrator.
func (*Migrator) FindFormat(head *wire.Head) backup.Format {
	if isFormat1(head) {
		return backupFormat{}
	}
	return nil
}

// backupFormat reads the states that a backup holds from before an upgrade.
type backupFormat struct{}

func (backupFormat) ReadState(ctx context.Context, store *objectstore.Reader, key *keys.Key, head *wire.Head) (_ *reader.View, objects []objectstore.Object, _ error) {
	state, err := loadState(ctx, store.FetchBytes, key, head)
	if err != nil {
		return nil, nil, err
	}
	for _, segment := range head.Segments {
		objects = append(objects, objectstore.Manifest(segment))
	}
	for _, r := range state.records {
		objects = append(objects, objectstore.ObjectsOf(&r.Document)...)
	}
	return nil, objects, state.damage
}

func (backupFormat) ReadRecords(ctx context.Context, store *objectstore.Reader, key *keys.Key, segment wire.Segment) ([]document.Document, error) {
	m, err := loadManifest(ctx, store.FetchBytes, key, segment)
	if err != nil {
		return nil, err
	}
	return listDocuments(m.records), nil
}
