// Package filter evaluates a query's field:value filters on the catalog's records, so no
// peer learns of them.
package filter

import (
	"fmt"
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query"
)

// A Catalog has the records of a collection's documents.
type Catalog interface {
	Name(wire.DocID) []byte
	Document(wire.DocID) document.Document
}

// A Predicate reports whether a document passes a filter.
type Predicate = func(wire.DocID) bool

// A Compiler makes the predicates of one collection.
type Compiler struct {
	Catalog  Catalog
	Analyzer tokenizer.Analyzer
}

// Compile returns the predicate of field:value, and a note if value was reinterpreted.
func (c Compiler) Compile(field, value string) (keep Predicate, note string, err error) {
	switch field {
	case "name":
		keep = c.matchName(value)
	case "in":
		keep = c.matchDirectory(value)
	case "type", "ext":
		keep = c.matchExtensions(value, field == "type")
	case "tag":
		keep = c.matchTag(value)
	case "from":
		keep = c.matchMailField(value, func(d *document.Document) string { return d.From })
	case "to":
		keep = c.matchMailField(value, func(d *document.Document) string { return d.To })
	case "subject":
		keep = c.matchMailField(value, func(d *document.Document) string { return d.Title })
	case "before":
		keep, err = c.matchDate("<" + value)
	case "after":
		keep, err = c.matchDate(">" + value)
	case "date":
		keep, err = c.matchDate(value)
	case "size":
		return c.matchSize(value)
	default:
		err = fmt.Errorf("%q is no filter", field)
	}
	return keep, "", err
}

// Normalize returns text without the differences that a filter ignores, such as case and accents.
func (c Compiler) Normalize(text string) string {
	return tokenizer.Fold(c.Analyzer.Word(tokenizer.NameText(text)))
}

func (c Compiler) testName(test func(normalized string) bool) Predicate {
	return func(id wire.DocID) bool { return test(c.Normalize(string(c.Catalog.Name(id)))) }
}

func (c Compiler) testRecord(test func(*document.Document) bool) Predicate {
	return func(id wire.DocID) bool { return test(new(c.Catalog.Document(id))) }
}

// matchName tests the base name or, if value has a slash, the whole path.
func (c Compiler) matchName(value string) Predicate {
	pattern := c.Normalize(value)
	if !strings.ContainsAny(pattern, "*?") {
		pattern = "*" + pattern + "*"
	}
	return c.testName(func(name string) bool {
		if !strings.Contains(pattern, "/") {
			name = path.Base(name)
		}
		return query.MatchGlob(pattern, name) || query.MatchGlob(pattern, strings.TrimSuffix(name, path.Ext(name)))
	})
}

// matchDirectory matches anywhere in the path or, if value starts with a slash, at its start.
func (c Compiler) matchDirectory(value string) Predicate {
	pattern := strings.TrimSuffix(c.Normalize(value), "/") + "/*"
	if !strings.HasPrefix(pattern, "/") {
		pattern = "*/" + strings.TrimPrefix(pattern, "./")
	}
	return c.testName(func(name string) bool { return query.MatchGlob(pattern, "/"+name) })
}

// extensionsByType has the types that stand for several extensions.
var extensionsByType = map[string]string{
	"word": "doc docx docm dot dotx", "excel": "xls xlsx xlsm", "powerpoint": "ppt pptx pps ppsx",
	"document": "doc docx docm dot dotx odt rtf pdf epub", "spreadsheet": "xls xlsx xlsm ods csv tsv",
	"presentation": "ppt pptx pps ppsx odp", "mail": "eml msg mbox", "email": "eml msg mbox",
	"image": "jpg jpeg png gif tif tiff bmp webp heic svg", "archive": "zip 7z tar gz tgz bz2 xz zst rar",
	"text": "txt text md rst log", "html": "htm xhtml", "jpg": "jpeg", "jpeg": "jpg", "tif": "tiff", "tiff": "tif",
}

// matchExtensions takes a comma-separated list, which may name types if expandTypes is set.
func (c Compiler) matchExtensions(value string, expandTypes bool) Predicate {
	var extensions []string
	for extension := range strings.SplitSeq(c.Normalize(value), ",") {
		extension = strings.TrimLeft(extension, "*.")
		if extensions = append(extensions, extension); expandTypes {
			extensions = append(extensions, strings.Fields(extensionsByType[extension])...)
		}
	}
	includesMail := expandTypes && (slices.Contains(extensions, "mail") || slices.Contains(extensions, "email"))
	hasExtension := c.testName(func(name string) bool {
		return slices.ContainsFunc(extensions, func(extension string) bool { return strings.HasSuffix(name, "."+extension) })
	})
	return func(id wire.DocID) bool {
		return hasExtension(id) || includesMail && isMail(new(c.Catalog.Document(id)))
	}
}

func (c Compiler) matchTag(value string) Predicate {
	pattern := c.Normalize(value)
	return c.testRecord(func(d *document.Document) bool {
		return slices.ContainsFunc(d.Tags, func(tag string) bool { return query.MatchGlob(pattern, c.Normalize(tag)) })
	})
}

func isMail(d *document.Document) bool { return d.From != "" || d.To != "" || d.Sent != 0 }

// matchMailField matches value at the start of a word in one field of a mail.
func (c Compiler) matchMailField(value string, getField func(*document.Document) string) Predicate {
	pattern := c.Normalize(strings.Join(strings.Fields(value), " ")) + "*"
	first, _ := utf8.DecodeRuneInString(pattern)
	matchesAnywhere := !query.IsAlphanumeric(first) || !tokenizer.IsPlain(string(first)) && first >= utf8.RuneSelf
	return c.testRecord(func(d *document.Document) bool {
		text, inWord := c.Normalize(getField(d)), false
		for i, r := range text {
			if (matchesAnywhere || !inWord) && query.MatchGlob(pattern, text[i:]) {
				return isMail(d)
			}
			inWord = query.IsAlphanumeric(r)
		}
		return false
	})
}
