package objectstore

import (
	"cmp"
	"context"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/chaincode/migrate"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/store"
)

// A HeadCopy is a head in the store. Its name says which head, so that a listing is
// enough to compare the store with a ledger. The name has a random suffix, so that no
// copy is ever overwritten.
type HeadCopy struct {
	wire.HeadRef
	Key  wire.KeyID
	Name string
}

// backupSuffix ends the name of a copy that a backup has put.
const backupSuffix = "-backup"

// IsFromBackup reports whether a backup put the copy there. Otherwise its store is, or
// has been, a collection's own store.
func (c HeadCopy) IsFromBackup() bool { return strings.HasSuffix(c.Name, backupSuffix) }

// Heads returns the copies of heads in the store, oldest first.
func (r *Reader) Heads(ctx context.Context) ([]HeadCopy, error) { return r.listHeads(ctx, headsDir) }

func (r *Reader) listHeads(ctx context.Context, dir string) (copies []HeadCopy, err error) {
	names, err := r.store.List(ctx, r.directory+"/"+dir)
	for _, name := range names {
		b, err := hex.DecodeString(strings.ReplaceAll(strings.TrimSuffix(path.Base(name), backupSuffix), "-", ""))
		if err == nil && len(b) == 8+8+32+4 {
			copies = append(copies, HeadCopy{wire.HeadRef{Seq: binary.BigEndian.Uint64(b), Digest: wire.Digest(b[16:])}, wire.KeyID(b[8:]), name})
		}
	}
	slices.SortFunc(copies, func(a, b HeadCopy) int { return cmp.Or(cmp.Compare(a.Seq, b.Seq), strings.Compare(a.Name, b.Name)) })
	return copies, err
}

// maxHeadSize bounds what is read of a copy.
const maxHeadSize = 1 << 16

// ReadHead returns the head that a copy's name identifies. It is not authenticated.
func (r *Reader) ReadHead(ctx context.Context, c HeadCopy) (*wire.Head, error) {
	data, err := r.readAll(ctx, c.Name, maxHeadSize)
	if errors.Is(err, store.ErrNotFound) {
		return nil, errkind.Unverified("the store's copy of head %d is missing", c.Seq)
	} else if err != nil {
		return nil, err
	}
	head, err := migrate.ParseHead(data)
	if err != nil || head.Ref() != c.HeadRef || head.Key != c.Key {
		return nil, errkind.Unverified("the store's copy of head %d was altered", c.Seq)
	}
	return head, nil
}

// A Durable is a copy of a head that was synced and read back. It is what allows
// deleting the objects that the head does not name.
type Durable struct{ copy HeadCopy }

// PutHead stores a copy of a head, all of whose objects are durable already.
func (u *Uploader) PutHead(ctx context.Context, head *wire.Head) (Durable, error) {
	return u.putHead(ctx, headsDir, head, "")
}

// PutBackupHead is PutHead for a backup.
func (u *Uploader) PutBackupHead(ctx context.Context, head *wire.Head) (Durable, error) {
	return u.putHead(ctx, headsDir, head, backupSuffix)
}

func (u *Uploader) putHead(ctx context.Context, dir string, head *wire.Head, suffix string) (Durable, error) {
	data, unique := head.Marshal(), NewID()
	c := HeadCopy{head.Ref(), head.Key, fmt.Sprintf("%s/%s/%016x-%x-%v-%x%s", u.directory, dir, head.Seq, head.Key[:], head.Digest(), unique[:4], suffix)}
	if err := u.putDurably(ctx, c.Name, data); err != nil {
		return Durable{}, err
	}
	return Durable{c}, nil
}

// SyncHead makes a copy durable, whoever put it.
func (u *Uploader) SyncHead(ctx context.Context, c HeadCopy) (Durable, error) {
	err := u.store.Sync(ctx, c.Name)
	if err == nil {
		_, err = u.ReadHead(ctx, c)
	}
	if err != nil {
		return Durable{}, err
	}
	return Durable{c}, nil
}

// FindHead returns an intact copy of the marked head among copies, or nil.
func (r *Reader) FindHead(ctx context.Context, copies []HeadCopy, ref wire.HeadRef) (*HeadCopy, error) {
	for _, c := range copies {
		if c.HeadRef != ref {
			continue
		}
		if _, err := r.ReadHead(ctx, c); !errkind.IsVerification(err) {
			return &c, err
		}
	}
	return nil, nil
}
