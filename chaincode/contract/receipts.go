package contract

import "github.com/verifuzzy/verifuzzy/chaincode/wire"

// Record does what Check does, and leaves a receipt at the very end of the list,
// under a number that it keeps. So it conflicts with any other receipt in flight.
func (*verify) Record(ctx txContext, name string) (string, error) {
	c, receipt, err := checkForReceipt(ctx, name)
	if err != nil {
		return "", err
	}
	last, notes := c.findLastNote()
	number := receipts.readLength(c) + notes
	if last == nil {
		receipt.Number = number
		receipts.appendRecord(c, number, receipt)
	} else {
		n := newClosingNote(last, notes)
		n.Receipt, receipt.Number = receipt, number // a note is stored without its number
		c.putNote(n)
	}
	return toJSON(receipt)
}

// Note is Record with no conflict between receipts. It puts the receipt after the
// position after, which Last gave, and returns its own position.
func (*verify) Note(ctx txContext, name, after string) (string, error) {
	c, receipt, err := checkForReceipt(ctx, name)
	if err != nil {
		return "", err
	}
	n, err := c.newNoteAfter(after)
	if err != nil {
		return "", err
	}
	n.Receipt = receipt
	c.putNote(n)
	return n.formatPosition(), nil
}

// Last says how many receipts there are, how many can no longer move, and where the
// next one goes.
func (*verify) Last(ctx txContext, name string) (string, error) {
	c, countedTotal, err := openReceipts(ctx, name)
	if err != nil {
		return "", err
	}
	last, notes := c.findLastNote()
	end := wire.LastReceipt{Total: countedTotal + notes, Settled: countedTotal}
	if last != nil {
		end.Position, end.Settled = last.formatPosition(), countedTotal+c.countSettledNotes(last)
	}
	return toJSON(end)
}

// Receipt returns the receipt at a position that Note gave.
func (*verify) Receipt(ctx txContext, name, position string) (string, error) {
	c, countedTotal, err := openReceipts(ctx, name)
	if err != nil {
		return "", err
	}
	requested, err := c.readNote(position)
	if err != nil {
		return "", err
	}
	for index, n := range c.scanNotesFrom(requested) {
		if requested.Receipt.Number = countedTotal + index; n.formatPosition() == position {
			break
		}
	}
	return toJSON(requested.Receipt)
}

// Receipts returns up to count receipts, from number first on.
func (*verify) Receipts(ctx txContext, name string, first, count uint64) (string, error) {
	c, countedTotal, err := openReceipts(ctx, name)
	if err != nil {
		return "", err
	}
	list := c.readRecords(receipts.record, first, count, countedTotal, false)
	if uint64(len(list)) == count {
		return toJSON(list)
	}
	firstNote := max(first, countedTotal) - countedTotal
	if near := c.findNoteNear(firstNote); near != nil {
		for index, n := range c.scanNotesFrom(near) {
			if n.Receipt.Number = countedTotal + index; index >= firstNote {
				list = append(list, n.Receipt)
			}
			if uint64(len(list)) == count {
				break
			}
		}
	}
	return toJSON(list)
}

// openReceipts admits a reader, and returns how many receipts come before the notes.
func openReceipts(ctx txContext, name string) (c *collection, countedTotal uint64, err error) {
	if c, err = openCollection(ctx, name, wire.Reader); err == nil {
		countedTotal = receipts.readLength(c)
	}
	return c, countedTotal, err
}

// checkForReceipt does what Check does, and returns a receipt that has no number yet.
func checkForReceipt(ctx txContext, name string) (_ *collection, receipt wire.Receipt, err error) {
	if err := requireDirect(ctx); err != nil {
		return nil, receipt, err
	}
	s, t, fetched, err := newCheck(ctx, name)
	if err != nil {
		return nil, receipt, err
	}
	results, err := s.checkAnswer(ctx, t, fetched)
	return s.collection, wire.Receipt{
		Format: wire.Format, Seq: s.searched.Seq, Time: s.getUnixTime(), Results: results,
		Hash: wire.ReceiptHash(s.getTransient()), By: s.caller, Tx: s.GetTxID(),
	}, err
}
