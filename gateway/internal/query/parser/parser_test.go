package parser

import (
	"slices"
	"strings"
	"testing"
)

func TestParseAppliesPrecedence(t *testing.T) {
	for text, expected := range map[string]string{
		"a b":                 "a AND b",
		"a OR b c":            "(a OR b) AND c",
		"(a b) OR (c d)":      "(a AND b) OR (c AND d)",
		"a OR NOT b":          "a OR (NOT b)",
		"a OR -b":             "a AND (NOT b)",
		"NOT NOT a":           "a",
		"-(a OR b) c":         "(NOT (a OR b)) AND c",
		"OR a AND":            "a",
		"OR":                  "OR",
		"a -OR":               "a AND (NOT OR)",
		"a ) (b":              "a AND b",
		"f(x) (202)-555":      "f(x) AND 202 AND -555",
		`5" nail`:             "5 AND nail",
		`„a b“ in:"c d" -=e`:  `„a b“ AND in:"c d" AND (NOT =e)`,
		"NOT(a b) http://x/y": "(NOT (a AND b)) AND http://x/y",
	} {
		tree, err := Parse(text)
		if err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := tree.Format(tree.Root); got != expected {
			t.Errorf("%s is parsed as %s, expected %s", text, got, expected)
		}
	}
}

func TestParseClassifiesLeaves(t *testing.T) {
	for text, expected := range map[string]Token{
		"=word":       {Text: "word", IsExact: true},
		`"a b"`:       {Text: "a b", IsQuoted: true},
		"TYPE:pdf":    {Kind: Filter, Field: "type", Text: "pdf"},
		`in:"Tax 22"`: {Kind: Filter, Field: "in", Text: "Tax 22", IsQuoted: true},
		"type:":       {Text: "type:"},
		"colour:red":  {Text: "colour:red"},
	} {
		expected.End = len(text)
		if tree, err := Parse(text); err != nil || tree.Root.Token != expected {
			t.Errorf("%s is parsed as %+v with error %v, expected %+v", text, tree, err, expected)
		}
	}
}

func TestParseReportsAmbiguityAndUnclosedQuotes(t *testing.T) {
	for text, expected := range map[string]Tree{
		"a OR b c":   {IsAmbiguous: true},
		"NOT a OR b": {IsAmbiguous: true},
		"(a OR b) c": {},
		`a "b c `:    {UnclosedQuote: "b c"},
		" ( ) ":      {},
	} {
		if tree, err := Parse(text); err != nil || tree.IsAmbiguous != expected.IsAmbiguous || tree.UnclosedQuote != expected.UnclosedQuote {
			t.Errorf("%s is parsed as %+v with error %v", text, tree, err)
		}
	}
}

func TestParseRefusesInvalidQueries(t *testing.T) {
	nest := func(depth int) string { return strings.Repeat("(", depth) + "a" + strings.Repeat(")", depth) }
	for text, expected := range map[string]string{
		strings.Repeat("a", MaxBytes+1): "bytes", "a\xff": "UTF-8", nest(MaxDepth + 1): "deep",
		"a NEAR b": "remove NEAR", "a w/5 b": "remove w/5", `"a b"~5`: "remove ~5", `"lease agree*"`: "wildcard in quotes",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), expected) {
			t.Errorf("%.40q: the error is %v, expected one with %q", text, err, expected)
		}
	}
	for _, text := range []string{strings.Repeat("a", MaxBytes), nest(MaxDepth), "NEAR b", `mask "/24" route`, `"why?"`} {
		if _, err := Parse(text); err != nil {
			t.Errorf("%.40q: %v", text, err)
		}
	}
}

func TestAddFilterAppliesToTheWholeQuery(t *testing.T) {
	for text, expected := range map[string]string{
		" a b ": "a b ext:pdf", `a "b c`: `ext:pdf a "b c`, "a OR": "ext:pdf a OR", "OR a NOT": "ext:pdf a NOT", "OR": `"OR" ext:pdf`,
	} {
		if got := AddFilter(text, "ext:pdf"); got != expected {
			t.Errorf("%q becomes %q, expected %q", text, got, expected)
		}
	}
}

func TestListTopLevelFilters(t *testing.T) {
	got := ListTopLevelFilters("a -tag:x (in:y) ext:pdf b OR tag:z name:c", 1)
	if !slices.Equal(got, []TopLevelFilter{{"ext:pdf", "a -tag:x (in:y) b OR tag:z name:c"}}) {
		t.Errorf("the filters are %q", got)
	}
}

func TestFindLastWord(t *testing.T) {
	type lastWord struct {
		word       string
		isVerbatim bool
	}
	for text, expected := range map[string]lastWord{
		"a secu": {"secu", false}, `"key exch`: {"exch", true}, "=enc": {"enc", true}, "e-ma": {"ma", false},
		"": {}, "word ": {}, `"word"`: {}, "type:pd": {}, "pre*": {}, "2024-03": {},
	} {
		if start, isVerbatim, err := FindLastWord(text); err != nil || (lastWord{text[start:], isVerbatim}) != expected {
			t.Errorf("%q ends in %q (verbatim: %v) with error %v, expected %v", text, text[start:], isVerbatim, err, expected)
		}
	}
}
