// Package tags edits the keywords that a document has in addition to the words of its text.
package tags

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/unicode15"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fuzzy"
)

// Limits on tags.
const (
	MaxLength = 256  // bytes
	MaxCount  = 1000 // on one document
)

// An Editor adds and removes keywords in one collection's language.
type Editor struct{ Matcher *fuzzy.Matcher }

// Check fails unless tag can be a keyword.
func (e Editor) Check(tag string) error {
	if len(tag) > MaxLength || !utf8.ValidString(tag) || strings.ContainsFunc(tag, unicode.IsControl) {
		return errkind.Errorf(errkind.ErrInvalid, "keyword %.40q is not one line of at most %d bytes of UTF-8", tag, MaxLength)
	}
	if len(e.Tokenize(tag)) == 0 {
		return errkind.Errorf(errkind.ErrInvalid, "%q is no word, so it cannot be a keyword", tag)
	}
	return nil
}

// Tokenize returns the words that a name or a tag is found by.
func (e Editor) Tokenize(text string) []string {
	words := make([]string, 0, 8)
	e.Matcher.Scan([]byte(text), func(t *tokenizer.Token) bool {
		words = append(words, string(t.Word))
		return true
	})
	return words
}

// addWords increments the count of each of words, in place.
func (e Editor) addWords(terms []document.TermFrequency, words []string, dictionary *tokenizer.Dictionary, inHeading bool) []document.TermFrequency {
	for _, word := range words {
		n := dictionary.Add([]byte(word))
		i := slices.IndexFunc(terms, func(u document.TermFrequency) bool { return u.Word() == n })
		if i < 0 {
			i, terms = len(terms), append(terms, document.NewTermFrequency(n, 0))
		}
		terms[i] = terms[i].AddCount(1).WithHeading(inHeading || terms[i].InHeading())
	}
	return terms
}

// Add adds tag to r, without modifying r's old slices.
func (e Editor) Add(r *document.Record, tag string, dictionary *tokenizer.Dictionary) {
	words := e.Tokenize(tag)
	if slices.ContainsFunc(r.Tags, func(t string) bool { return unicode15.EqualFold(t, tag) }) {
		// The tag exists, but one of its words may have been removed since.
		words = slices.DeleteFunc(words, func(word string) bool {
			return slices.ContainsFunc(r.Terms, func(u document.TermFrequency) bool { return string(dictionary.At(u.Word())) == word })
		})
	} else {
		r.Tags = append(slices.Clip(r.Tags), tag)
	}
	r.Terms = e.addWords(slices.Clone(r.Terms), words, dictionary, false)
	for _, word := range words {
		r.RemovedStems = slices.DeleteFunc(slices.Clone(r.RemovedStems), func(f uint64) bool { return f == e.Fingerprint(word) })
	}
}

// Remove is the inverse of Add, and reports whether it changed the record. A tag
// of several words removes only the occurrences that it added, since the text may have them too.
func (e Editor) Remove(r *document.Record, tag string, dictionary *tokenizer.Dictionary) bool {
	words := e.Tokenize(tag)
	stems := e.collectStems(words)
	tags := slices.DeleteFunc(slices.Clone(r.Tags), func(t string) bool {
		tagWords := e.Tokenize(t)
		return unicode15.EqualFold(t, tag) || len(tagWords) == 1 && len(words) == 1 && stems[e.Matcher.Stem(tagWords[0])]
	})
	isPhrase := len(words) > 1 && len(tags) < len(r.Tags)
	var terms []document.TermFrequency
	textCount := len(tags) - len(r.Tags) // becomes the number of occurrences that no removed tag added
	for _, u := range r.Terms {
		word := string(dictionary.At(u.Word()))
		switch {
		case isPhrase && slices.Contains(words, word):
			if u.Count() > 1 {
				terms = append(terms, u.AddCount(-1))
			}
		case isPhrase || !stems[e.Matcher.Stem(word)]:
			terms = append(terms, u)
		default:
			textCount += u.Count()
		}
	}
	changed := len(tags) < len(r.Tags) || len(terms) < len(r.Terms)
	if r.Tags, r.Terms = tags, terms; textCount > 0 {
		for _, word := range words {
			r.RemovedStems = append(slices.Clip(r.RemovedStems), e.Fingerprint(word))
		}
	}
	return changed
}

func (e Editor) collectStems(words []string) map[string]bool {
	stems := map[string]bool{}
	for _, word := range words {
		stems[e.Matcher.Stem(word)] = true
	}
	return stems
}

// Reapply adds its tags to a record whose words were counted again, and deletes its
// removed keywords.
func (e Editor) Reapply(r *document.Record, dictionary *tokenizer.Dictionary) {
	for _, tag := range r.Tags {
		r.Terms = e.addWords(r.Terms, e.Tokenize(tag), dictionary, false)
	}
	e.dropRemovedStems(r, dictionary)
}

func (e Editor) dropRemovedStems(r *document.Record, dictionary *tokenizer.Dictionary) {
	if len(r.RemovedStems) > 0 {
		r.Terms = slices.DeleteFunc(r.Terms, func(u document.TermFrequency) bool {
			return slices.Contains(r.RemovedStems, e.Fingerprint(string(dictionary.At(u.Word()))))
		})
	}
}

// Fingerprint hashes the stem of word, so that a catalog can record a removed keyword
// without containing it.
func (e Editor) Fingerprint(word string) uint64 {
	sum := sha256.Sum256([]byte(e.Matcher.Stem(word)))
	return binary.BigEndian.Uint64(sum[:])
}
