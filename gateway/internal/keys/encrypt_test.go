package keys

import (
	"bytes"
	"io"
	"math/rand/v2"
	"testing"
	"testing/iotest"

	"filippo.io/age"
)

const testObject = "documents/a"

// makeSample returns size bytes in which no two blocks or chunks are alike.
func makeSample(size int) []byte {
	b := make([]byte, size)
	must(rand.NewChaCha8([32]byte{}).Read(b))
	return b
}

func encryptObject(plaintext []byte) []byte {
	return must(io.ReadAll(testKey.Encrypt(testObject, bytes.NewReader(plaintext))))
}

func decryptObject(key *Key, object string, ciphertext []byte) ([]byte, error) {
	r, _, err := key.Decrypt(new(bytes.Buffer), object, bytes.NewReader(ciphertext))
	if err != nil {
		return nil, err
	}
	return io.ReadAll(r)
}

func TestUnpackedObjectDecrypts(t *testing.T) {
	ciphertext := append([]byte("age-encryption.org/v1\n"+
		"-> verifuzzy-1\n8eHojDc5cd8yEyKMET8V5y3ADukxEz1SvncP7nRjynoig+mIXJWHoQiNWv0\n"+
		"--- 0YaXdvN0Mpji1nzpFZbUX31TfSn6o/lSwV3iL0iDjUw\n"),
		unhex("733ca9cc522e6926fb371684ff2089a426fce4e407111b0f5fb62f2aa918d0b3582e902d7ecf5c0fbbe72aec8bbd0a68b635")...)
	if plaintext, err := decryptObject(&testKey, testObject, ciphertext); err != nil || string(plaintext) != "A secure protocol." {
		t.Errorf("actual %q, %v", plaintext, err)
	}
}

func TestCiphertextSizeAndRoundTripAtChunkBoundaries(t *testing.T) {
	for _, size := range []int{0, 1, chunkSize - 1, chunkSize, chunkSize + 1, 2*chunkSize - 1, 2 * chunkSize, 2*chunkSize + 1} {
		plaintext := makeSample(size)
		ciphertext := encryptObject(plaintext)
		if expected := CiphertextSize(int64(size)); int64(len(ciphertext)) != expected {
			t.Errorf("Encrypt makes %d bytes of %d, expected %d", len(ciphertext), size, expected)
		}
		if actual, err := decryptObject(&testKey, testObject, ciphertext); err != nil || !bytes.Equal(actual, plaintext) {
			t.Errorf("%d bytes decrypt as %d bytes, %v", size, len(actual), err)
		}
	}
}

func TestObjectIsBoundToNameAndKey(t *testing.T) {
	ciphertext := encryptObject([]byte("secret"))
	for _, object := range []string{"documents/b", "manifests/a", testObject + "/", ""} {
		if _, err := decryptObject(&testKey, object, ciphertext); err == nil {
			t.Errorf("it decrypts as %q", object)
		}
	}
	if _, err := decryptObject(&otherKey, testObject, ciphertext); err == nil {
		t.Error("it decrypts under another key")
	}
	if bytes.Equal(ciphertext, encryptObject([]byte("secret"))) {
		t.Error("encrypting twice gives the same ciphertext")
	}
}

func TestOtherAgeFilesAreRefused(t *testing.T) {
	ours, foreign := &recipient{key: &testKey, name: testObject}, must(age.GenerateX25519Identity()).Recipient() //nolint:staticcheck // a hybrid stanza cannot share a file with ours
	for name, recipients := range map[string][]age.Recipient{"a foreign stanza": {foreign}, "a second stanza": {ours, foreign}} {
		ciphertext := must(io.ReadAll(must(age.EncryptReader(bytes.NewReader(nil), recipients...))))
		if _, err := decryptObject(&testKey, testObject, ciphertext); err == nil {
			t.Errorf("a file with %s opens", name)
		}
	}
}

func TestDamagedObjectYieldsOnlyAuthenticBytes(t *testing.T) {
	plaintext := makeSample(chunkSize + 100)
	ciphertext := encryptObject(plaintext)
	flipped := func(at int) []byte {
		b := bytes.Clone(ciphertext)
		b[at] ^= 1
		return b
	}
	for name, damaged := range map[string][]byte{
		"emptied":                    nil,
		"cut by a byte":              ciphertext[:len(ciphertext)-1],
		"cut after a chunk":          ciphertext[:CiphertextSize(chunkSize)],
		"extended":                   append(bytes.Clone(ciphertext), 0),
		"altered in the stanza":      flipped(50),
		"altered in the first chunk": flipped(1000),
		"altered in the last chunk":  flipped(len(ciphertext) - 50),
	} {
		if actual, err := decryptObject(&testKey, testObject, damaged); err == nil || !bytes.HasPrefix(plaintext, actual) {
			t.Errorf("%s: actual %d bytes, %v", name, len(actual), err)
		}
	}
}

func TestShortObjects(t *testing.T) {
	for _, size := range []int{0, 1, 32 << 10, maxShortSize, maxShortSize + 1} {
		plaintext := makeSample(size)
		var buf bytes.Buffer
		testKey.EncryptTo(&buf, testObject, plaintext[:size/3], plaintext[size/3:])
		ciphertext := buf.Bytes()
		if short := len(ciphertext) == size+29; short != (size <= maxShortSize) || !short && int64(len(ciphertext)) != CiphertextSize(int64(size)) {
			t.Errorf("%d bytes take %d", size, len(ciphertext))
		}
		r, isPacked, err := testKey.Decrypt(new(bytes.Buffer), testObject, iotest.HalfReader(bytes.NewReader(ciphertext)))
		if err != nil || !isPacked || !bytes.Equal(must(io.ReadAll(r)), plaintext) {
			t.Fatalf("%d bytes do not come back: isPacked %v, %v", size, isPacked, err)
		}
		flipped := bytes.Clone(ciphertext)
		flipped[len(ciphertext)/2] ^= 1
		for name, damaged := range map[string][]byte{"cut": ciphertext[:len(ciphertext)-1], "only a prefix": ciphertext[:1], "extended": append(bytes.Clone(ciphertext), 0), "altered": flipped} {
			if _, err := decryptObject(&testKey, testObject, damaged); err == nil {
				t.Errorf("%d bytes decrypt although %s", size, name)
			}
		}
		if _, err := decryptObject(&testKey, "documents/b", ciphertext); err == nil {
			t.Errorf("%d bytes decrypt under another name", size)
		}
		if _, err := decryptObject(&otherKey, testObject, ciphertext); err == nil {
			t.Errorf("%d bytes decrypt under another key", size)
		}
	}
}
