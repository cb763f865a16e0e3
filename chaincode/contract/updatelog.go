package contract

import (
	"cmp"
	"encoding/hex"
	"strconv"

	"github.com/hyperledger/fabric-contract-api-go/v2/contractapi"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// updateLog creates collections, takes their segments and keeps their log.
type updateLog struct{ contractapi.Contract }

// GetEvaluateTransactions marks the functions that change nothing.
func (*updateLog) GetEvaluateTransactions() []string {
	return []string{"Head", "Log", "Pages", "Format", "Deletion"}
}

// Format returns the newest format that a collection can have here. Anyone may call it.
func (*updateLog) Format(txContext) string { return strconv.Itoa(wire.NewestFormat) }

// Create starts an empty collection that the caller owns.
func (*updateLog) Create(ctx txContext, name string) error {
	if err := requireDirect(ctx); err != nil {
		return err
	}
	c, err := loadCollection(ctx, name)
	if err != nil {
		return err
	}
	if d := c.members.Deletion; d != nil {
		return wire.Errorf(wire.Exists, "the name %s is not free until the deletion that %s began has been run to its end", name, d.By)
	}
	if c.head != nil {
		return wire.Errorf(wire.Exists, "the ledger already has a collection %s", name)
	}
	head, err := parseTransient(ctx, wire.KeyHead, wire.ParseHead)
	if err != nil {
		return err
	}
	if err := c.checkFirst(head); err != nil {
		return err
	}
	c.putHead(head)
	return c.initMembers(head)
}

// Stage stores some pages of a segment that is too large for one transaction.
// The salt is then reserved for the caller until the head moves.
func (*updateLog) Stage(ctx txContext, name string) error {
	c, err := openToChange(ctx, name, wire.Writer)
	if err != nil {
		return err
	}
	part, err := parseTransient(ctx, wire.KeyPart, wire.ParsePart)
	if err != nil {
		return err
	}
	if err := cmp.Or(c.requireCurrentSeq(part.Base), c.requireUnusedSalt(part.Salt), c.authorizePart(part)); err != nil {
		return err
	}
	if err := c.putPages(part.Salt, int(part.First), part.Pages); err != nil {
		return err
	}
	c.putJSON(c.stagedPartKey(part.Salt, part.First), unreferencedPages{part.Salt, int(part.First), len(part.Pages), part.Base})
	return nil
}

// Commit moves the head. The new head keeps the oldest segments of the current one
// and may add others, whose pages the caller has staged or includes.
func (*updateLog) Commit(ctx txContext, name string) error {
	c, err := openToChange(ctx, name, wire.Writer)
	if err != nil {
		return err
	}
	u, err := parseTransient(ctx, wire.KeyUpdate, wire.ParseUpdate)
	if err != nil {
		return err
	}
	if err := cmp.Or(c.checkOrder(u.Head), c.checkAuthority(u.Head)); err != nil {
		return err
	}
	kept := 0
	for kept < min(len(u.Head.Segments), len(c.head.Segments)) && u.Head.Segments[kept] == c.head.Segments[kept] {
		kept++
	}
	if err := c.installSegments(u.Head.Segments[kept:], u); err != nil {
		return err
	}
	c.retireSegments(c.head.Segments[kept:])
	c.putHead(u.Head)
	return nil
}

// Sweep deletes some pages that no head can use, and says how many.
func (*updateLog) Sweep(ctx txContext, name string) (string, error) {
	c, err := openToChange(ctx, name, wire.Writer)
	if err != nil {
		return "", err
	}
	return toJSON(wire.Swept{Pages: c.sweepPages()})
}

// Head returns the current head.
func (*updateLog) Head(ctx txContext, name string) (string, error) {
	c, err := openCollection(ctx, name, wire.Reader)
	if err != nil {
		return "", err
	}
	return string(c.head.Marshal()), nil
}

// Log returns count entries, from head first on. It skips the
// numbers that a recovery or a repair left out.
func (*updateLog) Log(ctx txContext, name string, first, count uint64) (string, error) {
	c, err := openCollection(ctx, name, wire.Reader)
	if err != nil {
		return "", err
	}
	if last := first + count - 1; count > 0 && count <= wire.MaxList && last > c.head.Seq {
		return "", c.newBehindError(last)
	}
	return toJSON(c.readRecords("log", first, count, c.head.Seq+1, true))
}

// Pages returns count pages of a segment, from page first on, for an audit or a
// whole-segment search.
func (*updateLog) Pages(ctx txContext, name, salt string, first, count uint32) (string, error) {
	c, err := openCollection(ctx, name, wire.Reader)
	if err != nil {
		return "", err
	}
	raw, err := hex.DecodeString(salt)
	if err != nil || len(raw) != len(wire.Salt{}) {
		return "", wire.Errorf(wire.Malformed, "salt %.40q is not 32 hexadecimal digits", salt)
	}
	if count > wire.MaxPages {
		return "", wire.Errorf(wire.Malformed, "asked for %d pages, and the limit is %d", count, wire.MaxPages)
	}
	return string(wire.MarshalPages(c.readPages(wire.Salt(raw), int(first), int(count)))), nil
}

func (c *collection) putHead(head *wire.Head) {
	entry := head.Entry()
	entry.By, entry.Tx = c.caller, c.GetTxID()
	c.putValue(c.formatKey("head"), head.Marshal())
	c.putJSON(c.formatNumberedKey("log", head.Seq), entry)
}
