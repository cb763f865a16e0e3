// Package facet counts a search's hits by directory, extension, tag and year. It reads only
// the catalog, so no peer learns of it.
package facet

import (
	"cmp"
	"path"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query/filter"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query/parser"
)

// maxValues is the limit on each list of Facets.
const maxValues = 50

// Facets are the filters that can be added to a query, and those that can be removed.
type Facets struct {
	Directories, Extensions, Tags, Years []Count
	Filters                              []parser.TopLevelFilter
}

// A Count has the number of hits with a value, and the query with a filter for that value.
type Count struct {
	Value     string
	Documents int
	Query     string
}

// CountHits returns the facets of ids, which are the hits of the query text.
func CountHits(text string, ids []wire.DocID, filters filter.Compiler) *Facets {
	newCounter := func() *counter { return &counter{filters, text, map[string]*bucket{}, map[string]*bucket{}, nil} }
	directories, extensions, tags, years := newCounter(), newCounter(), newCounter(), newCounter()
	depth := findCommonDepth(ids, filters.Catalog)
	for _, id := range ids {
		d := filters.Catalog.Document(id)
		if parts := strings.SplitN(d.Name, "/", depth+2); len(parts) == depth+2 {
			directories.addValue(strings.Join(parts[:depth+1], "/"), id)
		}
		if extension := strings.TrimPrefix(path.Ext(d.Name), "."); isExtension(extension) {
			extensions.addValue(strings.ToLower(extension), id)
		}
		for _, tag := range d.Tags {
			tags.addValue(tag, id)
		}
		if year := d.Date().Year(); year >= 1000 && year <= 9999 {
			years.addValue(strconv.Itoa(year), id)
		}
	}
	byCount := func(a, b *bucket) int { return cmp.Or(len(b.ids)-len(a.ids), strings.Compare(a.value, b.value)) }
	return &Facets{
		Directories: directories.listCounts("in", byCount),
		Extensions:  extensions.listCounts("ext", byCount),
		Tags:        tags.listCounts("tag", byCount),
		Years:       years.listCounts("date", func(a, b *bucket) int { return strings.Compare(b.value, a.value) }),
		Filters:     parser.ListTopLevelFilters(text, maxValues),
	}
}

// findCommonDepth returns the depth of the deepest directory that contains all of ids.
func findCommonDepth(ids []wire.DocID, catalog filter.Catalog) int {
	if len(ids) == 0 {
		return 0
	}
	prefix := catalog.Name(ids[0])
	for _, id := range ids {
		name, length := catalog.Name(id), 0
		for length < min(len(name), len(prefix)) && name[length] == prefix[length] {
			length++
		}
		prefix = prefix[:length]
	}
	return strings.Count(string(prefix), "/")
}

// isExtension is false for the text after the dot in "Dr. No" or "minutes 1.10".
func isExtension(text string) bool {
	return len(text) <= 8 && strings.ContainsFunc(text, unicode.IsLetter) && !strings.ContainsFunc(text, func(r rune) bool { return !query.IsAlphanumeric(r) })
}

// A bucket holds the hits whose values are equal for a filter, which ignores case and accents.
type bucket struct {
	value      string // as the first hit has it
	normalized string
	ids        []wire.DocID
}

// A counter counts the values of one field.
type counter struct {
	filter.Compiler
	queryText             string
	byValue, byNormalized map[string]*bucket
	buckets               []*bucket
}

// addValue counts id under value. The calls for one id must be consecutive.
func (c *counter) addValue(value string, id wire.DocID) {
	b := c.byValue[value]
	if b == nil {
		normalized := c.Normalize(value)
		if b = c.byNormalized[normalized]; b == nil {
			b = &bucket{value: value, normalized: normalized}
			c.byNormalized[normalized], c.buckets = b, append(c.buckets, b)
		}
		c.byValue[value] = b
	}
	if n := len(b.ids); n == 0 || b.ids[n-1] != id {
		b.ids = append(b.ids, id)
	}
}

// listCounts returns the first buckets by compare, each with a filter on field.
func (c *counter) listCounts(field string, compare func(a, b *bucket) int) (counts []Count) {
	slices.SortFunc(c.buckets, compare)
	for _, b := range c.buckets[:min(len(c.buckets), maxValues)] {
		value, count := c.escapeValue(b.value), len(b.ids)
		if pattern := c.Normalize(value); strings.Contains(pattern, "?") {
			count = c.countMatching(pattern)
		}
		if field == "in" {
			if strings.TrimSpace(value) != value {
				value += "/" // or the space would be trimmed
			}
			value = "/" + value
		}
		if strings.ContainsFunc(value, func(r rune) bool { return unicode.IsSpace(r) || r == '(' || r == ')' }) {
			value = `"` + value + `"`
		}
		counts = append(counts, Count{b.value, count, parser.AddFilter(c.queryText, field+":"+value)})
	}
	return counts
}

// escapeValue substitutes the wildcard ? for each character that a filter cannot hold literally.
func (c *counter) escapeValue(value string) string {
	return strings.Map(func(r rune) rune {
		if parser.IsQuote(r) || unicode.IsControl(r) || c.Normalize(string(r)) == "*" {
			return '?'
		}
		return r
	}, tokenizer.NameText(value))
}

// countMatching returns the number of distinct hits in the buckets that match pattern.
func (c *counter) countMatching(pattern string) int {
	var ids []wire.DocID
	for _, b := range c.buckets {
		if query.MatchGlob(pattern, b.normalized) {
			ids = append(ids, b.ids...)
		}
	}
	slices.Sort(ids)
	return len(slices.Compact(ids))
}
