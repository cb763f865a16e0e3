// Command evaluate measures how well VeriFuzzy finds the intended words, and how much
// a peer learns of it, on data whose paths it is given. docs/accuracy.md has the method.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

type evaluation struct {
	ctx           context.Context
	tempDirectory string
	half          string
	trials        int
	missedCount   int // targets

	firstTypos, typos []typoList // for the first corpus, and for the others

	dictionary  map[string]bool // the words that are not counted as typos
	absentLists []wordList
}

func main() {
	e := &evaluation{ctx: context.Background()}
	var corpora []string
	flag.Func("corpus", "a `directory` or .tar.gz of English text, for the typo tests; may be repeated", func(path string) error {
		corpora = append(corpora, path)
		return nil
	})
	flag.Func("typos", "the `path` of codespell's dictionary.txt", func(path string) error {
		list, err := readCodespell(path)
		e.typos, e.firstTypos = append(e.typos, list), append(e.firstTypos, list)
		return err
	})
	flag.Func("birkbeck", "the `path` of birkbeck.dat, which is tried on the first corpus", func(path string) error {
		list, err := readBirkbeck(path)
		e.firstTypos = append(e.firstTypos, list)
		return err
	})
	flag.Func("dictionary", "the `path` of a list of English words, which are not counted as codespell's or random typos", func(path string) (err error) {
		e.dictionary, err = readWords(path)
		return err
	})
	flag.Func("english", "the `path` of a list of English words, to count false hits of those that a corpus lacks; may be repeated", func(path string) error {
		return e.addAbsentList(path, "English", maxEnglishFalseHits)
	})
	flag.Func("foreign", "the `path` of a list of another language's words, likewise", func(path string) error {
		return e.addAbsentList(path, "Foreign", maxForeignFalseHits)
	})
	cranfield := flag.String("cranfield", "", "a `directory` or .tar.gz with docs/, queries.tsv and qrels.tsv")
	formats := flag.String("formats", "", "a `directory` of sample files with expect.tsv")
	leakage := flag.String("leakage", "", "a `directory` or .tar.gz of English text, on which a peer tries to name searched words")
	buckets := flag.String("buckets", "1x8:2,1x8:4,1x8:8,1x8:32,8x1:0.1,8x1:1", "the bucket matchers to compare, or none")
	flag.StringVar(&e.half, "half", "report", "which half of the typos and words, and which random trials: tune or report")
	flag.IntVar(&e.trials, "trials", 2000, "random queries for each cell of the paper's table; the bucket matchers get a tenth; 0 leaves the table out")
	flag.Parse()
	if flag.NArg() > 0 || len(corpora) == 0 && *cranfield+*formats+*leakage == "" || e.half != "tune" && e.half != "report" {
		flag.Usage()
		os.Exit(2)
	}
	if err := e.run(corpora, *buckets, *cranfield, *formats, *leakage); err != nil {
		fmt.Fprintln(os.Stderr, "evaluate:", err)
		os.Exit(2)
	}
	if e.missedCount > 0 {
		fmt.Printf("\n%d targets missed\n", e.missedCount)
		os.Exit(1)
	}
	fmt.Println("\nall targets met")
}

func (e *evaluation) run(corpora []string, buckets, cranfield, formats, leakage string) (err error) {
	if e.tempDirectory, err = os.MkdirTemp("", "verifuzzy-evaluate-"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(e.tempDirectory)) }()
	matchers := []string{"lexicon"}
	for spec := range strings.SplitSeq(buckets, ",") {
		if spec != "none" {
			matchers = append(matchers, "bucket:"+spec)
		}
	}
	for i, path := range corpora {
		files, err := readFiles(path)
		if err != nil {
			return err
		}
		fmt.Printf("\n## %s: %d documents\n", filepath.Base(path), len(files))
		c, lists := newCorpus(files), e.typos
		if i == 0 {
			lists = e.firstTypos
		}
		if len(lists)+len(e.absentLists) > 0 {
			err = e.measureCorrection(c, lists)
		}
		if err == nil && e.trials > 0 {
			err = e.measurePaperTable(c, matchers)
		}
		if err != nil {
			return err
		}
	}
	if cranfield != "" {
		if err := e.measureCranfield(cranfield); err != nil {
			return err
		}
	}
	if formats != "" {
		if err := e.measureFormats(formats); err != nil {
			return err
		}
	}
	if leakage != "" {
		return e.reportLeakage(leakage)
	}
	return nil
}

// formatAtLeast formats a figure, and marks it if it is below its target.
func (e *evaluation) formatAtLeast(format string, figure, target float64) string {
	return e.formatFigure(format, figure, target, figure >= target)
}

// formatFigure formats a figure, and marks and counts it unless it meets its target.
func (e *evaluation) formatFigure(format string, figure, target float64, isMet bool) string {
	text := fmt.Sprintf(format, figure)
	if isMet {
		return text
	}
	e.missedCount++
	return text + " (MISSED: " + fmt.Sprintf(format, target) + ")"
}

// getSeed keeps the random trials used for tuning apart from those reported.
func (e *evaluation) getSeed() uint64 { return uint64(len(e.half)) }
