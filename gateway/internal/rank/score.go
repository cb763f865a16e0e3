package rank

import (
	"math"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/evbtree"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query"
)

// The constants of the score.
const (
	bm25K1       = 1.2
	bm25B        = 0.75
	headingBonus = 1.5 // for a word in the name or title; the text contributes at most bm25K1 + 1

	// If any word suffices, a document has some by chance, so these factors reduce
	// headingBonus and query.OptionalWeight.
	disjunctiveHeadingFactor  = 0.5
	disjunctiveOptionalFactor = 0.3
)

// noMatch is the distance of a candidate that does not match.
const noMatch query.Distance = math.MaxUint16

// A column holds an expression's score and distance for each candidate.
type column struct {
	scores    []float64
	distances []query.Distance
}

// A scorer evaluates expressions for the candidates of one search. A row is an index in ids.
type scorer struct {
	*query.Query
	outcome *evbtree.Outcome
	catalog Catalog
	ids     []wire.DocID

	isDisjunctive                bool // any of several words suffices
	headingBonus, optionalWeight float64
	lengthNorms                  []float64 // by row

	frequencies []frequency // by row, of the word that is being scored
	activeRows  []uint32    // the rows with a nonzero frequency

	// hasPhrase says by row whether the text has each phrase or code. Until the texts are
	// read, it says whether the document has the words.
	hasPhrase  map[*query.Expr][]bool
	assumption assumption
}

// A frequency sums the weighted occurrences of one word's forms in one document.
type frequency struct {
	count, headingWeight float64
	distance             query.Distance
}

func newScorer(q *query.Query, outcome *evbtree.Outcome, catalog Catalog) *scorer {
	s := &scorer{
		Query: q, outcome: outcome, catalog: catalog, ids: outcome.Results, hasPhrase: map[*query.Expr][]bool{},
		isDisjunctive: q.AnyWord && q.WordCount > 1, headingBonus: headingBonus, optionalWeight: query.OptionalWeight,
	}
	if s.isDisjunctive {
		s.headingBonus, s.optionalWeight = disjunctiveHeadingFactor*headingBonus, disjunctiveOptionalFactor*query.OptionalWeight
	}
	if q.ScansCatalog {
		s.ids = slices.DeleteFunc(slices.Collect(catalog.IDs()), catalog.InTrash)
	}
	s.lengthNorms, s.frequencies = make([]float64, len(s.ids)), make([]frequency, len(s.ids))
	meanLength := catalog.MeanLength()
	catalog.ReadLengths(s.lengthNorms, s.ids)
	for row, length := range s.lengthNorms {
		s.lengthNorms[row] = bm25K1 * (1 - bm25B + bm25B*length/meanLength)
	}
	return s
}

func (s *scorer) newColumn(distance query.Distance) column {
	return column{make([]float64, len(s.ids)), slices.Repeat([]query.Distance{distance}, len(s.ids))}
}

func (s *scorer) evaluateExpr(e *query.Expr, negated bool) (c column) {
	switch e.Op {
	case query.OpWord:
		c = s.evaluateWord(e.Matches)
	case query.OpFilter:
		c = s.newColumn(noMatch)
		for row, id := range s.ids {
			if e.Filter(id) {
				c.distances[row] = query.Exact
			}
		}
	case query.OpNot:
		c = s.evaluateExpr(e.Children[0], !negated)
		for row, distance := range c.distances {
			if c.scores[row], c.distances[row] = 0, noMatch; distance == noMatch {
				c.distances[row] = query.Exact
			}
		}
	default:
		c = s.combineChildren(e, negated)
	}
	s.applyPhrase(e, c, negated)
	for row := 0; e.MinDistance > 0 && row < len(c.distances); row++ {
		c.scores[row], c.distances[row] = c.scores[row]*e.MinDistance.Weight(), max(c.distances[row], e.MinDistance)
	}
	return c
}

