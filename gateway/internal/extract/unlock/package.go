package unlock

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"encoding/binary"
	"encoding/xml"
	"hash"
	"io"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/field"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

const (
	segmentSize = 4096
	maxSpins    = 100_000 // of the password's hash, as Excel makes
)

// A decrypter decrypts one numbered segment in place.
type decrypter func(segment int, p []byte)

// Package returns the zip in an encrypted OOXML file, or nil if that needs a
// password. [MS-OFFCRYPTO] 2.3.4 defines its two streams.
func Package(info field.Bytes, data *io.SectionReader) io.Reader {
	open := standard
	if info.U16(2) == 4 {
		open = agile
	}
	decrypt := open(info)
	if decrypt == nil {
		return nil
	}
	index := 0
	segments := job.ChunkReader(func() ([]byte, error) {
		segment := wholeBlocks(field.Read(data, 8+int64(index)*segmentSize, segmentSize))
		if len(segment) == 0 {
			return nil, io.EOF
		}
		decrypt(index, segment)
		index++
		return segment, nil
	})
	return io.LimitReader(segments, int64(field.Read(data, 0, 8).U64(0)))
}

func wholeBlocks(p []byte) []byte { return p[:len(p)-len(p)%aes.BlockSize] }

func stretch(newHash func() hash.Hash, salt []byte, spins int) []byte {
	h, digest := newHash(), sum(newHash, salt, wide(Excel))
	counter := make([]byte, 4)
	for i := range spins {
		binary.LittleEndian.PutUint32(counter, uint32(i))
		h.Reset()
		h.Write(counter)
		h.Write(digest)
		digest = h.Sum(digest[:0])
	}
	return digest
}

// standard is the encryption of Office 2007.
func standard(info field.Bytes) decrypter {
	bits, salt, check := cryptoAPI(info)
	digest := sum(sha1.New, stretch(sha1.New, salt, 50_000), number(0))
	var key field.Bytes
	for _, fill := range []byte{0x36, 0x5c} {
		pad := bytes.Repeat([]byte{fill}, sha1.BlockSize)
		for i, b := range digest {
			pad[i] ^= b
		}
		key = append(key, sum(sha1.New, pad)...)
	}
	block, err := aes.NewCipher(key.Slice(0, bits/8))
	if err != nil || len(check) < 52 {
		return nil
	}
	decrypt := func(_ int, p []byte) {
		for ; len(p) > 0; p = p[aes.BlockSize:] {
			block.Decrypt(p, p)
		}
	}
	verifier := append(bytes.Clone(check[:16]), check[20:52]...)
	if decrypt(0, verifier); !bytes.HasPrefix(verifier[16:], sum(sha1.New, verifier[:16])) {
		return nil
	}
	return decrypt
}

// agileKey holds the attributes of the data's key or of the password's.
type agileKey struct {
	Hash     string  `xml:"hashAlgorithm,attr"`
	Bits     int     `xml:"keyBits,attr"`
	Spins    int     `xml:"spinCount,attr"`
	Salt     encoded `xml:"saltValue,attr"`
	Verifier encoded `xml:"encryptedVerifierHashInput,attr"`
	Digest   encoded `xml:"encryptedVerifierHashValue,attr"`
	Key      encoded `xml:"encryptedKeyValue,attr"`
}

type encoded []byte

func (e *encoded) UnmarshalText(text []byte) (err error) {
	*e, err = base64.StdEncoding.AppendDecode(nil, text)
	return err
}

func (k agileKey) newHash() hash.Hash {
	switch k.Hash {
	case "SHA256":
		return sha256.New()
	case "SHA384":
		return sha512.New384()
	case "SHA512":
		return sha512.New()
	}
	return sha1.New()
}

// decrypt works in place, and returns nil for a key or a vector of the wrong size.
func (k agileKey) decrypt(key, vector field.Bytes, p []byte) []byte {
	block, err := aes.NewCipher(key.Slice(0, k.Bits/8))
	if err != nil || len(vector) < aes.BlockSize {
		return nil
	}
	p = wholeBlocks(p)
	cipher.NewCBCDecrypter(block, vector[:aes.BlockSize]).CryptBlocks(p, p)
	return p
}

// agile is the encryption of Office 2010 and later.
func agile(info field.Bytes) decrypter {
	var keys struct {
		Data      agileKey   `xml:"keyData"`
		Passwords []agileKey `xml:"keyEncryptors>keyEncryptor>encryptedKey"`
	}
	if xml.Unmarshal(info.From(8), &keys) != nil || len(keys.Passwords) == 0 || keys.Passwords[0].Spins > maxSpins {
		return nil
	}
	data, password := keys.Data, keys.Passwords[0]
	digest := stretch(password.newHash, password.Salt, password.Spins)
	open := func(purpose string, p []byte) []byte {
		return password.decrypt(sum(password.newHash, digest, []byte(purpose)), field.Bytes(password.Salt), p)
	}
	verifier := open("\xfe\xa7\xd2\x76\x3b\x4b\x9e\x79", password.Verifier)
	if !bytes.HasPrefix(open("\xd7\xaa\x0f\x6d\x30\x61\x34\x4e", password.Digest), sum(password.newHash, verifier)) {
		return nil
	}
	key := open("\x14\x6e\x0b\xe7\xab\xac\xd0\xd6", password.Key)
	return func(segment int, p []byte) { data.decrypt(key, sum(data.newHash, data.Salt, number(segment)), p) }
}
