// Package migrate holds all that the chaincode knows of format 1, so that an owner can
// upgrade, repair or delete a collection that release 1 left on a ledger. The Go names
// here are not a stable API.
package migrate

import (
	"bytes"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// macSize is the size of the MAC that ends a format 1 head, and covers the rest of it.
const macSize = 32

// IsFormat1 reports whether an encoded head has format 1.
func IsFormat1(encoded []byte) bool { return bytes.HasPrefix(encoded, []byte{1}) }

// ParseHead is wire.ParseHead, and also decodes format 1. Such a head has no flags, base
// or signer, and keeps its bytes in Encoded. Its MAC is not checked.
func ParseHead(encoded []byte) (*wire.Head, error) {
	if !IsFormat1(encoded) {
		return wire.ParseHead(encoded)
	}
	// The two layouts differ only in the first byte, and in what follows the segments.
	fields := encoded[1:max(1, len(encoded)-macSize)]
	head, err := wire.ParseHead(slices.Concat([]byte{wire.NewestFormat}, fields, make([]byte, wire.SignedSize)))
	if err != nil {
		return nil, err
	}
	head.Encoded = slices.Clone(encoded)
	return head, nil
}

// HasWriteKey reports whether an encoded head names a write key. A format 1 head does not, so
// the owner role alone authorises its upgrade and its deletion.
func HasWriteKey(encoded []byte) bool { return !IsFormat1(encoded) }
