package main

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"

	"github.com/verifuzzy/verifuzzy/gateway"
)

// measureFormats checks that each word of expect.tsv finds its file, with no typo allowed.
func (e *evaluation) measureFormats(path string) error {
	data, err := readFiles(path)
	if err != nil {
		return err
	}
	expected := parseRows(data["expect.tsv"])
	if len(expected) == 0 {
		return fmt.Errorf("%s has no expect.tsv with rows", path)
	}
	var files []gateway.File
	for _, row := range expected {
		files = append(files, newFile(row[0], data[row[0]]))
	}
	fmt.Printf("\n## Formats: %d files\n\n", len(files))
	return e.withCollection("lexicon", files, func(c *gateway.Collection) error {
		var words, variants score
		for _, row := range expected {
			for word := range strings.FieldsSeq(row[1]) {
				hits, err := e.searchByName(c, word)
				if err != nil {
					return err
				}
				if words.queries++; hits[row[0]].Name == "" {
					fmt.Printf("%q does not find %s\n", word, row[0])
				} else {
					words.found++
				}
			}
			var text bytes.Buffer
			if err := c.GetText(e.ctx, row[0], &text); err != nil {
				return err
			}
			if strings.HasSuffix(row[0], ".txt") {
				if err := e.measureEncodings(&variants, row[0], text.String(), strings.Fields(row[1])); err != nil {
					return err
				}
			}
		}
		fmt.Printf("| Words that find their file | Texts saved another way that give the same results |\n|---|---|\n")
		fmt.Printf("| %s of %d | %s of %d |\n", e.formatAtLeast("%.0f", float64(words.found), float64(words.queries)), words.queries,
			e.formatAtLeast("%.0f", float64(variants.found), float64(variants.queries)), variants.queries)
		return nil
	})
}

func (e *evaluation) searchByName(c *gateway.Collection, word string) (map[string]gateway.Hit, error) {
	results, err := c.Search(e.ctx, word, gateway.SearchOptions{Limit: gateway.NoLimit, Typos: gateway.TyposOff})
	if err != nil {
		return nil, err
	}
	hits := map[string]gateway.Hit{}
	for _, h := range results.Hits {
		hits[h.Name] = h
	}
	return hits, nil
}

var encodings = map[string]encoding.Encoding{
	"utf8": unicode.UTF8, "utf8-mark": unicode.UTF8BOM,
	"utf16le": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "utf16le-mark": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
	"utf16be": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "utf16be-mark": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
	"cp1252": charmap.Windows1252, "gbk": simplifiedchinese.GBK, "big5": traditionalchinese.Big5, "shift-jis": japanese.ShiftJIS,
}

// measureEncodings saves a text in every encoding that can hold it, with each kind of
// line end, and compares each copy's scores and snippets with the clean one's.
func (e *evaluation) measureEncodings(s *score, source, text string, words []string) error {
	text = strings.ReplaceAll(text, "\r\n", "\n")
	var files []gateway.File
	for _, name := range slices.Sorted(maps.Keys(encodings)) {
		for _, end := range [][2]string{{"lf", "\n"}, {"crlf", "\r\n"}, {"cr", "\r"}} {
			if saved, err := encodings[name].NewEncoder().String(strings.ReplaceAll(text, "\n", end[1])); err == nil {
				files = append(files, newFile(name+"/"+end[0]+"/text.txt", []byte(saved)))
			}
		}
	}
	return e.withCollection("lexicon", files, func(c *gateway.Collection) error {
		differs := map[string]bool{}
		for _, word := range words {
			hits, err := e.searchByName(c, word)
			if err != nil {
				return err
			}
			for _, f := range files {
				if clean, h := hits["utf8/lf/text.txt"], hits[f.Name]; h.Score == 0 || h.Score != clean.Score || h.Snippet != clean.Snippet {
					differs[f.Name] = true
					fmt.Printf("%q gives another result in %s saved as %s\n", word, source, f.Name)
				}
			}
		}
		s.queries, s.found = s.queries+len(files), s.found+len(files)-len(differs)
		return nil
	})
}
