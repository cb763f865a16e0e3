package tags

import (
	"slices"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
)

func (e Editor) tokenizeName(name string) []string { return e.Tokenize(tokenizer.NameText(name)) }

// TokenizeHeadings returns the words of a document's name and title.
func (e Editor) TokenizeHeadings(d *document.Document) []string {
	return append(e.tokenizeName(d.Name), e.Tokenize(d.Title)...)
}

// AddHeadings adds the words of its headings to a record that has those of its text.
func (e Editor) AddHeadings(r *document.Record, headings []string, dictionary *tokenizer.Dictionary) {
	r.Terms = e.addWords(r.Terms, headings, dictionary, true)
}

// Rename sets r's name, and replaces the words of the old name with those of the new.
func (e Editor) Rename(r *document.Record, name string, dictionary *tokenizer.Dictionary) {
	title := e.Tokenize(r.Title)
	r.Terms = slices.Clone(r.Terms)
	for _, word := range e.tokenizeName(r.Name) {
		n := dictionary.Add([]byte(word))
		switch i := slices.IndexFunc(r.Terms, func(u document.TermFrequency) bool { return u.Word() == n }); {
		case i < 0:
		case r.Terms[i].Count() > 1:
			r.Terms[i] = r.Terms[i].AddCount(-1).WithHeading(slices.Contains(title, word))
		default:
			r.Terms = slices.Delete(r.Terms, i, i+1)
		}
	}
	r.Name, r.Terms = name, e.addWords(r.Terms, e.tokenizeName(name), dictionary, true)
	e.dropRemovedStems(r, dictionary)
}
