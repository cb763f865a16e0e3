// Package unlock opens the Office files that are encrypted without being
// password-locked. Excel and PowerPoint encrypt a file that is only protected
// against changes with a published password, and try that before they ask for one.
package unlock

import (
	"bytes"
	"crypto/md5"
	"crypto/rc4"
	"crypto/sha1"
	"encoding/binary"
	"hash"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/field"
)

// The published passwords.
const (
	Excel      = "VelvetSweatshop"
	PowerPoint = "/01Hannes Ruescher/01"
)

// Keys gives the cipher of each numbered block of a file.
type Keys func(block int) *rc4.Cipher

// RC4 returns the keys of a binary file with the given encryption header, or nil
// if the password is not the file's. [MS-OFFCRYPTO] 2.3.5 and 2.3.6 define them.
func RC4(header field.Bytes, password string) Keys {
	var secret, verifier []byte
	newHash, size := md5.New, md5.Size
	if header.U16(2) == 1 {
		short := sum(newHash, wide(password))[:5]
		secret = sum(newHash, bytes.Repeat(append(short, header.Slice(4, 16)...), 16))[:5]
		verifier = bytes.Clone(header.Slice(20, 32))
	} else {
		bits, salt, check := cryptoAPI(header)
		newHash, size = sha1.New, min(max(bits/8, 5), 16)
		secret = sum(newHash, salt, wide(password))
		verifier = append(bytes.Clone(check.Slice(0, 16)), check.Slice(20, sha1.Size)...)
	}
	keys := func(block int) *rc4.Cipher {
		key := sum(newHash, secret, number(block))[:size]
		if size == 5 {
			key = append(key, make([]byte, 11)...)
		}
		c, _ := rc4.NewCipher(key) // the size is valid
		return c
	}
	keys(0).XORKeyStream(verifier, verifier)
	if len(verifier) < 16 || !bytes.Equal(sum(newHash, verifier[:16]), verifier[16:]) {
		return nil
	}
	return keys
}

// cryptoAPI splits the header that RC4 and AES share.
func cryptoAPI(header field.Bytes) (keyBits int, salt, verifier field.Bytes) {
	rest := header.From(12 + header.U32(8))
	return header.U32(28), rest.Slice(4, 16), rest.From(20)
}

func sum(newHash func() hash.Hash, parts ...[]byte) []byte {
	h := newHash()
	for _, part := range parts {
		h.Write(part)
	}
	return h.Sum(nil)
}

func number(n int) []byte { return binary.LittleEndian.AppendUint32(nil, uint32(n)) }

// wide returns an ASCII password in UTF-16.
func wide(password string) (p []byte) {
	for _, c := range []byte(password) {
		p = append(p, c, 0)
	}
	return p
}
