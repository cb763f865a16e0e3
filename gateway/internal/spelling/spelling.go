// Package spelling finds the corrections of a typed word among the words of a collection.
// It reads the vocabulary, and the language's dictionary if there is one.
package spelling

import (
	"github.com/verifuzzy/verifuzzy/gateway/internal/fuzzy"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
)

// A Speller corrects words against the vocabulary of a collection with the lexicon matcher.
type Speller struct {
	Catalog *reader.Cursor
	Matcher *fuzzy.Matcher
	// IsCapitalized is set if the word was typed with a capital, and so may be a name.
	IsCapitalized bool
	// Context is the word's position in its query.
	Context Context
}

// A Context classifies a word's position in a query by the likelihood of a stop word there.
type Context uint8

// The contexts, in order of that likelihood.
const (
	Alone       Context = iota // the only word, or one in capitals
	BesideWords                // the first or the last of several
	BetweenWords
)

// A Correction is a label that a typed word may stand for, other than its own labels.
type Correction struct {
	Label keys.Label
	Word  string  // the likeliest form as documents write it
	Share float64 // its odds relative to the best candidate; at most 1

	score float64 // the log of its odds
}

// A Result lists the interpretations of a typed word.
type Result struct {
	Corrections []Correction // the likeliest first
	// Splits are segmentations of it into words of the vocabulary.
	Splits [][]string
	// OwnShare is the Share of the word's own labels. It is 1, unless no document has the
	// exact word and it may have a known stem only by accident.
	OwnShare float64
	// IsMisspelled is set if neither a document nor the dictionary has the word, so the words
	// of its own labels are corrections too.
	IsMisspelled bool
	// StopWord is the stop word that it is most likely a typo of, if any. It may be in no document.
	StopWord string
	// Suggestions are the candidates that are too unlikely to be searched, the likeliest first.
	Suggestions []string
}
