package gateway

import (
	"cmp"
	"context"

	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query/planner"
	"github.com/verifuzzy/verifuzzy/gateway/internal/rank"
	"github.com/verifuzzy/verifuzzy/gateway/internal/search"
)

// Search finds the documents that match a query, best first. It returns only
// what the gateway itself has verified and, in a token search, the verify contract
// too. On Fabric, no peer learns the words or the results unless options.Token is set.
//
// Words are ANDed, and may have typos. A query may also hold AND, OR, NOT and
// brackets, -word to exclude, =word for the very word, the wildcards * and ?,
// "quotes" for a word or a phrase as typed, and filters such as type:pdf.
// Finding nothing is not an error; Results.Notes may say why.
func (c *Collection) Search(ctx context.Context, text string, options SearchOptions) (*Results, error) {
	typos, ok := map[Typos]planner.Typos{TyposAuto: planner.TyposAuto, TyposAll: planner.TyposAll, TyposOff: planner.TyposOff}[cmp.Or(options.Typos, TyposAuto)]
	if !ok {
		return nil, errkind.Errorf(ErrInvalid, "typos is %q, not auto, all or off", options.Typos)
	}
	order, ok := map[Sort]rank.Order{SortScore: rank.ByScore, SortDate: rank.ByDate, SortName: rank.ByName, SortSize: rank.BySize}[cmp.Or(options.Sort, SortScore)]
	if !ok {
		return nil, errkind.Errorf(ErrInvalid, "the order is %q, not score, date, name or size", options.Sort)
	}
	if options.Limit < NoLimit || options.Offset < 0 {
		return nil, errkind.Errorf(ErrInvalid, "the limit (%d) and the offset (%d) cannot be negative", options.Limit, options.Offset)
	}
	found, err := c.searcher.Search(ctx, text, search.Options{
		Limit: cmp.Or(options.Limit, 10), Offset: options.Offset, Order: order, Any: options.Any, Typos: typos, Facets: options.Facets,
		NoSnippets: options.NoSnippets, Record: options.Record, Explain: options.Explain, Private: options.Private, Snippets: options.Snippets,
		Token: options.Token || options.Record,
	})
	if err != nil {
		return nil, public(err)
	}
	return &Results{
		Total: found.Total, Verified: true, Terms: convert(found.Terms, publicTerm), Hits: convert(found.Hits, publicHit),
		Notes: found.Notes, Verdict: Verdict(found.Verdict), Proof: publicProof(found.Proof), Facets: publicFacets(found.Facets),
	}, nil
}

func publicTerm(t *planner.Term) Term {
	return Term{t.Typed, append([]string{}, t.Matched...), t.Corrected, t.Excluded, t.Ignored, t.Suggestions}
}

func publicHit(h search.Hit) Hit {
	hit := Hit{Name: h.Name, Score: h.Score, Snippet: h.Snippet.Text, Size: h.Size, Date: h.Date, Tags: h.Tags}
	for _, m := range h.Snippet.Marks {
		hit.Marks = append(hit.Marks, Mark(m))
	}
	return hit
}

func publicProof(p *search.Proof) *Proof {
	if p == nil {
		return nil
	}
	return &Proof{
		Documents: p.Documents, Segments: p.Segments, TrapdoorBytes: p.TrapdoorBytes, AnswerBytes: p.AnswerBytes,
		Cells: p.Cells, Results: p.Results, Deleted: p.Deleted,
		RequiredGroups: p.RequiredGroups, ScansCatalog: p.ScansCatalog, MatchedName: p.MatchedName,
		Tokens: convert(p.Tokens, func(t search.Token) Token { return Token(t) }),
		Calls:  convert(p.Calls, func(c search.Call) Call { return Call(c) }),
		Nodes:  convert(p.Nodes, func(n search.ProofNode) ProofNode { return ProofNode(n) }),
	}
}
