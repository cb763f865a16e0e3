package gateway

import (
	"github.com/verifuzzy/verifuzzy/gateway/internal/facet"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query/parser"
)

// Facets count all the documents that match, whatever the limit. They come from the
// catalog, so no peer learns of them. Each list has the commonest 50 values, and Years
// the latest 50.
type Facets struct {
	Folders []Count `json:"folders"` // just below the deepest one that holds every match
	Types   []Count `json:"types"`   // by extension
	Tags    []Count `json:"tags"`
	Years   []Count `json:"years"` // of Hit.Date, in the local time zone

	Filters []Filter `json:"filters"` // that narrow the whole query already
}

// A Count is a value that matching documents have.
type Count struct {
	Value     string `json:"value"`
	Documents int    `json:"documents"`
	Query     string `json:"query"` // the query with a filter added, which finds those documents
}

// A Filter is one of a query's filters.
type Filter struct {
	Text    string `json:"text"`
	Without string `json:"without"` // the rest of the query
}

func publicFacets(f *facet.Facets) *Facets {
	if f == nil {
		return nil
	}
	count := func(c facet.Count) Count { return Count(c) }
	return &Facets{
		convert(f.Directories, count), convert(f.Extensions, count), convert(f.Tags, count), convert(f.Years, count),
		convert(f.Filters, func(one parser.TopLevelFilter) Filter { return Filter(one) }),
	}
}
