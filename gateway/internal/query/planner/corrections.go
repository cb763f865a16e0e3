package planner

import (
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query/parser"
	"github.com/verifuzzy/verifuzzy/gateway/internal/spelling"
)

// minLikelyShare is the lowest Share of a correction at distance query.Corrected.
const minLikelyShare = 0.3

// classifyContext returns the position of t among the query's words.
func (p *Plan) classifyContext(t parser.Token) spelling.Context {
	switch {
	case p.WordCount == 1:
		return spelling.Alone
	case strings.ContainsFunc(p.text[:t.Start], query.IsAlphanumeric) && strings.ContainsFunc(p.text[t.End:], query.IsAlphanumeric):
		return spelling.BetweenWords
	}
	return spelling.BesideWords
}

// addCorrections returns the expression of matches and of word's corrections. The first
// stemCount matches have word's own stem.
func (r resolver) addCorrections(matches []query.Match, stemCount int, word string) *query.Expr {
	speller := spelling.Speller{Catalog: r.catalog, Matcher: r.Matcher, IsCapitalized: r.isCapitalized, Context: r.context}
	result := speller.Correct(word, r.typos == TyposAll)
	for i := 0; i < stemCount && result.OwnShare < 1; i++ {
		matches[i].Distance, matches[i].Share = query.Unlikely, result.OwnShare
	}
	for i := 0; i < stemCount && (result.IsMisspelled || result.OwnShare < 1); i++ {
		for _, m := range r.listMissing(matches, matches[i].Text) {
			m.Distance, m.Share, m.IsHidden = max(matches[i].Distance, query.Related), matches[i].Share, true
			matches = append(matches, m)
		}
	}
	corrections := result.Corrections
	if result.StopWord != "" {
		corrections = slices.Insert(corrections, 0, spelling.Correction{Word: result.StopWord, Share: 1})
	} else {
		for _, replacement := range result.Suggestions {
			*r.suggestions = append(*r.suggestions, suggestion{word, replacement})
		}
	}
	isOptional := false
	for _, c := range corrections {
		isOptional = isOptional || r.Matcher.IsStop(c.Word) && (stemCount == 0 || r.typos != TyposAll)
		matches = r.addCorrection(matches, c)
	}
	alternatives := []*query.Expr{newWordExpr(matches)}
	for _, parts := range result.Splits {
		if !r.hasPieces { // resolveUnit then requires that the pieces are adjacent
			alternatives = append(alternatives, setMinDistance(query.Corrected, r.resolvePieces(parts)))
		}
	}
	e := combineAlternatives(alternatives...)
	if e.IsOptional = isOptional; len(corrections) > 0 {
		e.Correction = corrections[0].Word
	}
	return e
}

// addCorrection appends all that c would match if it were typed.
func (r resolver) addCorrection(matches []query.Match, c spelling.Correction) []query.Match {
	for _, m := range r.listMissing(matches, c.Word) {
		isLikely := c.Share >= minLikelyShare && m.Distance <= query.Inflected
		if m.Distance, m.Share, m.IsHidden = query.Unlikely, c.Share, tokenizer.Fold(m.Text) != tokenizer.Fold(c.Word); isLikely {
			m.Distance = query.Corrected
		}
		matches = append(matches, m)
	}
	return matches
}

// listMissing returns the matches of word, without typos, that are not in known.
func (r resolver) listMissing(known []query.Match, word string) []query.Match {
	r.typos = TyposOff
	isKnown := make(map[string]bool, len(known))
	for _, m := range known {
		isKnown[m.Text] = true
	}
	return slices.DeleteFunc(r.resolveSimple(word).Matches, func(m query.Match) bool { return isKnown[m.Text] })
}

// A suggestion is a possible correction that is not searched.
type suggestion struct{ typed, replacement string }

// takeSuggestions returns those that were collected for a term, each as a replacement for
// the whole of typed, and clears them.
func (r resolver) takeSuggestions(typed string) (replacements []string) {
	for _, s := range (*r.suggestions)[:min(len(*r.suggestions), spelling.MaxSuggestions)] {
		if whole := r.Matcher.Word(typed); strings.Contains(whole, s.typed) {
			replacements = append(replacements, strings.Replace(whole, s.typed, s.replacement, 1))
		}
	}
	*r.suggestions = nil
	return replacements
}
