package parser

import (
	"fmt"
	"regexp"
)

// The proximity syntax of other search engines. The index has no positions, and treating
// these as words would answer a different query.
var (
	prefixProximity = regexp.MustCompile(`^(?:(?i:o?near|w|pre|within|adj)/(?:\d+|(?i:s|p|seg|sent|para))$|(?:O?NEAR|AROUND)\()`)
	infixProximity  = regexp.MustCompile(`^(?:O?NEAR(?::?\d+)?|ADJ\d+|/(?:\d+|[sp]))$`)
	phraseSlop      = regexp.MustCompile(`^~\d*`)
	phraseWildcard  = regexp.MustCompile(`\pL\*|\*\pL|\d\*(?:\D|$)|(?:^|\s)\pL+\?+\pL`)
)

// checkProximity fails if text, which has these tokens, has a proximity operator or a
// wildcard in a phrase.
func checkProximity(text string, tokens []Token) error {
	for i, t := range tokens {
		isInfix := i > 0 && i < len(tokens)-1
		switch {
		case t.Kind != Text:
		case t.IsQuoted && phraseSlop.MatchString(text[t.End:]):
			return fmt.Errorf("proximity search is not supported: remove %s to search for the phrase, or the quotes too to search for its words anywhere",
				phraseSlop.FindString(text[t.End:]))
		case t.IsQuoted && phraseWildcard.MatchString(t.Text):
			return fmt.Errorf("a wildcard in quotes is not supported: in %q, write the word out, or remove the quotes to search for the words anywhere", t.Text)
		case t.IsQuoted, t.IsExact:
		case prefixProximity.MatchString(t.Text), isInfix && infixProximity.MatchString(t.Text):
			return fmt.Errorf("proximity search is not supported: remove %s to search for the words anywhere, or put it in quotes to search for it as text", t.Text)
		}
	}
	return nil
}
