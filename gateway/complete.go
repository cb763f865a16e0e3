package gateway

import (
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query/planner"
)

// A Completion is one way to finish the word that is being typed.
type Completion struct {
	Word  string `json:"word"`
	Query string `json:"query"` // the text, ending in that word
}

// Complete returns up to limit words that start as the last word of a query does, those
// of the most documents first. It needs two characters, and completes no filter.
//
// It asks nothing of the ledger or the store, so it may be called at every keystroke. It
// uses the vocabulary as the collection's other methods last saw it, and finds nothing
// until one of them, such as Status, has been called.
func (c *Collection) Complete(text string, limit int) ([]Completion, error) {
	if limit < 0 {
		return nil, errkind.Errorf(ErrInvalid, "the limit cannot be negative: %d", limit)
	}
	found, err := c.searcher.Complete(text, limit)
	if err != nil {
		return nil, public(errkind.Classify(err, ""))
	}
	return convert(found, func(one planner.Completion) Completion { return Completion(one) }), nil
}
