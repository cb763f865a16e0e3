// Package rank evaluates a query on the verified entries of a search, scores the matching
// documents by BM25, and orders them. docs/matching.md describes the score.
package rank

import (
	"cmp"
	"iter"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/evbtree"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query"
)

// A Catalog has the records and statistics of a collection's documents.
type Catalog interface {
	Docs() int
	IDs() iter.Seq[wire.DocID]
	InTrash(wire.DocID) bool
	MeanLength() float64
	ReadLengths(lengths []float64, ids []wire.DocID)
	Name(wire.DocID) []byte
	Document(wire.DocID) document.Document
}

// A TextReader calls use with the text of each document and its index in ids, possibly concurrently.
type TextReader func(ids []wire.DocID, use func(index int, text []byte)) error

// A Hit is a document that matches.
type Hit struct {
	ID    wire.DocID
	Score float64

	wordScore float64 // Score without the offset for its distance
}

// ScoreHits returns the documents of outcome that match q, unordered. It calls readTexts
// only to confirm phrases and codes. If readTexts is nil, it omits the documents that would
// need that, and counts them in unconfirmedCount.
func ScoreHits(q *query.Query, outcome *evbtree.Outcome, catalog Catalog, readTexts TextReader) (hits []Hit, unconfirmedCount int, err error) {
	if q.IsUnsatisfiable() {
		return nil, 0, nil
	}
	s := newScorer(q, outcome, catalog)
	if unconfirmedCount, err = s.confirmPhrases(readTexts); err != nil {
		return nil, 0, err
	}
	return s.collectHits(s.evaluateExpr(q.Root, false)), unconfirmedCount, nil
}

// wordlessScore is the score of a hit without any query word, relative to the best score.
const wordlessScore = 1e-3

// collectHits returns the matching rows of c. A lower distance outranks a higher one
// whatever the proximity boost, unless any of several words suffices.
func (s *scorer) collectHits(c column) []Hit {
	var bestScore float64
	var distances []query.Distance // the distinct ones of the hits
	for row, distance := range c.distances {
		if distance != noMatch {
			if bestScore = max(bestScore, c.scores[row]); !slices.Contains(distances, distance) {
				distances = append(distances, distance)
			}
		}
	}
	slices.SortFunc(distances, func(a, b query.Distance) int { return cmp.Compare(b, a) })
	step := (1 + maxProximityBoost) * bestScore
	if s.isDisjunctive {
		step = 0
	}
	hits := make([]Hit, 0, len(s.ids))
	for row, distance := range c.distances {
		if distance != noMatch {
			score := c.scores[row] + step*float64(slices.Index(distances, distance))
			hits = append(hits, Hit{s.ids[row], cmp.Or(score, wordlessScore*bestScore, 1), c.scores[row]})
		}
	}
	return hits
}

// maxProximityBoost is the share of its word score that a hit gains if its words are adjacent.
const maxProximityBoost = 1.0

// AddProximityBoost raises h's score for a proximity of its words from 0 to 1.
func (h *Hit) AddProximityBoost(proximity float64) {
	h.Score += maxProximityBoost * proximity * h.wordScore
}

// PromoteDocument returns hits with id as the best one, whether it was among them or not.
func PromoteDocument(hits []Hit, id wire.DocID) []Hit {
	hits = slices.DeleteFunc(hits, func(h Hit) bool { return h.ID == id })
	bestScore := 1.0
	for _, h := range hits {
		bestScore = max(bestScore, h.Score)
	}
	return append(hits, Hit{ID: id, Score: (2 + maxProximityBoost) * bestScore})
}
