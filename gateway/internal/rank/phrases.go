package rank

import (
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query"
)

// An assumption decides a phrase for a candidate that has its words.
type assumption uint8

const (
	assumeBest    assumption = iota // the candidate has it, unless it is excluded
	assumeWorst                     // the reverse
	assumeNothing                   // the texts have been read
)

// confirmPhrases determines which candidates have each phrase or code in their text, name,
// title or tags. It reads those whose match or score depends on that. If readTexts is nil,
// it leaves assumeWorst in effect, and returns how many hits that may omit.
func (s *scorer) confirmPhrases(readTexts TextReader) (unconfirmedCount int, err error) {
	s.Root.Walk(false, func(e *query.Expr, _ bool) {
		if e.NeedsText() {
			s.hasPhrase[e] = make([]bool, len(s.ids))
		}
	})
	if len(s.hasPhrase) == 0 {
		return 0, nil
	}
	best := s.evaluateExpr(s.Root, false)
	s.assumption = assumeWorst
	worst := s.evaluateExpr(s.Root, false)
	var ids []wire.DocID
	var rows []int
	for row, id := range s.ids {
		if best.distances[row] != worst.distances[row] || best.scores[row] != worst.scores[row] {
			ids, rows = append(ids, id), append(rows, row)
		}
		if best.distances[row] != noMatch && worst.distances[row] == noMatch {
			unconfirmedCount++
		}
	}
	if readTexts == nil {
		return unconfirmedCount, nil
	}
	s.assumption = assumeNothing
	return 0, readTexts(ids, func(i int, text []byte) {
		d := s.catalog.Document(ids[i])
		texts := append(ListHeadings(d), text)
		for _, tag := range d.Tags {
			texts = append(texts, []byte(tag))
		}
		for e, has := range s.hasPhrase {
			has[rows[i]] = has[rows[i]] && slices.ContainsFunc(texts, func(text []byte) bool { return s.occursIn(e, text) })
		}
	})
}

// occursIn reports whether text has e's phrase or code.
func (s *scorer) occursIn(e *query.Expr, text []byte) bool {
	if e.Code != nil {
		return e.Code.OccursIn(s.Matcher.Analyzer, text)
	}
	_, end := e.Phrase.Find(s.Matcher.Analyzer, text)
	return end > 0
}

// ListHeadings returns a document's name and title, which are indexed with its text.
func ListHeadings(d document.Document) [][]byte {
	return [][]byte{[]byte(tokenizer.NameText(d.Name)), []byte(d.Title)}
}

// applyPhrase clears the rows of c that lack e's phrase or code, if it has one. Before the
// texts are read, it records which rows have the words, and applies s.assumption.
func (s *scorer) applyPhrase(e *query.Expr, c column, negated bool) {
	for row, has := range s.hasPhrase[e] {
		if s.assumption != assumeNothing {
			s.hasPhrase[e][row] = has || c.distances[row] != noMatch
			has = negated == (s.assumption == assumeWorst)
		}
		if !has {
			c.scores[row], c.distances[row] = 0, noMatch
		}
	}
}
