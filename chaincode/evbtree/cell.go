package evbtree

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/sha512"
	"crypto/subtle"
	"encoding/binary"
	"errors"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// A cell is SHA-512(token ‖ path) XOR (four zero bytes ‖ body ‖ MAC). Its first
// four bytes are thus the node's address, and all of it looks random without the
// token. The gateway's AEAD encrypts the weights that end the body, and its tag,
// the MAC, covers token, path, slot and the rest of the body.
//
// A cell below a root takes AES in counter mode under the token for
// the hash, which is much quicker where a token has many cells.
const (
	addressSize = 4
	nameSize    = len(wire.Token{}) + 5
)

var (
	errAddress = errors.New("is not at its address")
	errMAC     = errors.New("fails its MAC: its entries, weights, children or BR link were altered")
)

// A Codec seals and opens cells, one at a time. The zero value is ready to use.
type Codec struct {
	token wire.Token
	block cipher.Block // under token
	pad   [sha512.Size]byte

	// The AEAD's arguments escape, so they live here instead of on the heap.
	nonce [12]byte
	data  [nameSize + bodySize]byte
	plain wire.Cell

	entries arena[Entry]
	paths   arena[Path]
}

// mask sets dst to src XOR the hash of token and path, at least for so many bytes.
func (c *Codec) mask(dst, src *wire.Cell, token *wire.Token, at Path, size int) {
	name := c.data[:nameSize]
	*(*wire.Token)(name) = *token
	binary.BigEndian.PutUint32(name[len(token):], uint32(at.Start))
	if name[nameSize-1] = at.Height; at == Root {
		c.pad = sha512.Sum512(name)
	} else {
		c.stream(token, at, size)
	}
	subtle.XORBytes(dst[:], src[:], c.pad[:])
}

// stream starts the pad with the key stream whose first counter is the path and zeros.
func (c *Codec) stream(token *wire.Token, at Path, size int) {
	if c.block == nil || *token != c.token {
		c.token = *token
		c.block, _ = aes.NewCipher(c.token[:]) // fails only for a key's length
	}
	for i := 0; i < len(c.pad); i += aes.BlockSize {
		binary.BigEndian.PutUint64(c.pad[i:], uint64(at.Start)<<32|uint64(at.Height)<<24)
		binary.BigEndian.PutUint64(c.pad[i+8:], uint64(i/aes.BlockSize))
	}
	for i := 0; i < size; i += aes.BlockSize {
		c.block.Encrypt(c.pad[i:], c.pad[i:])
	}
}

// split returns the AEAD's inputs for c.plain. mask must have run.
func (c *Codec) split(slot wire.Slot) (nonce, secret, public []byte) {
	binary.BigEndian.PutUint32(c.nonce[8:], uint32(slot))
	clearSize := max(0, bodySize-weightsSize(int(c.plain[addressSize+1])))
	copy(c.data[nameSize:], c.plain[addressSize:])
	return c.nonce[:], c.plain[addressSize+clearSize:], c.data[:nameSize+clearSize]
}

// Seal writes a node to its cell. key is the segment's, and a slot is sealed once.
func (c *Codec) Seal(cell *wire.Cell, n *Node, token wire.Token, at Path, slot wire.Slot, key cipher.AEAD) {
	*cell, c.plain = wire.Cell{}, wire.Cell{}
	c.mask(cell, cell, &token, at, wire.CellSize)
	*(*body)(c.plain[addressSize:]) = n.encode(at)
	nonce, secret, public := c.split(slot)
	key.Seal(secret[:0], nonce, secret[:len(secret)-key.Overhead()], public)
	subtle.XORBytes(cell[:], cell[:], c.plain[:])
}

// Open reads a node from its cell. With the segment's key it also authenticates
// the cell and reads the weights; the contracts pass nil.
func (c *Codec) Open(cell *wire.Cell, token wire.Token, at Path, slot wire.Slot, key cipher.AEAD) (n Node, err error) {
	err = c.open(&n, cell, &token, at, slot, key)
	return n, err
}

// open is Open into an empty node.
func (c *Codec) open(n *Node, cell *wire.Cell, token *wire.Token, at Path, slot wire.Slot, key cipher.AEAD) error {
	size := wire.CellSize
	if key == nil {
		size -= wire.CellMACSize
	}
	c.mask(&c.plain, cell, token, at, size)
	if [addressSize]byte(c.plain[:]) != [addressSize]byte{} {
		return errAddress
	}
	if key != nil {
		nonce, secret, public := c.split(slot)
		if _, err := key.Open(secret[:0], nonce, secret, public); err != nil {
			return errMAC
		}
	}
	if err := n.decode(&c.plain, at, &c.entries, &c.paths); err != nil || key == nil {
		return err
	}
	n.readWeights(&c.plain)
	return nil
}
