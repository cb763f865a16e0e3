package ledgerclient

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// maxRecords limits how many receipts, or changes of roles, one request reads, since a peer
// could claim any number.
const maxRecords = 100_000

// FetchReceipts returns the newest receipts: last of them, or all if last is 0.
func (c *Client) FetchReceipts(ctx context.Context, last int) ([]wire.Receipt, error) {
	receipts, err := fetchLastRecords[wire.Receipt](ctx, c, wire.FnReceipts, "receipts", last)
	// A receipt that commits between two calls can shift another into the next batch.
	seen := map[string]bool{}
	return slices.DeleteFunc(receipts, func(r wire.Receipt) bool {
		isDuplicate := seen[r.Tx]
		seen[r.Tx] = r.Tx != ""
		return isDuplicate
	}), err
}

// FetchRoleChanges returns the newest grants and revocations: last of them, or all if last is
// 0.
func (c *Client) FetchRoleChanges(ctx context.Context, last int) ([]wire.RoleChange, error) {
	return fetchLastRecords[wire.RoleChange](ctx, c, wire.FnHistory, "changes of roles", last)
}

// fetchLastRecords reads the end of a numbered series, in a bounded number of calls.
func fetchLastRecords[T any](ctx context.Context, c *Client, function, what string, last int) (all []T, err error) {
	read := func(first, count int) (records []T) {
		if err == nil {
			records, err = c.evaluateJSON[[]T](ctx, c.newPlainCall(function, first, count))
		}
		return records[:min(len(records), count)]
	}
	all = read(0, wire.MaxList)
	total := len(all)
	if total == wire.MaxList {
		total += sort.Search(math.MaxInt32-total, func(i int) bool { return len(read(wire.MaxList+i, 1)) == 0 })
	}
	readCount := min(cmp.Or(last, total), total)
	if readCount > maxRecords && err == nil {
		c.report.Notice("a peer says that there are %d %s; only the last %d are read", total, what, maxRecords)
	}
	if readCount = min(readCount, maxRecords); total <= wire.MaxList {
		return all[total-readCount:], err
	}
	all = nil
	for first := total - readCount; first < total; first += wire.MaxList {
		all = append(all, read(first, wire.MaxList)...)
	}
	return all[max(0, len(all)-min(cmp.Or(last, maxRecords), maxRecords)):], err
}
