package unlock_test

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/sha1"
	"crypto/sha512"
	"fmt"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	ct "github.com/verifuzzy/verifuzzy/gateway/internal/extract/compound/compoundtest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/extracttest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/unlock"
)

const salt, verifier = "sixteen of salt.", "sixteen to check"

func hash1(s string) string   { sum := sha1.Sum([]byte(s)); return string(sum[:]) }
func hash512(s string) string { sum := sha512.Sum512([]byte(s)); return string(sum[:]) }

func stretch(hash func(string) string, password string, spins int) string {
	digest := hash(salt + ct.Wide(password))
	for i := range spins {
		digest = hash(ct.U32(i) + digest)
	}
	return digest
}

// encrypt uses AES-128, with no chaining if the vector is empty.
func encrypt(t testing.TB, key, vector, data string) string {
	block, err := aes.NewCipher([]byte(key[:16]))
	extracttest.Must(t, err)
	p := []byte(ct.Pad(data, aes.BlockSize))
	if vector != "" {
		cipher.NewCBCEncrypter(block, []byte(vector[:16])).CryptBlocks(p, p)
		return string(p)
	}
	for rest := p; len(rest) > 0; rest = rest[aes.BlockSize:] {
		block.Encrypt(rest, rest)
	}
	return string(p)
}

func standard(t testing.TB, password, zip string) [2]string {
	pad := bytes.Repeat([]byte{0x36}, 64)
	for i, b := range []byte(hash1(stretch(hash1, password, 50_000) + ct.U32(0))) {
		pad[i] ^= b
	}
	key := hash1(string(pad))
	return [2]string{
		ct.U16(3, 2) + ct.U32(0x24, 32, 0x24, 0, 0x660e, 0x8004, 128, 0x18, 0, 0, 16) + salt +
			encrypt(t, key, "", verifier) + ct.U32(20) + encrypt(t, key, "", hash1(verifier)),
		ct.U32(len(zip), 0) + encrypt(t, key, "", zip),
	}
}

func agile(t testing.TB, password, zip string) [2]string {
	const key = "the key of data."
	seal := func(purpose, data string) string {
		return extracttest.Base64(encrypt(t, hash512(stretch(hash512, password, 10)+purpose), salt, data))
	}
	common := `keyBits="128" hashAlgorithm="SHA512" saltValue="` + extracttest.Base64(salt) + `"`
	info := fmt.Sprintf(`<encryption><keyData %s/><keyEncryptors><keyEncryptor><p:encryptedKey spinCount="10" %[1]s
		encryptedVerifierHashInput=%q encryptedVerifierHashValue=%q encryptedKeyValue=%q/></keyEncryptor></keyEncryptors></encryption>`, common,
		seal("\xfe\xa7\xd2\x76\x3b\x4b\x9e\x79", verifier), seal("\xd7\xaa\x0f\x6d\x30\x61\x34\x4e", hash512(verifier)), seal("\x14\x6e\x0b\xe7\xab\xac\xd0\xd6", key))
	data := ct.U32(len(zip), 0)
	for at := 0; at < len(zip); at += 4096 {
		data += encrypt(t, key, hash512(salt+ct.U32(at/4096)), zip[at:min(len(zip), at+4096)])
	}
	return [2]string{ct.U16(4, 4) + ct.U32(0x40) + info, data}
}

func TestOnlyAPasswordOfItsOwnLocksAFile(t *testing.T) {
	zip := extracttest.Zip(t, "filler", extracttest.Noise(9000), "xl/worksheets/sheet1.xml", "<c><v>42</v></c>")
	file := func(streams [2]string) string {
		return ct.File("EncryptionInfo", streams[0], "EncryptedPackage", streams[1])
	}
	extracttest.Check(t, extract.New(""), []extracttest.Sample{
		{"2007, protected", "a.xlsx", file(standard(t, unlock.Excel, zip)), "42", ""},
		{"2007, locked", "a.xlsx", file(standard(t, "secret", zip)), "", "password-locked"},
		{"2010, protected", "a.xlsx", file(agile(t, unlock.Excel, zip)), "42", ""},
		{"2010, locked", "a.xlsx", file(agile(t, "secret", zip)), "", "password-locked"},
	})
}

func FuzzPackage(f *testing.F) {
	zip := extracttest.Zip(f, "a.txt", "text")
	ct.Fuzz(f, "EncryptionInfo", "EncryptedPackage", standard(f, unlock.Excel, zip), agile(f, unlock.Excel, zip))
}
