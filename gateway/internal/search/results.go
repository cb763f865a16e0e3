package search

import (
	"time"

	"github.com/verifuzzy/verifuzzy/gateway/internal/facet"
	"github.com/verifuzzy/verifuzzy/gateway/internal/highlight"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query/planner"
	"github.com/verifuzzy/verifuzzy/gateway/internal/rank"
)

// Options say what to search for, and what to return.
type Options struct {
	Limit      int // negative for all
	Offset     int
	Order      rank.Order
	Any        bool
	Typos      planner.Typos
	NoSnippets bool
	Record     bool
	Explain    bool
	Facets     bool
	Private    bool
	Snippets   bool // in a private search
	Token      bool
}

// Results are a verified answer. Package gateway documents the fields of the
// types in this file, under the same names.
type Results struct {
	Total   int
	Terms   []*planner.Term
	Hits    []Hit
	Notes   []string
	Verdict Verdict
	Proof   *Proof
	Facets  *facet.Facets
}

// A Hit is a matching document.
type Hit struct {
	Name    string
	Score   float64
	Snippet highlight.Snippet
	Size    int64
	Date    time.Time
	Tags    []string
}

// A Verdict says who verified an answer.
type Verdict struct {
	Head                   uint64
	SearchedBy, VerifiedBy string
	Independent            bool
	Caveat, Receipt        string
	IncompleteDocuments    int
	Private                bool
	Rounds, DocumentsRead  int
	PeersSaw, StoreSaw     string
}

// A Proof describes the walk that answered a search.
type Proof struct {
	Documents, Segments        int
	TrapdoorBytes, AnswerBytes int
	Cells, Results, Deleted    int
	Tokens                     []Token
	Nodes                      []ProofNode
	Calls                      []Call
	RequiredGroups             int
	ScansCatalog, MatchedName  bool
}

// A Call is what one peer was sent for a search, and sent back.
type Call struct {
	Peer, Function           string
	SentBytes, ReceivedBytes int
	Sample                   string
}

// A Token is one term of a trapdoor.
type Token struct {
	Word, Token          string
	Group, Segment, Slot int
}

// A ProofNode is a node of the tree that the walk opened or pruned.
type ProofNode struct {
	Token, Version, Segment, Parent int
	First, Last                     uint32
	Kind                            string
	Entries, Matched, Deleted       int
}
