package planner

import (
	"fmt"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/chaincode/evbtree"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query/parser"
)

// addNote appends a note for the user, unless p.Notes has it.
func (p *Plan) addNote(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(p.Notes, note) {
		p.Notes = append(p.Notes, note)
	}
}

// maxTypedWords is the word count up to which a query is assumed to be typed, and not pasted.
const maxTypedWords = 12

// noteInterpretation notes each interpretation of the query that the user may not expect.
func (p *Plan) noteInterpretation(tree *parser.Tree) {
	switch {
	case p.Root != nil:
	case len(p.Terms) == 0:
		p.addNote("the query has no words")
	case !slices.ContainsFunc(p.Terms, func(t *Term) bool { return !t.Excluded }):
		p.addNote("the query has only exclusions; add a word to look for")
	default:
		p.addNote("the query has only single letters that are stop words, and no document has them joined as typed")
	}
	if tree.IsAmbiguous && !p.AnyWord && p.Root != nil {
		p.addNote("the query was read as %s", tree.Format(tree.Root))
	}
	if strings.Contains(tree.UnclosedQuote, " ") {
		p.addNote("a quotation is not closed, so it runs to the end: %q", tree.UnclosedQuote)
	}
	if p.WordCount <= maxTypedWords {
		p.noteForeignSyntax()
	}
	for i, t := range p.Terms {
		isInfix := i > 0 && i < len(p.Terms)-1 && p.WordCount <= maxTypedWords
		switch {
		case t.Ignored && isInfix && (t.Typed == "not" || t.Typed == "or"):
			p.addNote("%q was read as a word; as an operator it is written %s", t.Typed, strings.ToUpper(t.Typed))
		case t.Excluded && query.IsDigits(t.Typed[:1]) && strings.Contains(p.text, "-"+t.Typed):
			p.addNote("-%s was read as without %[1]s; to search for the number, leave out the minus sign", t.Typed)
		case strings.Contains(t.Typed, " * "):
			p.addNote("* was passed over in %q; it is a wildcard only outside quotes", t.Typed)
		case !t.Ignored && !t.Excluded && !t.isJoined && t.expr.IsUnsatisfiable():
			p.addNote("%q matches nothing", t.Typed)
		}
	}
}

// noteForeignSyntax notes text that resembles an operator or a filter, and is none.
func (p *Plan) noteForeignSyntax() {
	for text := range strings.FieldsSeq(p.text) {
		switch field, value, hasColon := strings.Cut(text, ":"); {
		case text == "|" || text == "||":
			p.addNote("%s was passed over; as an operator it is written OR", text)
		case hasColon && value == "" && slices.Contains(parser.FilterFields, field):
			p.addNote("%s was read as a word; a filter has no space after its colon", text)
		case hasColon && slices.Contains([]string{"filetype", "filename", "folder", "path", "title", "author", "cc", "year"}, field):
			p.addNote("%s was read as words; the filters are %s", text, strings.Join(parser.FilterFields, ", "))
		}
	}
}

// NoteResult notes that unconfirmedCount documents were omitted because their texts could
// not be read and, if hitCount is zero, why outcome has no hit.
func (p *Plan) NoteResult(outcome *evbtree.Outcome, hitCount, unconfirmedCount int) {
	if typed, ok := p.findTerm((*query.Expr).NeedsText); ok && unconfirmedCount > 0 {
		p.addNote("%q was searched only as one word; --snippets also reads the other documents that have its parts (%d), to see whether they are adjacent", typed, unconfirmedCount)
	}
	if hitCount > 0 || p.IsUnsatisfiable() {
		return
	}
	var excluded []string
	for _, t := range p.Terms {
		if t.Excluded && !t.Ignored && !t.expr.IsUnsatisfiable() {
			excluded = append(excluded, fmt.Sprintf("%q", t.Typed))
		}
	}
	switch hasCandidate, hasFilter := p.hasCandidate(outcome.Postings()), p.Root.HasFilter(); {
	case !hasCandidate && len(p.GroupSizes) > 1:
		p.addNote("each word is in some document, but none has them all")
	case !hasCandidate:
	case hasFilter && !p.Root.HasPositiveWord() && len(excluded) == 0:
		p.addNote("no document passes the filters")
	case hasFilter && len(excluded) > 0:
		p.addNote("no document is left after the filters and the exclusion of %s", strings.Join(excluded, " and "))
	case hasFilter:
		p.addNote("documents have the words, but none of them passes the filters")
	case len(excluded) > 0:
		p.addNote("documents have the words, but none is left after the exclusion of %s", strings.Join(excluded, " and "))
	}
}

// hasCandidate reports whether some document has a word of each required group of the trapdoor.
func (p *Plan) hasCandidate(postings [][]evbtree.Entry) bool {
	groupCounts := map[wire.DocID]int{}
	for group, size := range p.GroupSizes {
		for _, entries := range postings[:size] {
			for _, e := range entries {
				if !e.Removed && groupCounts[e.Doc] == group && p.catalog.IsLive(e.Doc) {
					if groupCounts[e.Doc]++; group+1 == len(p.GroupSizes) {
						return true
					}
				}
			}
		}
		postings = postings[size:]
	}
	return p.ScansCatalog
}
