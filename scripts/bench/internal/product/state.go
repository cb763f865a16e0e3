package product

import (
	"context"
	"errors"
	"os"
	"time"

	bolt "go.etcd.io/bbolt"
)

// LedgerBytes returns the size of the keys and values in an embedded ledger,
// and that of its file.
func (c *Collection) LedgerBytes(ctx context.Context) (state, file int64, err error) {
	status, err := c.Status(ctx)
	if err != nil {
		return 0, 0, err
	}
	info, err := os.Stat(status.Location.Ledger)
	if err != nil {
		return 0, 0, err
	}
	// The collection lets go of the file by itself after a moment.
	db, err := bolt.Open(status.Location.Ledger, 0o600, &bolt.Options{ReadOnly: true, Timeout: time.Minute})
	if err != nil {
		return 0, 0, err
	}
	err = db.View(func(tx *bolt.Tx) error {
		return tx.ForEach(func(_ []byte, bucket *bolt.Bucket) error {
			return bucket.ForEach(func(key, value []byte) error {
				state += int64(len(key) + len(value))
				return nil
			})
		})
	})
	return state, info.Size(), errors.Join(err, db.Close())
}
