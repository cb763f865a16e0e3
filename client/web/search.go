package web

import (
	"cmp"
	"errors"

	"github.com/verifuzzy/verifuzzy/gateway"
)

type searchReply struct {
	*gateway.Results
	paging
}

func (s *service) search(w *reply, r *request) error {
	query, page := r.getRequired("q"), r.parsePaging(10)
	options := gateway.SearchOptions{
		Limit: cmp.Or(page.Limit, gateway.NoLimit), Offset: page.Offset,
		Any: r.parseBool("any", false), Typos: gateway.Typos(r.getOptional("typos")),
		Sort: gateway.Sort(r.getOptional("sort")), Facets: r.parseBool("facets", false),
		Record: r.parseBool("record", false), Explain: r.parseBool("proof", false), Private: r.parseBool("private", false),
		Token: r.parseBool("token", false),
		// Without the parameter, documents are read unless the search or the collection is private.
		NoSnippets: !r.parseBool("snippets", true), Snippets: r.parseBool("snippets", false),
	}
	if r.err != nil {
		return r.err
	}
	results, err := s.collection.Search(r.Context(), query, options)
	if errors.Is(err, gateway.ErrNeedsDocuments) {
		return newFailure(codeNeedsDocuments, "only the documents' texts can confirm a phrase, and with private=true, or in a private collection, none is read without snippets=true; the store then sees which are read")
	}
	return w.sendResult(searchReply{results, page}, err)
}

type completionsReply struct {
	Completions []gateway.Completion `json:"completions"`
}

// complete is called at every keystroke, so it must not refresh the collection's state.
func (s *service) complete(w *reply, r *request) error {
	text, limit := r.getOptional("q"), r.parseInt("limit", 8, 1, 100)
	if r.err != nil {
		return r.err
	}
	found, err := s.collection.Complete(text, limit)
	return w.sendResult(completionsReply{found}, err)
}
