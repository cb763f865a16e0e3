package ledgerclient

import (
	"context"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// FetchLastReceipt returns the end of the list of receipts, as one peer has it.
func (c *Client) FetchLastReceipt(ctx context.Context) (wire.LastReceipt, error) {
	return c.evaluateJSON[wire.LastReceipt](ctx, c.newPlainCall(wire.FnLast))
}

// SubmitReceipt has verification endorsed and committed, and returns its transaction id once
// the receipt is read back. Concurrent receipts do not conflict.
func (c *Client) SubmitReceipt(ctx context.Context, verification ledger.Call) (tx string, err error) {
	position, err := c.submitNote(ctx, verification)
	if err != nil {
		return "", err
	}
	tx, hash := wire.TxOfPosition(position), wire.ReceiptHash(verification.Transient)
	err = c.confirmTransaction(ctx, c.newPlainCall(wire.FnReceipt, position), func(stored wire.Receipt, err error) bool {
		return err == nil && stored.Hash == hash && stored.By == c.info.Identity && stored.Tx == tx
	})
	if err != nil {
		return "", err
	}
	return tx, nil
}

// submitNote commits a receipt, and returns its position. It fetches the end of the list again
// after a conflict with an update, a change of roles, or many later receipts.
func (c *Client) submitNote(ctx context.Context, verification ledger.Call) (string, error) {
	position, err := retryOnConflict(ctx, func() ([]byte, error) {
		last, err := c.FetchLastReceipt(ctx)
		if err != nil {
			return nil, err
		}
		call := c.newPlainCall(wire.FnNote, last.Position)
		call.Transient = verification.Transient
		return c.Submit(ctx, call)
	})
	return string(position), err
}
