// Package query defines a query that is resolved against a vocabulary. Package planner
// builds it from the syntax tree of package parser, and packages rank and highlight read it.
package query

import (
	"github.com/verifuzzy/verifuzzy/gateway/internal/fuzzy"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
)

// A Query is an expression, and the settings that it is evaluated with.
type Query struct {
	Root      *Expr // nil if the query has no word to search for and no filter
	Matcher   *fuzzy.Matcher
	AnyWord   bool // one of the typed words suffices
	WordCount int  // as typed, without filters

	// TermIndexes maps each posting list of the trapdoor to the index of its term.
	TermIndexes map[string]int
	// ScansCatalog is set if no word is required, so that every document is a candidate.
	ScansCatalog bool
}

// IsUnsatisfiable reports whether no document can match.
func (q *Query) IsUnsatisfiable() bool { return q.Root == nil || q.Root.IsUnsatisfiable() }

// A Match is a word of the vocabulary that a typed word matches.
type Match struct {
	Text        string
	Docs        int // that have Text
	Label       keys.Label
	LabelDocs   int    // that have Label
	PostingList string // Text or, under the bucket matcher, Label
	Distance    Distance
	Share       float64 // a correction's odds relative to the best one; otherwise 1
	IsHidden    bool    // it only shares a correction's stem, and is not listed to the user
}

// A Distance measures how far a word is from the typed one. A document's distances are
// summed over the query's words, and a lower sum outranks a higher one.
type Distance uint16

// The distances of one word.
const (
	Exact     Distance = 0
	Inflected Distance = 1 // or another spelling
	Related   Distance = 2 // another word with its stem, a compound, or its pieces
	Corrected Distance = 8 // a likely correction, or an inflection of one
	Unlikely  Distance = 9 // any other correction
)

// Weight returns the weight of an occurrence at d, relative to one of the exact word.
func (d Distance) Weight() float64 {
	switch d {
	case Inflected:
		return 0.9
	case Related, Unlikely:
		return 0.7
	}
	return 1
}

// OptionalWeight is the weight of an optional word, relative to a required one.
const OptionalWeight = 0.3
