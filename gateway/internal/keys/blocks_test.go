package keys

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

func encryptBlocks(t *testing.T, plaintext []byte) []byte {
	t.Helper()
	var ciphertext bytes.Buffer
	if err := testKey.EncryptBlocks(&ciphertext, testSalt, plaintext); err != nil {
		t.Fatal(err)
	}
	return ciphertext.Bytes()
}

func decryptBlocks(key *Key, salt wire.Salt, ciphertext []byte) *io.SectionReader {
	return key.DecryptBlocks(salt, bytes.NewReader(ciphertext), int64(len(ciphertext)))
}

// EncryptBlocks writes sixteen blocks at a time, so that is a boundary too.
func TestBlocksRoundTrip(t *testing.T) {
	for _, size := range []int{0, 1, BlockSize - 1, BlockSize, BlockSize + 1, 16*BlockSize - 1, 16 * BlockSize, 16*BlockSize + 1, 33 * BlockSize} {
		plaintext := makeSample(size)
		ciphertext := encryptBlocks(t, plaintext)
		if expected := size + (size+BlockSize-1)/BlockSize*tagSize; len(ciphertext) != expected {
			t.Errorf("%d bytes are encrypted as %d, expected %d", size, len(ciphertext), expected)
		}
		r := decryptBlocks(&testKey, testSalt, ciphertext)
		if actual, err := io.ReadAll(r); err != nil || r.Size() != int64(size) || !bytes.Equal(actual, plaintext) {
			t.Errorf("%d bytes open as %d of %d, %v", size, len(actual), r.Size(), err)
		}
	}
}

func TestBlocksDecryptSeparately(t *testing.T) {
	plaintext := makeSample(4*BlockSize + 10)
	ciphertext := encryptBlocks(t, plaintext)
	ciphertext[encryptedBlockSize+5] ^= 1
	r := decryptBlocks(&testKey, testSalt, ciphertext)
	for _, read := range []struct {
		offset, length, expected int
		err                      error
	}{
		{0, BlockSize, BlockSize, nil},
		{BlockSize - 3, 6, 3, errDamagedBlock},
		{2*BlockSize - 1, 1, 0, errDamagedBlock},
		{3*BlockSize - 1, BlockSize + 2, BlockSize + 2, nil},
		{4*BlockSize + 4, 20, 6, io.EOF},
	} {
		p := make([]byte, read.length)
		n, err := r.ReadAt(p, int64(read.offset))
		if !errors.Is(err, read.err) || !bytes.Equal(p[:n], plaintext[read.offset:][:read.expected]) {
			t.Errorf("%+v: actual %d bytes, %v", read, n, err)
		}
	}
}

func TestDamagedBlocksYieldNothing(t *testing.T) {
	ciphertext := encryptBlocks(t, makeSample(3*BlockSize))
	first, second, third := ciphertext[:encryptedBlockSize], ciphertext[encryptedBlockSize:2*encryptedBlockSize], ciphertext[2*encryptedBlockSize:]
	for name, r := range map[string]io.Reader{
		"cut by a byte":     decryptBlocks(&testKey, testSalt, ciphertext[:len(ciphertext)-1]),
		"cut after a block": decryptBlocks(&testKey, testSalt, ciphertext[:2*encryptedBlockSize]),
		"cut within a tag":  decryptBlocks(&testKey, testSalt, ciphertext[:2*encryptedBlockSize+5]),
		"cut while open":    testKey.DecryptBlocks(testSalt, bytes.NewReader(first[:100]), int64(len(ciphertext))),
		"extended":          decryptBlocks(&testKey, testSalt, slices.Concat(ciphertext, third)),
		"swapped":           decryptBlocks(&testKey, testSalt, slices.Concat(second, first, third)),
		"another salt":      decryptBlocks(&testKey, wire.Salt{}, ciphertext),
		"another key":       decryptBlocks(&otherKey, testSalt, ciphertext),
	} {
		if actual, err := io.ReadAll(r); len(actual) > 0 || !errors.Is(err, errDamagedBlock) {
			t.Errorf("%s: actual %d bytes, %v", name, len(actual), err)
		}
	}
}

func TestEncryptBlocksReportsWriteErrors(t *testing.T) {
	r, closed := io.Pipe()
	must(0, r.Close())
	for _, size := range []int{1, 17 * BlockSize} {
		if err := testKey.EncryptBlocks(closed, testSalt, makeSample(size)); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("a failed write of %d bytes gives %v", size, err)
		}
	}
}
