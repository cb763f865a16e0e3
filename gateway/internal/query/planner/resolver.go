package planner

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query"
	"github.com/verifuzzy/verifuzzy/gateway/internal/spelling"
)

// A resolver resolves the words of one token. Its methods take it by value, so a setting
// that one changes applies only to its callees.
type resolver struct {
	*Plan
	typos       Typos
	forms       formSet
	suggestions *[]suggestion // collects those of the current term

	context       spelling.Context
	isCapitalized bool // the word may be a name
	inPhrase      bool // the text is read anyway
	hasPieces     bool // the word is in camelCase or has digits, which shows where it splits
}

// A formSet selects the forms that a word matches.
type formSet uint8

const (
	allForms      formSet = iota
	excludedForms         // those that excluding the word excludes
	exactForm
)

// resolveUnit returns nil only for a hyphenated word of stop letters that no document has.
func (r resolver) resolveUnit(u unit) *query.Expr {
	first, _ := utf8.DecodeRuneInString(u.typed)
	r.isCapitalized = unicode.IsUpper(first) && !r.isUpperCase()
	if r.isCapitalized && u.typed == strings.ToUpper(u.typed) {
		r.context = spelling.Alone // an acronym is no typo of a stop word
	}
	switch u.kind {
	case tokenizer.Pair:
		return r.resolveUnspaced(u)
	case tokenizer.Joined, tokenizer.Code, tokenizer.Address:
		return r.resolveJoined(u)
	case tokenizer.Acronym:
		undotted := r.resolveCapitals(u)
		if undotted == nil && !r.Matcher.IsStop(u.word) {
			undotted = setMinDistance(query.Inflected, r.resolveExact(u.word))
		}
		return combineAlternatives(r.resolveExact(strings.Join(u.parts, ".")), undotted)
	case tokenizer.Marked:
		return r.resolveMarked(u)
	case tokenizer.Symbol:
		return &query.Expr{Matches: r.addSpelled(nil, query.Exact, u.word), IsOptional: !tokenizer.IsEmoji(first)}
	case tokenizer.Amount, tokenizer.Date, tokenizer.Figures, tokenizer.Account:
		return setTypedParts(r.resolveNumber(u), u.parts...)
	}
	if e := r.resolveCapitals(u); e != nil {
		return e
	}
	pieces := u.listExtras(tokenizer.Piece)
	r.hasPieces = len(pieces) > 1
	e := r.resolveSimple(u.word)
	if len(u.listExtras(tokenizer.Capitals)) > 0 && !r.isUpperCase() {
		e.IsOptional = false
	}
	if !r.hasPieces || r.forms == exactForm {
		return e
	}
	// Short pieces are in too many documents to stand for a word that some have whole.
	if !e.IsUnsatisfiable() && (r.forms != allForms || slices.ContainsFunc(pieces, func(piece string) bool { return len(piece) < 3 })) {
		return e
	}
	return combineAlternatives(e, setMinDistance(query.Related, r.requireAdjacent(r.resolvePieces(pieces), pieces, true)))
}

// resolveExact matches word itself, with or without its accents.
func (p *Plan) resolveExact(word string) *query.Expr {
	return newWordExpr(p.addSpelled(nil, query.Exact, word))
}

// resolveSimple resolves a run of letters and digits.
func (r resolver) resolveSimple(word string) *query.Expr {
	if !r.Matcher.IsStop(word) {
		if r.forms == exactForm || !query.IsDigits(strings.ReplaceAll(word, ".", "")) {
			return setTypedParts(r.resolveWord(word), word)
		}
		return setTypedParts(newWordExpr(r.matchDigits(word)), word)
	}
	matches := r.addSpelled(nil, query.Exact, word)
	if r.WordCount == 1 && r.forms == allForms && r.Matcher.IsLexicon() {
		// will finds wills. A stop word has a label of its own, so its plural is under the plain stem.
		matches = r.addForms(matches, keys.Label(tokenizer.Fold(r.Matcher.Language.Stem(word))), func(form string) (query.Distance, bool) {
			return query.Inflected, form == word+"s"
		})
	}
	return &query.Expr{Matches: matches, IsOptional: true}
}

// resolveCapitals resolves a stop word that is typed as an acronym, if documents have that acronym.
func (r resolver) resolveCapitals(u unit) *query.Expr {
	for _, t := range u.extras {
		if t.Kind == tokenizer.Capitals && u.isSpannedBy(t) && !r.isUpperCase() && !r.inPhrase {
			if e := r.resolveExact(string(t.Word)); !e.IsUnsatisfiable() {
				return e
			}
		}
	}
	return nil
}

// resolvePieces requires all of pieces, without typos.
func (r resolver) resolvePieces(pieces []string) *query.Expr {
	r.typos = TyposOff
	operands := make([]*query.Expr, len(pieces))
	for i, piece := range pieces {
		operands[i] = r.resolveSimple(piece)
	}
	return markRequired(combineExprs(query.OpAnd, operands...))
}

