package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/paper"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/plot"
)

// The series. Each has the same look in every plot.
var (
	seriesProduct        = plot.Series{Name: "VeriFuzzy, full text", Style: 0}
	seriesProductLimited = plot.Series{Name: "VeriFuzzy, limited keywords", Style: 1}
	seriesProductReading = plot.Series{Name: "VeriFuzzy, ten snippets", Style: 1}
	seriesPaper          = plot.Series{Name: "Paper's layout, in memory", Style: 2}
	seriesPaperReading   = plot.Series{Name: "Paper's layout, ten ciphertexts", Style: 3}
	seriesBleve          = plot.Series{Name: "Bleve, full text", Style: 4}
)

var plotTitles = [...]struct{ file, title string }{
	{"index", "Index: loading all documents"},
	{"add", "Add: one typical document, median"},
	{"delete", "Delete: one typical document, median"},
	{"trapdoor", "Trapdoor: from typed words to tokens, median"},
	{"search", "Search: walking the index, median"},
	{"verify", "Verify: from the answer to verified hits, median"},
}

// panels are the same side of three plots.
type panels [3]*plot.Panel

func newPanels(input string, log bool) (p panels) {
	for i := range p {
		p[i] = &plot.Panel{Input: input, Log: log}
	}
	return p
}

func (b *bench) plots(ctx context.Context) error {
	n := len(b.corpus.Docs)
	sizes := []int{n / 16, n / 8, n / 4, n / 2, n}
	fixed := sizes[1]
	updatesByDocs := newPanels(fmt.Sprintf("Documents (%d keywords, unless full text)", paper.Keywords), true)
	updatesByKeywords := newPanels(fmt.Sprintf("Keywords a document (%d documents)", fixed), true)
	queriesByDocs := newPanels("Documents (two keywords)", true)
	queriesByKeywords := newPanels(fmt.Sprintf("Keywords in the query (%d documents)", n), false)

	var byDocs, byKeywords []*subject
	for _, size := range sizes {
		for _, series := range []plot.Series{seriesProduct, seriesProductLimited, seriesPaper, seriesBleve} {
			byDocs = append(byDocs, &subject{Series: series, input: size, documents: size, keywords: paper.Keywords, panels: updatesByDocs})
		}
	}
	for keywords := paper.Keywords / 4; keywords <= paper.Keywords*4; keywords *= 2 {
		for _, series := range []plot.Series{seriesProductLimited, seriesPaper} {
			byKeywords = append(byKeywords, &subject{Series: series, input: keywords, documents: fixed, keywords: keywords, panels: updatesByKeywords})
		}
	}
	all := slices.Concat(byDocs, byKeywords)
	if err := b.plotIndexing(ctx, all); err != nil {
		return err
	}
	if err := b.plotQueries(ctx, byDocs, queriesByDocs, queriesByKeywords); err != nil {
		return err
	}
	if err := b.plotUpdates(ctx, all); err != nil {
		return err
	}

	var images []string
	left, right := slices.Concat(updatesByDocs[:], queriesByDocs[:]), slices.Concat(updatesByKeywords[:], queriesByKeywords[:])
	for i, p := range plotTitles {
		figure := plot.Figure{Title: p.title, Panels: []*plot.Panel{left[i], right[i]}}
		if err := os.WriteFile(filepath.Join(b.out, p.file+".svg"), figure.SVG(), 0o666); err != nil {
			return err
		}
		images = append(images, fmt.Sprintf("![%s](%s.svg)", p.title, p.file))
	}
	b.progress.Printf("the plots are in %s", b.out)
	b.body.Paragraph("All in one process, on nested random samples of the corpus. An index point is one load; the others are medians, taken in turns. " +
		"VeriFuzzy and Bleve index the full text unless limited, and their updates are durable. Queries are frequent words without typos, from the smallest sample. " +
		"VeriFuzzy's search is the call of the search contract: all before it counts as trapdoor, and all after it, ranking included, as verification. " +
		"Bleve's search is its whole exact query.")
	b.body.Paragraph("%s", strings.Join(images, "\n"))
	return nil
}
