package keys

import (
	"bufio"
	"crypto/cipher"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// The local copy of a catalog is a sequence of blocks that decrypt separately: each is
// AES-GCM with its index as nonce, and the whole size as associated data. A salt belongs
// to one plaintext permanently, so a nonce is never reused for another.
const (
	BlockSize          = 4096
	encryptedBlockSize = BlockSize + tagSize
)

// makeBlockInputs returns the nonce and the associated data of one block of plaintextSize bytes.
func makeBlockInputs(index, plaintextSize int64) (nonce, data []byte) {
	both := binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(make([]byte, 4, 20), uint64(index)), uint64(plaintextSize))
	return both[:nonceSize], both[nonceSize:]
}

// EncryptBlocks writes the local copy of plaintext to w.
func (k *Key) EncryptBlocks(w io.Writer, salt wire.Salt, plaintext []byte) error {
	aead, buffered := k.newBlockCipher(salt), bufio.NewWriterSize(w, 16*encryptedBlockSize)
	for start := 0; start < len(plaintext); start += BlockSize {
		nonce, data := makeBlockInputs(int64(start/BlockSize), int64(len(plaintext)))
		_, _ = buffered.Write(aead.Seal(buffered.AvailableBuffer(), nonce, plaintext[start:min(start+BlockSize, len(plaintext))], data)) // Flush returns the error
	}
	return buffered.Flush()
}

// DecryptBlocks returns the plaintext of a local copy of size bytes. It is not safe for concurrent use.
func (k *Key) DecryptBlocks(salt wire.Salt, ciphertext io.ReaderAt, size int64) *io.SectionReader {
	size = max(0, size-(size+encryptedBlockSize-1)/encryptedBlockSize*tagSize)
	return io.NewSectionReader(&blockReader{aead: k.newBlockCipher(salt), ciphertext: ciphertext, plaintextSize: size}, 0, size)
}

type blockReader struct {
	aead          cipher.AEAD
	ciphertext    io.ReaderAt
	plaintextSize int64
	buffer        [encryptedBlockSize]byte
}

var errDamagedBlock = errors.New("the local copy of a catalog is damaged")

func (r *blockReader) ReadAt(p []byte, offset int64) (n int, err error) {
	for n < len(p) {
		position := offset + int64(n)
		index := position / BlockSize
		block := r.buffer[:min(BlockSize, r.plaintextSize-index*BlockSize)+tagSize]
		if count, _ := r.ciphertext.ReadAt(block, index*encryptedBlockSize); count < len(block) {
			return n, fmt.Errorf("%w: block %d is truncated", errDamagedBlock, index)
		}
		nonce, data := makeBlockInputs(index, r.plaintextSize)
		if block, err = r.aead.Open(block[:0], nonce, block, data); err != nil {
			return n, fmt.Errorf("%w: block %d does not decrypt", errDamagedBlock, index)
		}
		n += copy(p[n:], block[position%BlockSize:])
	}
	return n, nil
}
