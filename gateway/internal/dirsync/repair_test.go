package dirsync_test

import (
	"bytes"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway/internal/compression"
	"github.com/verifuzzy/verifuzzy/gateway/internal/dirsync"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
)

func TestOnlyWholeObjectsHaveAPaddedSize(t *testing.T) {
	var key keys.Key
	for size := int64(512); size < 1<<20; size = compression.Pad(size + size/5) {
		var sealed bytes.Buffer
		key.EncryptTo(&sealed, "name", make([]byte, size))
		for _, sealedSize := range []int64{int64(sealed.Len()), keys.CiphertextSize(size)} {
			if !dirsync.IsPaddedSize(sealedSize) || dirsync.IsPaddedSize(sealedSize-1) {
				t.Errorf("%d bytes of plaintext: expected %d to be a padded size, and one less not to be", size, sealedSize)
			}
		}
	}
	for _, truncatedSize := range []int64{0, 100, 4096, 1 << 20} {
		if dirsync.IsPaddedSize(truncatedSize) {
			t.Errorf("%d is a padded size", truncatedSize)
		}
	}
}
