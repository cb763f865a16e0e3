package reader

import (
	"bytes"
	"slices"
	"sort"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway/internal/index/format"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
)

// A Word is a word of the vocabulary, as documents write it, and their number.
type Word struct {
	Text string
	Docs int
}

func compareText(a, b Word) int { return strings.Compare(a.Text, b.Text) }

// A selectFunc appends to or filters a list of indexes of catalog.Words.
type selectFunc func(catalog *format.Catalog, indexes []int) []int

// collectWords sums the document counts of the words that selectWords appends for each
// catalog, and returns those that a live document has, in order. selectWords must find a
// word in every catalog that holds it, or in none.
func (c *Cursor) collectWords(selectWords selectFunc) []Word {
	var words []Word
	for _, s := range c.Segments {
		catalog := s.Manifest.catalog
		for _, i := range selectWords(catalog, nil) {
			words = append(words, Word{string(format.WrittenWord(c.columns.ReadString(&catalog.Words, i))), c.columns.ReadDelta(&catalog.WordDocs, i)})
		}
	}
	if c.Err() != nil {
		return nil
	}
	slices.SortFunc(words, compareText)
	summed := words[:0]
	for _, w := range words {
		if n := len(summed) - 1; n >= 0 && summed[n].Text == w.Text {
			summed[n].Docs += w.Docs
		} else {
			summed = append(summed, w)
		}
	}
	return slices.DeleteFunc(summed, func(w Word) bool { return w.Docs <= 0 })
}

// collectFrom returns the words from key on, for as long as matches accepts their entries.
func (c *Cursor) collectFrom(key []byte, matches func(entry, key []byte) bool) []Word {
	return c.collectWords(func(catalog *format.Catalog, indexes []int) []int {
		for i := c.columns.SeekString(&catalog.Words, key); i < catalog.Words.Len() && matches(c.columns.ReadString(&catalog.Words, i), key); i++ {
			indexes = append(indexes, i)
		}
		return indexes
	})
}

// FindFolded returns the words that fold to folded.
func (c *Cursor) FindFolded(folded string) []Word {
	return c.collectFrom([]byte(folded), func(entry, key []byte) bool { return bytes.Equal(format.FoldedWord(entry), key) })
}

// FindPrefixed returns the words whose folded form starts with prefix.
func (c *Cursor) FindPrefixed(prefix string) []Word {
	return c.collectFrom([]byte(prefix), bytes.HasPrefix)
}

// FindCompletions is FindPrefixed, but returns nil if more than limit words have the prefix.
func (c *Cursor) FindCompletions(prefix string, limit int) []Word {
	key, hasTooMany := []byte(prefix), false
	words := c.collectWords(func(catalog *format.Catalog, indexes []int) []int {
		hasPrefix := func(i int) bool {
			return i < catalog.Words.Len() && bytes.HasPrefix(c.columns.ReadString(&catalog.Words, i), key)
		}
		for i := c.columns.SeekString(&catalog.Words, key); !hasTooMany && hasPrefix(i); i++ {
			// Few prefixes have many words, and only those justify reading a distant block.
			indexes = append(indexes, i)
			hasTooMany = len(indexes) == min(limit, 64) && hasPrefix(indexes[0]+limit)
		}
		return indexes
	})
	if hasTooMany || len(words) > limit {
		return nil
	}
	return words
}

// ProbePrefix reports whether a folded word may start with prefix, and how many live
// documents have a word that folds to exactly prefix.
func (c *Cursor) ProbePrefix(prefix string) (isPrefix bool, exactDocs int) {
	key := []byte(prefix)
	for _, s := range c.Segments {
		catalog := s.Manifest.catalog
		for i := c.columns.SeekString(&catalog.Words, key); i < catalog.Words.Len(); i++ {
			rest, ok := bytes.CutPrefix(c.columns.ReadString(&catalog.Words, i), key)
			if isPrefix = isPrefix || ok; !ok || len(rest) > 0 && rest[0] != 0 {
				break
			}
			exactDocs += c.columns.ReadDelta(&catalog.WordDocs, i)
		}
	}
	return isPrefix, exactDocs
}

// ScanWords returns the words whose folded form is at least from, is below to, contains
// substring and passes accept. An empty to is no limit.
func (c *Cursor) ScanWords(from, to, substring string, accept func(folded []byte) bool) []Word {
	needle := []byte(substring)
	return c.collectWords(func(catalog *format.Catalog, indexes []int) []int {
		words := &catalog.Words
		first, end := c.columns.SeekString(words, []byte(from)), words.Len()
		if to != "" {
			end = c.columns.SeekString(words, []byte(to))
		}
		if first >= end {
			return indexes
		}
		readEnd := func(i int) int { return int(c.columns.ReadNumber(&words.Ends, i)) }
		textStart, _ := c.columns.ReadRange(&words.Ends, first, len(words.Data))
		text := c.columns.ReadBytes(&words.Column, textStart, readEnd(end-1))
		for i := first; i < end; i++ {
			if len(needle) > 0 { // skip to the word that holds its next occurrence
				start, _ := c.columns.ReadRange(&words.Ends, i, len(words.Data))
				offset := bytes.Index(text[min(max(0, start-textStart), len(text)):], needle)
				if offset < 0 {
					break
				}
				i += sort.Search(end-i, func(n int) bool { return readEnd(i+n) > start+offset })
			}
			if folded := format.FoldedWord(c.columns.ReadString(words, i)); c.Err() == nil && bytes.Contains(folded, needle) && accept(folded) {
				indexes = append(indexes, i)
			}
		}
		return indexes
	})
}

// FindForms returns the words that are indexed under label.
func (c *Cursor) FindForms(label keys.Label) []Word {
	forms, _ := c.FindLabel(label)
	return forms
}

// FindLabel returns the results of FindForms and CountLabelDocs in one lookup.
func (c *Cursor) FindLabel(label keys.Label) (forms []Word, docs int) {
	key := []byte(label)
	forms = c.collectWords(func(catalog *format.Catalog, indexes []int) []int {
		if n, found := c.columns.FindString(&catalog.Labels, key); found {
			docs += c.columns.ReadDelta(&catalog.LabelDocs, n)
			for i, end := c.columns.ReadRange(&catalog.FormEnds, n, catalog.Forms.Len()); i < end; i++ {
				indexes = append(indexes, int(c.columns.ReadNumber(&catalog.Forms, i)))
			}
		}
		return indexes
	})
	return forms, docs
}

// CountLabelDocs returns how many live documents have label.
func (c *Cursor) CountLabelDocs(label keys.Label) (docs int) {
	key := []byte(label)
	for _, s := range c.Segments {
		if n, found := c.columns.FindString(&s.Manifest.catalog.Labels, key); found {
			docs += c.columns.ReadDelta(&s.Manifest.catalog.LabelDocs, n)
		}
	}
	return docs
}

// CountWordDocs returns how many live documents have the word of an entry from format.AppendWordEntry.
func (c *Cursor) CountWordDocs(entry []byte) (docs int) {
	for _, s := range c.Segments {
		if n, found := c.columns.FindString(&s.Manifest.catalog.Words, entry); found {
			docs += c.columns.ReadDelta(&s.Manifest.catalog.WordDocs, n)
		}
	}
	return docs
}
