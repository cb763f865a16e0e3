package highlight

import (
	"iter"
	"math/bits"
)

// windowSize is the limit on the words between the matches of one passage.
const windowSize = 20

// findPassage returns the best passage of text, and the proximity of the words in text.
func (h *Highlighter) findPassage(text []byte) (passage Span, proximity float64) {
	for _, phrase := range h.phrases {
		if start, end := phrase.Find(h.analyzer, text); end > 0 {
			return Span{start, end}, 0
		}
	}
	if len(h.words) == 0 {
		return passage, 0
	}
	var seenSlots uint64
	if h.prefilter != nil {
		passage, proximity, seenSlots = h.selectPassage(h.scanPrefiltered(text))
	}
	// The prefilter misses a word that is hyphenated or has a ligature.
	if seenSlots == 0 || bits.OnesCount64(seenSlots|h.optionalSlots) < len(h.slotWeights) {
		passage, proximity, _ = h.selectPassage(h.scanText(text))
	}
	return passage, proximity
}

// selectPassage slides a window over occurrences, and returns the best passage, the mean
// of the best proximity of each pair of consecutive slots, and the slots that occur.
func (h *Highlighter) selectPassage(occurrences iter.Seq[occurrence]) (best Span, proximity float64, seenSlots uint64) {
	var window []occurrence
	pairProximities, bestScore := make([]float64, len(h.slotWeights)), 0.0
	for o := range occurrences {
		seenSlots |= o.slots
		expired := 0
		for expired < len(window) && (o.pos-window[expired].pos > windowSize || len(window)-expired >= 4*windowSize) {
			expired++
		}
		window = append(window[:copy(window, window[expired:])], o)
		if score, passage := h.scoreWindow(window, pairProximities); score > bestScore {
			bestScore, best = score, passage
		}
		if bestScore >= h.maxScore-1e-9 {
			break
		}
	}
	for slot := 1; slot < len(pairProximities); slot++ {
		proximity += pairProximities[slot] / float64(len(pairProximities)-1)
	}
	return best, proximity, seenSlots
}

// scoreWindow scores the passage that ends with the last of window: the weight of each
// slot's best occurrence, plus a bonus for the proximity of consecutive slots. It raises
// pairProximities[slot] to the proximity of slot-1 and slot.
func (h *Highlighter) scoreWindow(window []occurrence, pairProximities []float64) (score float64, passage Span) {
	var chosen [maxSlots]uint8 // for each slot, the index in window of its best occurrence, plus one
	var filled uint64
	measurePair := func(slot int, o occurrence) float64 {
		if slot == 0 || chosen[slot-1] == 0 {
			return 0
		}
		return computeProximity(window[chosen[slot-1]-1], o)
	}
	for i, o := range window {
		for rest := o.slots; rest != 0; rest &= rest - 1 {
			slot := bits.TrailingZeros64(rest)
			if chosen[slot] > 0 {
				// An occurrence keeps its slot against an equal one if only it follows the previous slot's.
				old := window[chosen[slot]-1]
				if old.weight > o.weight || old.weight == o.weight && measurePair(slot, old) == 1 && measurePair(slot, o) < 1 {
					continue
				}
			}
			chosen[slot] = uint8(i + 1)
		}
		filled |= o.slots
	}
	passage = window[len(window)-1].Span
	for rest := filled; rest != 0; rest &= rest - 1 {
		slot := bits.TrailingZeros64(rest)
		o := window[chosen[slot]-1]
		score, passage = score+h.slotWeights[slot]*o.weight, Span{min(passage.Start, o.Start), max(passage.End, o.End)}
		if proximity := measurePair(slot, o); proximity > 0 {
			score += proximity * min(h.slotWeights[slot], h.slotWeights[slot-1])
			pairProximities[slot] = max(pairProximities[slot], proximity)
		}
	}
	return score, passage
}

// computeProximity rates the occurrences of two consecutive slots; 1 is adjacent and in order.
func computeProximity(first, second occurrence) float64 {
	switch gap := max(second.pos-first.nextPos, first.pos-second.nextPos); {
	case gap <= 0 && first.Start <= second.Start:
		return 1
	case gap <= 1:
		return 0.4
	case gap <= 4:
		return 0.2
	}
	return 0.1
}
