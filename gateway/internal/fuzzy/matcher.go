package fuzzy

import (
	"fmt"
	"regexp"
	"strconv"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/language"
	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
)

// A Matcher maps a word to the labels that it is indexed under.
type Matcher struct {
	tokenizer.Analyzer
	family *LSHFamily // nil for the lexicon matcher
}

var bucketSpec = regexp.MustCompile(`^bucket(?::(\d{1,2})x(\d{1,2})(?::(\d{1,4}(?:\.\d{1,3})?))?)?$`)

// NewMatcher parses a matcher's name: "lexicon", or "bucket[:TxK[:WIDTH]]" for T
// tables of K functions, 1x8:4 by default.
func NewMatcher(name, languageName string) (*Matcher, error) {
	l, err := language.Lookup(languageName)
	if err != nil || name == "lexicon" {
		return &Matcher{Analyzer: tokenizer.Analyzer{Language: l}}, err
	}
	m := bucketSpec.FindStringSubmatch(name)
	if m == nil {
		return nil, fmt.Errorf("matcher %q is not lexicon, bucket, or bucket:TABLESxFUNCTIONS:WIDTH such as bucket:1x8:4", name)
	}
	values := []float64{1, 8, 4}
	for i, text := range m[1:] {
		if v, err := strconv.ParseFloat(text, 64); err == nil {
			values[i] = v
		}
	}
	tables, functions, width := int(values[0]), int(values[1]), values[2]
	if min(tables, functions) < 1 || max(tables, functions) > 16 || width < 0.1 {
		return nil, fmt.Errorf("matcher %q needs 1 to 16 tables, 1 to 16 functions and a width of at least 0.1", name)
	}
	return &Matcher{tokenizer.Analyzer{Language: l}, NewLSHFamily(tables, functions, width)}, nil
}

// IsLexicon reports whether typos are corrected against the vocabulary, and not matched by
// LSH bucket. The index then has a posting list for each word form, and not for each label.
func (m *Matcher) IsLexicon() bool { return m.family == nil }

// Labels appends the word's labels to dst. Numbers, codes and stop words have no
// buckets, so they are their own label under either matcher.
func (m *Matcher) Labels(dst []keys.Label, word string) []keys.Label {
	stem := m.Stem(word)
	if m.IsLexicon() || !tokenizer.IsPlain(stem) || !tokenizer.IsPlain(word) {
		return append(dst, keys.Label(stem))
	}
	for _, bucket := range m.family.Buckets(stem) {
		dst = append(dst, keys.Label(bucket))
	}
	return dst
}