// resolveUnspaced resolves text in a script without spaces by its character bigrams.
func (r resolver) resolveUnspaced(u unit) *query.Expr {
	var bigrams []*query.Expr
	for i := range u.parts[1:] {
		bigrams = append(bigrams, r.resolveExact(u.parts[i]+u.parts[i+1]))
	}
	e := combineExprs(query.OpAnd, bigrams...)
	if len(u.parts) > 2 {
		e.Phrase = query.NewPhrase(u.parts)
	}
	return e
}

// resolveJoined resolves a word with joiners. An address matches only whole, and so does
// a code that some document has. Otherwise the parts match too, and must be adjacent
// unless they are hyphenated letters.
func (r resolver) resolveJoined(u unit) *query.Expr {
	whole := r.confirmForms(r.matchStem(u.word))
	isKnown := !whole.IsUnsatisfiable()
	if u.kind == tokenizer.Address || u.kind == tokenizer.Code && isKnown {
		return whole
	}
	if isKnown {
		r.typos = TyposOff
	}
	var operands []*query.Expr
	for _, part := range u.parts {
		if e := r.resolveSimple(part); !e.IsOptional || len(part) > 1 {
			operands = append(operands, e)
		}
	}
	parts := combineExprs(query.OpAnd, operands...)
	if parts == nil && !isKnown && u.kind == tokenizer.Joined {
		return nil
	}
	if u.kind == tokenizer.Code || isCode(u.typed) {
		parts = r.requireAdjacent(parts, u.parts, u.kind == tokenizer.Code)
	}
	if parts != nil && parts.IsOptional && isKnown { // isn't
		whole.IsOptional = true
		return whole
	}
	return combineAlternatives(parts, whole)
}

// requireAdjacent is query.RequireAdjacent, unless that condition is trivial or a phrase implies it.
func (r resolver) requireAdjacent(e *query.Expr, parts []string, isIndexed bool) *query.Expr {
	if e == nil || len(parts) < 2 || r.inPhrase {
		return e
	}
	return query.RequireAdjacent(e, parts, isIndexed)
}

// maxSuffixMatches is the limit on the words with a suffix such as .com that are searched.
// Above it, the bare suffix is searched, which all of their documents have.
const maxSuffixMatches = 300

// resolveMarked resolves a word with a sign, such as C++ or #tag.
func (r resolver) resolveMarked(u unit) *query.Expr {
	matches := r.addSpelled(nil, query.Exact, u.word)
	switch first := u.word[0]; {
	case r.forms == exactForm && !r.inPhrase:
	case first == '.' && !r.inPhrase: // ASP.NET, report.pdf
		matches = r.addMatches(matches, query.Related, r.catalog.ScanWords("", "", u.word, func(folded []byte) bool { return strings.HasSuffix(string(folded), u.word) }))
		if len(matches) == 0 || len(matches) > maxSuffixMatches {
			return combineAlternatives(r.resolveExact(u.word), setMinDistance(query.Related, r.resolvePieces(u.parts)))
		}
	case (first == '#' || first == '@') && r.forms == allForms, r.inPhrase && strings.ContainsRune("#@.", rune(first)):
		if len(u.parts) > 1 {
			return combineAlternatives(newWordExpr(matches), setMinDistance(query.Related, r.resolveUnspaced(u)))
		}
		return combineAlternatives(newWordExpr(matches), setMinDistance(query.Related, markRequired(r.resolveSimple(u.parts[0]))))
	case strings.Contains(u.word, "-") && (r.inPhrase || len(matches) == 0 || u.typed != strings.ToUpper(u.typed)): // to-do, but not IS-IS
		return combineAlternatives(newWordExpr(matches), setMinDistance(query.Inflected, r.resolveExact(strings.Join(u.parts, ""))),
			setMinDistance(query.Related, r.resolvePieces(u.parts)))
	}
	return newWordExpr(matches)
}

// resolveQuotation resolves one word in any form, or a phrase of exact words.
func (r resolver) resolveQuotation(units []unit) *query.Expr {
	var parts []string
	end := 0
	for _, u := range units {
		if u.start >= end {
			parts, end = append(parts, u.parts...), u.end
		}
	}
	// A bucket holds other words too, so only the text can confirm even one word.
	if len(units) == 1 && (len(parts) <= 1 && r.Matcher.IsLexicon() || units[0].kind > tokenizer.Address) {
		return r.resolveUnit(units[0])
	}
	r.forms, r.inPhrase = exactForm, true
	var required, optional []*query.Expr
	for _, u := range units {
		if u.kind >= tokenizer.Amount { // the text may separate its groups in any way
			required = append(required, combineAlternatives(r.resolveNumber(u), r.resolvePieces(u.parts)))
		} else if e := r.resolveUnit(u); e != nil && e.IsOptional {
			optional = append(optional, e)
		} else if e != nil {
			required = append(required, e)
		}
	}
	if len(required) == 0 {
		required = optional
	}
	e := combineExprs(query.OpAnd, required...)
	if e == nil || len(parts) == 0 {
		return e
	}
	return &query.Expr{Op: query.OpAnd, Children: []*query.Expr{markRequired(e)}, Phrase: query.NewPhrase(parts)}
}
