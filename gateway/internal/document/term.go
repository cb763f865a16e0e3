package document

import (
	"math"

	"github.com/verifuzzy/verifuzzy/chaincode/evbtree"
)

// MaxWords is how many distinct words a TermFrequency can number, and so a segment can hold.
const MaxWords = 1 << 24

// A TermFrequency packs a word's number (24 bits), whether the word is in one of the
// document's headings (1 bit), and its occurrence count (7 bits). The headings are the
// document's name, its directories and its title.
type TermFrequency uint32

const (
	headingBit = 1 << 7
	maxCount   = headingBit - 1
)

// NewTermFrequency packs word and count. The count saturates.
func NewTermFrequency(word uint32, count int) TermFrequency {
	return TermFrequency(word<<8) | TermFrequency(min(count, maxCount))
}

// Word returns the word's number.
func (t TermFrequency) Word() uint32 { return uint32(t >> 8) }

// Count returns how often the word occurs.
func (t TermFrequency) Count() int { return int(t & maxCount) }

// InHeading reports whether the word is in a heading.
func (t TermFrequency) InHeading() bool { return t&headingBit != 0 }

// WithWord returns t with another word number.
func (t TermFrequency) WithWord(word uint32) TermFrequency {
	return TermFrequency(word<<8) | t&math.MaxUint8
}

// WithHeading returns t with InHeading set to inHeading.
func (t TermFrequency) WithHeading(inHeading bool) TermFrequency {
	if inHeading {
		return t | headingBit
	}
	return t &^ headingBit
}

// AddCount returns t with delta added to its count.
func (t TermFrequency) AddCount(delta int) TermFrequency {
	return NewTermFrequency(t.Word(), t.Count()+delta) | t&headingBit
}

// weightCounts is the count that each weight of a posting stands for. Ranking gains little
// from a further occurrence, so the steps widen.
var weightCounts = [evbtree.MaxWeight + 1]float64{1, 2, 3, 4, 5, 7, 10, 14, 21, 34, 60, 115, 1, 3, 8, 40}

// firstHeadingWeight divides weightCounts into the weights of text and those of headings.
const firstHeadingWeight = 12

// weights maps the low byte of a TermFrequency to the weight with the nearest count.
var weights = func() (table [math.MaxUint8 + 1]uint8) {
	for t := range TermFrequency(len(table)) {
		weight, last := 0, firstHeadingWeight-1
		if t.InHeading() {
			weight, last = firstHeadingWeight, evbtree.MaxWeight
		}
		for weight < last && 2*float64(t.Count()) > weightCounts[weight]+weightCounts[weight+1] {
			weight++
		}
		table[t] = uint8(weight)
	}
	return table
}()

// Weight quantises t to the four bits that a posting holds.
func (t TermFrequency) Weight() uint8 { return weights[uint8(t)] }

// DecodeWeight returns what a result of Weight stands for.
func DecodeWeight(weight uint8) (count float64, inHeading bool) {
	return weightCounts[weight], weight >= firstHeadingWeight
}