// combineChildren evaluates an OpAnd, OpOr or OpBest.
func (s *scorer) combineChildren(e *query.Expr, negated bool) column {
	c := s.newColumn(noMatch)
	if e.Op == query.OpAnd {
		clear(c.distances)
	}
	for _, child := range e.Children {
		operand := s.evaluateExpr(child, negated)
		for row, distance := range operand.distances {
			switch score, current := operand.scores[row], c.distances[row]; {
			case child.IsOptional:
				c.scores[row] += s.optionalWeight * score
			case e.Op == query.OpAnd:
				c.scores[row], c.distances[row] = c.scores[row]+score, query.Distance(min(int(current)+int(distance), int(noMatch)))
			case e.Op == query.OpOr:
				c.scores[row], c.distances[row] = c.scores[row]+score, min(current, distance)
			default:
				c.keepBetter(row, score, distance)
			}
		}
	}
	for row, distance := range c.distances {
		if distance == noMatch {
			c.scores[row] = 0
		}
	}
	return c
}

// keepBetter replaces a row if distance is lower, or is equal and score is higher.
func (c column) keepBetter(row int, score float64, distance query.Distance) {
	if distance < c.distances[row] || distance == c.distances[row] && score > c.scores[row] {
		c.scores[row], c.distances[row] = score, distance
	}
}

// evaluateWord scores each candidate by the word's own forms together, or else by its best
// correction. All use the IDF of the most frequent, or a rare misspelling would outscore
// the word itself.
func (s *scorer) evaluateWord(matches []query.Match) column {
	c := s.newColumn(noMatch)
	var ownDocs, allDocs int
	for _, m := range matches {
		if allDocs = max(allDocs, m.LabelDocs); m.Distance < query.Corrected {
			ownDocs = max(ownDocs, m.LabelDocs)
		}
	}
	isCounted := map[int]bool{}
	for i, m := range matches {
		if term, ok := s.TermIndexes[m.PostingList]; ok && !isCounted[term] {
			isCounted[term] = true
			s.addFrequencies(term, m.Distance)
		}
		isOwn := m.Distance < query.Corrected
		if i+1 < len(matches) && isOwn == (matches[i+1].Distance < query.Corrected) && (isOwn && s.Matcher.IsLexicon() || m.Label == matches[i+1].Label) {
			continue // the next match is a form of the same word
		}
		if isOwn {
			s.flushFrequencies(c, s.computeIDF(ownDocs))
		} else {
			s.flushFrequencies(c, s.computeIDF(allDocs)*m.Share)
		}
	}
	if s.AnyWord && ownDocs > 0 {
		c.demoteCorrections()
	}
	return c
}

// addFrequencies adds the entries of a term of the trapdoor, whose word is at distance.
func (s *scorer) addFrequencies(term int, distance query.Distance) {
	var entries []evbtree.Match
	if s.ScansCatalog {
		entries = s.outcome.MatchAmong(s.ids, term)
	} else {
		entries = s.outcome.MatchResults(term)
	}
	if !s.Matcher.IsLexicon() { // a bucket's posting list has every form
		distance -= distance % query.Corrected
	}
	weight := distance.Weight()
	for _, e := range entries {
		f := &s.frequencies[e.Row]
		if f.count == 0 {
			f.distance, s.activeRows = distance, append(s.activeRows, e.Row)
		}
		count, inHeading := document.DecodeWeight(e.Weight)
		if f.count, f.distance = f.count+count*weight, min(f.distance, distance); inHeading {
			f.headingWeight = max(f.headingWeight, weight)
		}
	}
}

// flushFrequencies converts the frequencies to scores, keeps the better ones in c, and resets them.
func (s *scorer) flushFrequencies(c column, idf float64) {
	for _, row := range s.activeRows {
		f := s.frequencies[row]
		c.keepBetter(int(row), idf*(f.count*(bm25K1+1)/(f.count+s.lengthNorms[row])+s.headingBonus*f.headingWeight), f.distance)
		s.frequencies[row] = frequency{}
	}
	s.activeRows = s.activeRows[:0]
}

// computeIDF returns the inverse document frequency of a word that docs documents have.
func (s *scorer) computeIDF(docs int) float64 {
	return math.Log(1 + (float64(max(0, s.catalog.Docs()-docs))+0.5)/(float64(docs)+0.5))
}

// demoteCorrections scales the scores of corrected matches to below all others.
func (c column) demoteCorrections() {
	lowest, highest := math.Inf(1), 0.0
	for row, score := range c.scores {
		if c.distances[row] < query.Corrected {
			lowest = min(lowest, score)
		} else {
			highest = max(highest, score)
		}
	}
	for row := range c.scores {
		if c.distances[row] >= query.Corrected && highest > 0.9*lowest {
			c.scores[row] *= 0.9 * lowest / highest
		}
	}
}
