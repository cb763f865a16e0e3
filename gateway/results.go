package gateway

import "time"

// Typos says which near words a typed word also finds.
type Typos string

// The ways to treat typos.
const (
	TyposAuto Typos = "auto" // those that the person is likely to mean
	TyposAll  Typos = "all"  // all, so also the documents' own misspellings
	TyposOff  Typos = "off"
)

// A Sort is an order of hits. Equal ones go by name.
type Sort string

// The orders.
const (
	SortScore Sort = "score"
	SortDate  Sort = "date" // the newest first
	SortName  Sort = "name"
	SortSize  Sort = "size" // the largest first
)

// NoLimit as SearchOptions.Limit returns every hit.
const NoLimit = -1

// SearchOptions change a search. The zero value gives the ten best hits.
type SearchOptions struct {
	Limit      int // 10 if zero
	Offset     int // how many of the best hits to skip
	Any        bool
	Typos      Typos // TyposAuto if empty
	NoSnippets bool  // read no document but to confirm a phrase, and so rank none by its text
	Record     bool  // leave a receipt of the verification on the ledger; implies Token
	Explain    bool  // fill in Results.Proof

	// Private hides the search from the store as well as from the peers, as every search
	// of a private collection does. It reads no document, and so gives no snippets and
	// fails on a phrase with ErrNeedsDocuments, unless Snippets is set too.
	Private  bool
	Snippets bool

	// Token selects the paper's search, in which peers get a token for each word and see
	// which documents match. It fails with ErrInvalid together with Private, and in a
	// private collection. The embedded ledger has no peer, and uses it unless Private is set.
	Token bool

	Sort   Sort // SortScore if empty
	Facets bool // fill in Results.Facets
}

// Results are a verified answer.
type Results struct {
	Total    int      `json:"total"`    // matching documents, whatever the limit
	Verified bool     `json:"verified"` // always true: a failed verification is an error
	Terms    []Term   `json:"terms"`
	Hits     []Hit    `json:"hits"`
	Notes    []string `json:"notes,omitempty"` // for example, that a word matches nothing
	Verdict  Verdict  `json:"verdict"`
	Proof    *Proof   `json:"proof,omitempty"`
	Facets   *Facets  `json:"facets,omitempty"`
}

// A Term is a typed word or phrase, and what it was taken for.
type Term struct {
	Typed     string   `json:"typed"`
	Matched   []string `json:"matched"`             // as documents write them; the likeliest 20
	Corrected bool     `json:"corrected,omitempty"` // it was taken for a typo
	Excluded  bool     `json:"excluded,omitempty"`
	Ignored   bool     `json:"ignored,omitempty"` // it is a stop word, which a document need not have

	// Suggestions are words that may have been meant, and were not searched; the best first.
	Suggestions []string `json:"suggestions,omitempty"`
}

// A Hit is a matching document.
type Hit struct {
	Name    string  `json:"name"`
	Score   float64 `json:"score"`
	Snippet string  `json:"snippet"` // one line, with no control characters
	Marks   []Mark  `json:"marks,omitempty"`
	Size    int64   `json:"size"`

	Tags []string  `json:"tags,omitempty"`
	Date time.Time `json:"date"` // of a mail, or else the file's time, or else when it was added
}

// A Mark is where a matched word lies in a snippet, in bytes of UTF-8.
type Mark struct {
	Start int `json:"start"`
	End   int `json:"end"`
}

// A Verdict says who verified an answer. The gateway's own check, which trusts
// no peer, has always passed too.
type Verdict struct {
	Head        uint64 `json:"head"` // the number of the last update that the answer reflects
	SearchedBy  string `json:"searchedBy"`
	VerifiedBy  string `json:"verifiedBy"`
	Independent bool   `json:"independent"`       // the two peers have shown different organisations and TLS keys
	Caveat      string `json:"caveat,omitempty"`  // why not; empty on the embedded ledger
	Receipt     string `json:"receipt,omitempty"` // the transaction that recorded the verification

	// IncompleteDocuments counts the documents that pass the query's filters and were not
	// fully indexed. If it is above zero, the answer may lack some of them.
	IncompleteDocuments int `json:"incompleteDocuments"`

	// Private is true if no token left the gateway, which then read pages from SearchedBy
	// and verified them alone. It is false for a token search.
	Private       bool   `json:"private"`
	Rounds        int    `json:"rounds,omitempty"` // of private reads; zero if whole segments were read
	DocumentsRead int    `json:"documentsRead"`    // from the store
	PeersSaw      string `json:"peersSaw"`         // in words for a person, to follow "each peer saw"
	StoreSaw      string `json:"storeSaw"`
}

// A Proof describes the walk that answered a search, and what the ledger saw.
type Proof struct {
	Documents     int         `json:"documents"` // the ids in use are those below this
	Segments      int         `json:"segments"`
	TrapdoorBytes int         `json:"trapdoorBytes"`
	AnswerBytes   int         `json:"answerBytes"`
	Cells         int         `json:"cells"`   // opened
	Results       int         `json:"results"` // that the ledger returned
	Deleted       int         `json:"deleted"` // matches that it dropped as deleted
	Tokens        []Token     `json:"tokens"`
	Nodes         []ProofNode `json:"nodes"`
	Calls         []Call      `json:"calls"`

	// A match has a token of each group below RequiredGroups. A later group only looks words up.
	RequiredGroups int `json:"requiredGroups"`
	// ScansCatalog is true if no word is required, so that every document is a candidate.
	// Results then counts the documents that have a looked-up word, even an excluded one.
	ScansCatalog bool `json:"scansCatalog"`
	// MatchedName is true if the query is a document's full name, which makes that
	// document a hit whatever the walk found.
	MatchedName bool `json:"matchedName"`
}

// A Call is what one peer was sent for a search, and sent back.
type Call struct {
	Peer          string `json:"peer"`
	Function      string `json:"function"`
	SentBytes     int    `json:"sentBytes"`
	ReceivedBytes int    `json:"receivedBytes"`
	Sample        string `json:"sample,omitempty"` // the first selectors of a private read, in hexadecimal
}

// A Token is one term of a trapdoor. The ledger saw all of it but the word or, in
// a private search, none of it.
type Token struct {
	Word    string `json:"word"`
	Token   string `json:"token"` // hexadecimal; empty in a private search
	Group   int    `json:"group"` // a result has a token of each group; -1 for an exclusion
	Segment int    `json:"segment"`
	Slot    int    `json:"slot"`
}

// A ProofNode is a node of the tree that the walk opened or pruned.
type ProofNode struct {
	Token   int    `json:"token"`   // index in Proof.Tokens
	Version int    `json:"version"` // 0 for the newest; each later one lies behind a BR link
	Segment int    `json:"segment"`
	Parent  int    `json:"parent"` // index in Proof.Nodes of the branch or the linking root; -1 for none
	First   uint32 `json:"first"`  // the ids below the node
	Last    uint32 `json:"last"`
	Kind    string `json:"kind"`    // branch, leaf or pruned
	Entries int    `json:"entries"` // in a leaf
	Matched int    `json:"matched"` // of those, results
	Deleted int    `json:"deleted"` // of those, deleted documents and removed keywords
}
