package highlight

import (
	"encoding/binary"
	"iter"
	"math/bits"
	"slices"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
)

// An occurrence is a matching word in a text.
type occurrence struct {
	Span
	wordMatch
	pos, nextPos int // in words
}

// scanText tokenizes all of text, and yields the matching words.
func (h *Highlighter) scanText(text []byte) iter.Seq[occurrence] {
	return func(yield func(occurrence) bool) { h.scanRange(text, 0, 0, yield) }
}

// scanRange is scanText for the part of a text from offset start on, whose first word has
// position pos. It returns the position after the last word, or -1 if yield returned false.
func (h *Highlighter) scanRange(part []byte, start, pos int, yield func(occurrence) bool) (nextPos int) {
	nextPos = pos
	h.analyzer.Scan(part, func(t *tokenizer.Token) bool {
		nextPos = max(nextPos, pos+t.Pos+t.Span)
		if !h.isFirstByte[t.Word[0]] {
			return true
		}
		m, ok := h.words[string(t.Word)]
		if ok && !yield(occurrence{Span{start + t.Start, start + t.End}, m, pos + t.Pos, pos + t.Pos + max(1, t.Span)}) {
			nextPos = -1
		}
		return nextPos >= 0
	})
	return nextPos
}

// maxDeferred is how many deferred candidates are retained. Half of them fill any window.
const maxDeferred = 8 * windowSize

// scanPrefiltered is scanText, but tokenizes only the fields, or runs of non-blank bytes,
// in which h.prefilter finds a candidate. Every other field counts as one word.
//
// After an occurrence of full weight, a candidate that only repeats a slot cannot improve
// the passage by itself. It is deferred, and tokenized only if another slot follows nearby.
func (h *Highlighter) scanPrefiltered(text []byte) iter.Seq[occurrence] {
	return func(yield func(occurrence) bool) {
		var seenSlots, lastSlots uint64
		var field []byte
		hasFullWeight, pos, scannedEnd := false, 0, 0
		recordOccurrence := func(o occurrence) bool {
			seenSlots, hasFullWeight = seenSlots|o.slots, hasFullWeight || o.weight == 1
			return yield(o)
		}
		scanField := func(offset int) {
			if pos >= 0 && offset >= scannedEnd {
				start, end := h.expandToFields(text, scannedEnd, offset)
				pos += countFields(text[scannedEnd:start], windowSize+1)
				// The tokenizer reads eight bytes at a time only if that many follow a word.
				field = append(append(field[:0], text[start:end]...), "         "...)
				pos, scannedEnd = h.scanRange(field, start, pos, recordOccurrence), end
			}
		}
		areNear := func(first, second int) bool { return countFields(text[first:second], windowSize+2) <= windowSize+1 }

		last, lastOther := -1, -1 // the last candidate, and the last one of other slots if it may be near
		var deferred []int
		for offset, slots := h.prefilter.findNext(text, 0); offset >= 0 && pos >= 0; offset, slots = h.prefilter.findNext(text, offset+1) {
			if slots != lastSlots {
				lastOther = last
			}
			if last, lastSlots = offset, slots; offset < scannedEnd {
				continue
			}
			if lastOther >= 0 && !areNear(lastOther, offset) {
				lastOther = -1
			}
			if lastOther < 0 && hasFullWeight && h.optionalSlots == 0 && bits.OnesCount64(slots) == 1 && slots&seenSlots != 0 {
				if len(deferred) == maxDeferred {
					deferred = slices.Delete(deferred, 0, maxDeferred/2)
				}
				deferred = append(deferred, offset)
				continue
			}
			first := len(deferred)
			for first > 0 && areNear(deferred[first-1], offset) {
				first--
			}
			for _, earlier := range deferred[first:] {
				scanField(earlier)
			}
			deferred = deferred[:0]
			scanField(offset)
		}
	}
}

// expandToFields returns the field that contains offset, starting no earlier than minStart.
// If the query has stop words, it includes two more fields on each side.
func (h *Highlighter) expandToFields(text []byte, minStart, offset int) (start, end int) {
	fieldCount := 1
	if h.optionalSlots != 0 {
		fieldCount = 3
	}
	start, end = offset, offset
	for n := range fieldCount {
		for n > 0 && start > minStart && !isNonBlank(text[start-1]) {
			start--
		}
		for start > minStart && isNonBlank(text[start-1]) {
			start--
		}
		for end < len(text) && !isNonBlank(text[end]) {
			end++
		}
		for end < len(text) && isNonBlank(text[end]) {
			end++
		}
	}
	return start, end
}

// countFields returns the number of fields in text, up to limit. It tests eight bytes at a time.
func countFields(text []byte, limit int) (count int) {
	const eachByte = 0x0101010101010101
	var previous uint64
	for ; len(text) > 0 && count < limit; text = text[min(8, len(text)):] {
		block := text
		if len(text) < 8 {
			block = append(make([]byte, 0, 8), text...)[:8]
		}
		word := binary.LittleEndian.Uint64(block)
		nonBlank := (word&(0x7f*eachByte) + (0x7f-' ')*eachByte | word) & (0x80 * eachByte) // the top bit of each such byte
		count, previous = count+bits.OnesCount64(nonBlank&^(nonBlank<<8|previous>>56)), nonBlank
	}
	return min(count, limit)
}

func isNonBlank(c byte) bool { return c > ' ' }
