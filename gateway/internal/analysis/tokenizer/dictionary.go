package tokenizer

import (
	"encoding/binary"
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// A Dictionary numbers distinct strings from zero, in insertion order. It holds
// millions in a few flat arrays. The zero value is ready.
type Dictionary struct {
	data  []byte
	ends  []uint32
	slots []slot // open addressing
}

// A slot holds a short string itself, so that finding one takes a single memory
// access. Of a longer one it holds a hash.
type slot struct {
	low, high uint32 // of the key
	entry     uint32 // number+1, and the hashed bit; 0 if the slot is free
}

const hashed = 1 << 31

var seed, multiplier = maphash.MakeSeed(), rand.Uint64() | 1

// computeKey returns the key of s, and the hashed bit if that is not s itself.
func computeKey(s []byte) (key uint64, kind uint32) {
	switch n := len(s); {
	case n == 0 || n > 8 || s[n-1] == 0:
		return maphash.Bytes(seed, s), hashed
	case cap(s) >= 8:
		return binary.LittleEndian.Uint64(s[:8]) & (1<<(8*n) - 1), 0
	}
	var padded [8]byte
	copy(padded[:], s)
	return binary.LittleEndian.Uint64(padded[:]), 0
}

// getInitialSlot returns where the search for a key starts among size slots, a power of two.
func getInitialSlot(key uint64, size int) int {
	high, low := bits.Mul64(key, multiplier)
	return int((high^low)*multiplier>>32) & (size - 1)
}

// Len returns how many strings there are.
func (d *Dictionary) Len() int { return len(d.ends) }

// At returns string number n. The caller must not change it.
func (d *Dictionary) At(n uint32) []byte {
	if n == 0 {
		return d.data[:d.ends[0]]
	}
	return d.data[d.ends[n-1]:d.ends[n]]
}

// Add returns the number of s, giving it the next one if it is new.
func (d *Dictionary) Add(s []byte) uint32 {
	if 2*len(d.ends) >= len(d.slots) {
		d.grow()
	}
	key, kind := computeKey(s)
	for i := getInitialSlot(key, len(d.slots)); ; i = (i + 1) & (len(d.slots) - 1) {
		at := &d.slots[i]
		if at.entry == 0 {
			d.data = append(d.data, s...)
			d.ends = append(d.ends, uint32(len(d.data)))
			*at = slot{uint32(key), uint32(key >> 32), kind | uint32(len(d.ends))}
			return uint32(len(d.ends) - 1)
		}
		if n := at.entry&^hashed - 1; at.key() == key && at.entry&hashed == kind && (kind == 0 || string(d.At(n)) == string(s)) {
			return n
		}
	}
}

func (s *slot) key() uint64 { return uint64(s.high)<<32 | uint64(s.low) }

func (d *Dictionary) grow() {
	slots := make([]slot, max(1<<12, 2*len(d.slots)))
	for _, s := range d.slots {
		if s.entry != 0 {
			i := getInitialSlot(s.key(), len(slots))
			for slots[i].entry != 0 {
				i = (i + 1) & (len(slots) - 1)
			}
			slots[i] = s
		}
	}
	d.slots = slots
	d.data, d.ends = slices.Grow(d.data, len(d.data)), slices.Grow(d.ends, len(d.ends))
}

// reset empties the dictionary, and keeps up to slotCount slots, which it must clear.
func (d *Dictionary) reset(slotCount int) {
	d.slots = d.slots[:min(cap(d.slots), 1<<bits.Len(uint(slotCount-1)))]
	clear(d.slots)
	d.data, d.ends = d.data[:0], d.ends[:0]
}
