package backup

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// A savedState is one state that a backup holds.
type savedState struct {
	wire.HeadRef
	copies []objectstore.HeadCopy
	head   *wire.Head // nil unless a copy is intact and authentic
	key    *keys.Key
	format Format
	err    error // why head is nil
}

// listStates returns the states of a backup, the current one included, oldest first.
func (b *Copier) listStates(ctx context.Context, backup *objectstore.Reader) ([]*savedState, error) {
	// A head moves from the first directory to the second, so this order misses none.
	current, err := backup.Heads(ctx)
	if err != nil {
		return nil, err
	}
	earlier, err := backup.EarlierStates(ctx)
	if err != nil {
		return nil, err
	}
	var states []*savedState
	byRef := map[wire.HeadRef]*savedState{}
	for _, c := range slices.Concat(earlier, current) {
		if byRef[c.HeadRef] == nil {
			byRef[c.HeadRef] = &savedState{HeadRef: c.HeadRef}
			states = append(states, byRef[c.HeadRef])
		}
		byRef[c.HeadRef].copies = append(byRef[c.HeadRef].copies, c)
	}
	slices.SortStableFunc(states, func(a, b *savedState) int { return cmp.Compare(a.Seq, b.Seq) })
	return states, backup.ForEach(ctx, len(states), func(ctx context.Context, i int) error {
		return states[i].readHead(ctx, backup, b)
	})
}

func (s *savedState) readHead(ctx context.Context, backup *objectstore.Reader, copier *Copier) error {
	for _, c := range s.copies {
		head, err := backup.ReadHead(ctx, c)
		if s.err = err; errkind.IsVerification(err) {
			continue
		} else if err != nil {
			return err
		}
		if !copier.hasKey(head.Key) {
			s.err = errkind.Errorf(errkind.ErrRekeyed, "the state at update %d is under a key that this key file lacks", s.Seq)
		} else if s.key, s.err = copier.Migrator.VerifyHead(head); s.err == nil {
			s.head, s.format = head, cmp.Or[Format](copier.Migrator.FindFormat(head), currentFormat{})
		}
		break
	}
	return nil
}

func (b *Copier) hasKey(id wire.KeyID) bool { return b.Snapshots.Keyring.FindIndex(id) >= 0 }

// A Migrator reads the states that a backup holds in an earlier format.
type Migrator interface {
	// VerifyHead is Keyring.Verify for a head of any format.
	VerifyHead(*wire.Head) (*keys.Key, error)
	// FindFormat returns nil if the head has the current format.
	FindFormat(*wire.Head) Format
}

// A Format reads the states of one stored format from a backup. The local repository
// gets no copy of their catalogs, which may name erased documents.
type Format interface {
	// ReadState returns the objects that an authentic head references and, in the current format, its view.
	ReadState(context.Context, *objectstore.Reader, *keys.Key, *wire.Head) (*reader.View, []objectstore.Object, error)
	// ReadRecords returns every record of one of its segments.
	ReadRecords(context.Context, *objectstore.Reader, *keys.Key, wire.Segment) ([]document.Document, error)
}

// A loadedState is a savedState with the objects that it references. It has no View if
// only a migration can read it.
type loadedState struct {
	*snapshot.Snapshot
	objects []objectstore.Object
}

func (s *savedState) load(ctx context.Context, backup *objectstore.Reader) (loadedState, error) {
	if s.head == nil {
		return loadedState{}, s.err
	}
	view, objects, err := s.format.ReadState(ctx, backup, s.key, s.head)
	if err != nil {
		err = fmt.Errorf("the state at update %d: %w", s.Seq, err)
	}
	return loadedState{snapshot.New(s.head, s.key, view), objects}, err
}

type currentFormat struct{}

func (currentFormat) ReadState(ctx context.Context, backup *objectstore.Reader, key *keys.Key, head *wire.Head) (view *reader.View, _ []objectstore.Object, err error) {
	segments := make([]reader.Segment, len(head.Segments))
	for i, segment := range head.Segments {
		if segments[i], err = loadSegment(ctx, backup, key, segment); err != nil {
			return nil, nil, err
		}
	}
	if view, err = reader.NewView(segments); err != nil {
		return nil, nil, errkind.Classify(err, "")
	}
	return view, slices.Collect(snapshot.New(head, key, view).Objects()), nil
}

func (currentFormat) ReadRecords(ctx context.Context, backup *objectstore.Reader, key *keys.Key, segment wire.Segment) (records []document.Document, _ error) {
	loaded, err := loadSegment(ctx, backup, key, segment)
	if err != nil {
		return nil, err
	}
	entries, err := loaded.Manifest.ReadEntries(0)
	if err != nil {
		return nil, errkind.Classify(err, "")
	}
	for _, entry := range entries {
		records = append(records, entry.Document)
	}
	return records, nil
}

func loadSegment(ctx context.Context, backup *objectstore.Reader, key *keys.Key, segment wire.Segment) (reader.Segment, error) {
	fetch := func(o objectstore.Object) ([]byte, error) { return backup.FetchBytes(ctx, key, o) }
	part := reader.Segment{Segment: segment, Keys: key.Segment(segment.Salt)}
	plain, err := fetch(objectstore.Manifest(segment))
	if err == nil {
		part.Manifest, err = reader.OpenManifest(bytes.NewReader(plain), int64(len(plain)), func(list document.Object) ([]byte, error) { return fetch(objectstore.ForwardIndex(list)) })
	}
	if err == nil {
		err = part.Manifest.ReadAll()
	}
	return part, errkind.Classify(err, "")
}
