package objectstore

import (
	"cmp"
	"context"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/store"
)

// A backup keeps its history in two directories. statesDir has the heads of its earlier
// states. supersededDir has, for its newest head, the list of the objects that only
// earlier states reference, so that a recovery does not salvage erased documents.

// EarlierStates returns the copies of the heads of a backup's earlier states, oldest first.
func (r *Reader) EarlierStates(ctx context.Context) ([]HeadCopy, error) {
	return r.listHeads(ctx, statesDir)
}

// PutEarlierState records a head as that of an earlier state of the backup.
func (u *Uploader) PutEarlierState(ctx context.Context, head *wire.Head) error {
	_, err := u.putHead(ctx, statesDir, head, backupSuffix)
	return err
}

const (
	listingEntrySize  = 17      // an entry of a list: the object's id and its kind
	maxSupersededList = 1 << 30 // bytes
)

// A supersededList is a list of superseded objects in the store.
type supersededList struct {
	wire.HeadRef
	name      string
	condition string // the nonce of the only lineage in which it counts, or empty
}

// conditionSeparator precedes the condition in a list's name.
const conditionSeparator = "-if-"

func (l Lineage) formatCondition() string { return fmt.Sprintf("%04x", l.nonce) }

func (r *Reader) listSupersededLists(ctx context.Context) (lists []supersededList, _ error) {
	names, err := r.store.List(ctx, r.directory+"/"+supersededDir)
	for _, name := range names {
		digits, condition, _ := strings.Cut(path.Base(name), conditionSeparator)
		if b, err := hex.DecodeString(strings.ReplaceAll(digits, "-", "")); err == nil && len(b) == 8+32+4 {
			lists = append(lists, supersededList{wire.HeadRef{Seq: binary.BigEndian.Uint64(b), Digest: wire.Digest(b[8:])}, name, condition})
		}
	}
	return lists, err
}

// ReadSuperseded returns the objects that are recorded as superseded at the head ref. A
// missing or truncated list only yields fewer.
func (r *Reader) ReadSuperseded(ctx context.Context, ref wire.HeadRef) (Listing, error) {
	return r.readSupersededLists(ctx, func(l supersededList) bool { return l.HeadRef == ref && l.condition == "" })
}

// ReadSupersededByHistory is ReadSuperseded for head, its base and its lineage.
func (r *Reader) ReadSupersededByHistory(ctx context.Context, head *wire.Head) (Listing, error) {
	ref, base, condition := head.Ref(), head.Signed.Base, LineageOf(head).formatCondition()
	return r.readSupersededLists(ctx, func(l supersededList) bool {
		return l.HeadRef == ref && l.condition == "" || l.HeadRef == base && (l.condition == "" || l.condition == condition)
	})
}

// ReadNewestSuperseded is ReadSuperseded for the newest head that has a list.
func (r *Reader) ReadNewestSuperseded(ctx context.Context) (Listing, error) {
	lists, err := r.listSupersededLists(ctx)
	lists = slices.DeleteFunc(lists, func(l supersededList) bool { return l.condition != "" })
	if err != nil || len(lists) == 0 {
		return nil, err
	}
	return r.ReadSuperseded(ctx, slices.MaxFunc(lists, func(a, b supersededList) int { return cmp.Compare(a.Seq, b.Seq) }).HeadRef)
}

func (r *Reader) readSupersededLists(ctx context.Context, isSelected func(supersededList) bool) (superseded Listing, _ error) {
	lists, err := r.listSupersededLists(ctx)
	for _, list := range lists {
		if !isSelected(list) {
			continue
		}
		data, err := r.readAll(ctx, list.name, maxSupersededList)
		if err != nil && !errors.Is(err, store.ErrNotFound) {
			return nil, err
		}
		for entry := range slices.Chunk(data, listingEntrySize) {
			if len(entry) == listingEntrySize && int(entry[16]) < 2*len(listedDirs) {
				superseded = append(superseded, listingEntry{[16]byte(entry), entry[16]})
			}
		}
	}
	return superseded.sortAndCompact(), err
}

// RecordSuperseded makes sure that the objects are recorded as superseded at the head ref.
func (u *Uploader) RecordSuperseded(ctx context.Context, ref wire.HeadRef, superseded Listing) error {
	if len(superseded) == 0 {
		return nil
	}
	recorded, err := u.ReadSuperseded(ctx, ref)
	if err != nil {
		return err
	}
	return u.putSupersededList(ctx, ref, "", superseded.Subtract(recorded))
}

// RecordSupersededIfCommitted records the objects as superseded for the lineage that a head with
// this base and generation starts. The record has no effect unless that head is committed.
func (u *Uploader) RecordSupersededIfCommitted(ctx context.Context, base wire.HeadRef, generation uint32, superseded Listing) error {
	return u.putSupersededList(ctx, base, conditionSeparator+Lineage{base, generation >> nonceShift}.formatCondition(), superseded)
}

func (u *Uploader) putSupersededList(ctx context.Context, ref wire.HeadRef, suffix string, superseded Listing) error {
	if len(superseded) == 0 {
		return nil
	}
	data, unique := make([]byte, 0, listingEntrySize*len(superseded)), NewID()
	for _, entry := range superseded {
		data = append(append(data, entry.id[:]...), entry.kind)
	}
	return u.putDurably(ctx, fmt.Sprintf("%s/%s/%016x-%v-%x%s", u.directory, supersededDir, ref.Seq, ref.Digest, unique[:4], suffix), data)
}

// readAll returns at most limit bytes of an object.
func (r *Reader) readAll(ctx context.Context, name string, limit int64) ([]byte, error) {
	body, err := r.openByName(ctx, name)
	if err != nil {
		return nil, err
	}
	defer body.Close() //nolint:errcheck // it was only read
	return io.ReadAll(io.LimitReader(body, limit))
}
