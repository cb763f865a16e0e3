// Package highlight finds the best passage of a text for a query, and renders it as a
// snippet with the matching words marked.
package highlight

import (
	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query"
)

// A Highlighter makes the snippets of one query. It is safe for concurrent use.
//
// Each positive word of the query has a slot, in the order typed, and a set of slots is a
// bit mask. A word of a text may fill several slots, as database does for data base.
type Highlighter struct {
	analyzer    tokenizer.Analyzer
	words       map[string]wordMatch
	isFirstByte [256]bool  // of some key of words
	prefilter   *prefilter // nil if the words are unsuitable for one
	phrases     []query.Phrase

	slotWeights   []float64
	optionalSlots uint64  // those of stop words beside other words
	maxScore      float64 // of a passage
}

// A wordMatch describes how a word of a text matches the query.
type wordMatch struct {
	slots  uint64
	weight float64 // 1 for the nearest word that any document has
}

const maxSlots = 64

// New returns a highlighter that marks every form of the matched words of q.
func New(q *query.Query) *Highlighter {
	h := &Highlighter{analyzer: q.Matcher.Analyzer, words: map[string]wordMatch{}}
	if q.Root != nil {
		h.assignSlots(q.Root, 0, false)
	}
	for i, weight := range h.slotWeights {
		if h.maxScore += weight; i > 0 {
			h.maxScore += min(weight, h.slotWeights[i-1])
		}
	}
	h.prefilter = h.buildPrefilter()
	return h
}

// assignSlots gives the words of e the inherited slots or, if there are none, new ones,
// and returns their union.
func (h *Highlighter) assignSlots(e *query.Expr, inherited uint64, isOptional bool) (slots uint64) {
	if isOptional = isOptional || e.IsOptional; e.Op == query.OpNot || e.Op == query.OpFilter || e.IsUnsatisfiable() {
		return 0
	}
	if len(e.Phrase) > 1 {
		h.phrases = append(h.phrases, e.Phrase)
	}
	if e.Op == query.OpWord {
		if inherited == 0 {
			inherited = h.addSlot(isOptional)
		}
		h.addWords(e, inherited)
		return inherited
	}
	for _, child := range e.Children {
		if e.Op == query.OpBest {
			inherited |= slots // the other alternatives fill the slots of the first
		}
		slots |= h.assignSlots(child, inherited, isOptional)
	}
	return slots
}

// addSlot returns a new slot or, past maxSlots, the last one.
func (h *Highlighter) addSlot(isOptional bool) uint64 {
	if len(h.slotWeights) == maxSlots {
		return 1 << (maxSlots - 1)
	}
	slot, weight := uint64(1)<<len(h.slotWeights), 1.0
	if isOptional {
		weight, h.optionalSlots = query.OptionalWeight, h.optionalSlots|slot
	}
	h.slotWeights = append(h.slotWeights, weight)
	return slot
}

func (h *Highlighter) addWords(e *query.Expr, slots uint64) {
	maxWeight := 0.0
	for _, m := range e.Matches {
		maxWeight = max(maxWeight, computeMatchWeight(m))
	}
	for _, m := range e.Matches {
		previous := h.words[m.Text]
		h.words[m.Text] = wordMatch{previous.slots | slots, max(previous.weight, e.MinDistance.Weight()*computeMatchWeight(m)/maxWeight)}
		h.isFirstByte[m.Text[0]] = true
	}
}

func computeMatchWeight(m query.Match) float64 {
	switch {
	case m.IsHidden:
		return m.Share * m.Distance.Weight() * query.Inflected.Weight() / 2
	case m.Distance >= query.Corrected:
		return m.Share * m.Distance.Weight() / 2
	}
	return m.Distance.Weight()
}

// UsesProximity reports whether texts can differ in proximity: the query has several words and no phrase.
func (h *Highlighter) UsesProximity() bool { return len(h.phrases) == 0 && len(h.slotWeights) > 1 }

// MeasureProximity returns the Snippet.Proximity of a short text, such as a title.
func (h *Highlighter) MeasureProximity(text []byte) float64 {
	_, proximity, _ := h.selectPassage(h.scanText(text))
	return proximity
}
