package builder

import (
	"bytes"
	"sync"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fuzzy"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/format"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/parallel"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
)

// buildWords fills the catalog's Words and WordDocs, and returns the draft's number of each word.
func (s *Segment) buildWords() []uint32 {
	words, catalog := s.draft.Words, s.catalog
	docs, isUsed := make([]int32, words.Len()), make([]bool, words.Len())
	countDocs := func(terms []document.TermFrequency, delta int32) {
		for _, t := range terms {
			docs[t.Word()] += delta
			isUsed[t.Word()] = true
		}
	}
	for n := range s.draft.RecordCount() {
		if r := s.draft.RecordAt(n); r.Trashed == 0 {
			countDocs(r.Terms, 1)
		} else {
			countDocs(r.Terms, 0) // restoring it needs its words
		}
	}
	for _, terms := range s.oldTerms {
		countDocs(terms, -1)
	}

	var entries format.Strings
	entries.Grow(16 * words.Len())
	entries.Ends.Grow(4 * words.Len())
	var entry []byte
	numbers := make([]uint32, 0, words.Len())
	for number := range uint32(words.Len()) {
		if isUsed[number] {
			entry = format.AppendWordEntry(entry[:0], string(words.At(number)))
			entries.Append(entry)
			numbers = append(numbers, number)
		}
	}
	order := sortIndexes(len(numbers), entries.At)
	catalog.Words.Grow(len(entries.Data))
	catalog.Words.Ends.Grow(4 * len(order))
	catalog.WordDocs.Grow(4 * len(order))
	s.wordIndex = make([]uint32, words.Len())
	for index, i := range order {
		catalog.Words.Append(entries.At(int(i)))
		catalog.WordDocs.Append(uint32(docs[numbers[i]]))
		order[index], s.wordIndex[numbers[i]] = numbers[i], uint32(index)
	}
	return order
}

// A wordAnalysis holds what the matcher derives from a range of the catalog's words.
type wordAnalysis struct {
	labels     format.Strings
	labelWords []uint32 // the word of each label
	signatures []uint64 // signature<<32 | word
	common     []uint32
}

// analyzeWords analyses all of the catalog's words. If isSmall, every plain word is common.
func (s *Segment) analyzeWords(base *reader.Cursor, matcher *fuzzy.Matcher, isSmall bool) wordAnalysis {
	words, minCommon := &s.catalog.Words, format.MinCommonDocs(base.Docs()+len(s.draft.Added)-len(s.draft.Removed))
	ranges := parallel.MapRanges(words.Len(), func(start, end int) (a wordAnalysis) {
		var labels []keys.Label
		capacity := end - start
		if start == 0 {
			capacity = words.Len() // the other ranges are appended to the first
		}
		a.labelWords, a.signatures = make([]uint32, 0, capacity), make([]uint64, 0, capacity)
		a.labels.Grow(len(words.Data) * capacity / max(1, words.Len()))
		a.labels.Ends.Grow(4 * capacity)
		for i := start; i < end; i++ {
			word := string(format.WrittenWord(words.At(i)))
			labels = matcher.Labels(labels[:0], word)
			for _, label := range labels {
				a.labels.Append([]byte(label))
				a.labelWords = append(a.labelWords, uint32(i))
			}
			if matcher.IsLexicon() && tokenizer.IsPlain(word) && !tokenizer.IsCapitals(word) {
				a.signatures = append(a.signatures, uint64(fuzzy.ComputeSignature(tokenizer.Fold(word)))<<32|uint64(i))
				if docs := int(int32(s.catalog.WordDocs.At(i))); isSmall || docs >= minCommon || docs+base.CountWordDocs(words.At(i)) >= minCommon {
					a.common = append(a.common, uint32(i))
				}
			}
		}
		return a
	})
	all := ranges[0]
	for _, a := range ranges[1:] {
		for i := range a.labelWords {
			all.labels.Append(a.labels.At(i))
		}
		all.labelWords, all.signatures = append(all.labelWords, a.labelWords...), append(all.signatures, a.signatures...)
		all.common = append(all.common, a.common...)
	}
	return all
}

// buildLabels fills the catalog's labels, their forms and the LSH table. draftNumbers is the result of buildWords.
func (s *Segment) buildLabels(base *reader.Cursor, draftNumbers []uint32, matcher *fuzzy.Matcher, isSmall bool) {
	catalog, analysis := s.catalog, s.analyzeWords(base, matcher, isSmall)
	var wg sync.WaitGroup
	wg.Go(func() {
		catalog.SetSignatures(analysis.signatures)
		catalog.SetCommonWords(analysis.common)
	})
	defer wg.Wait()

	s.labels = multimap{make([]uint32, s.draft.Words.Len()+1), make([]uint32, len(analysis.labelWords))}
	for _, word := range analysis.labelWords {
		s.labels.ends[draftNumbers[word]+1]++
	}
	next, order := accumulateSizes(s.labels.ends), sortIndexes(len(analysis.labelWords), analysis.labels.At)
	catalog.Labels.Grow(len(analysis.labels.Data))
	for _, column := range []*format.Numbers{&catalog.Labels.Ends, &catalog.Forms, &catalog.FormEnds} {
		column.Grow(4 * len(order))
	}
	for n, i := range order {
		label, word := analysis.labels.At(int(i)), analysis.labelWords[i]
		catalog.Forms.Append(word)
		s.labels.values[next[draftNumbers[word]]] = uint32(catalog.Labels.Len())
		next[draftNumbers[word]]++
		if n+1 == len(order) || !bytes.Equal(label, analysis.labels.At(int(order[n+1]))) {
			catalog.Labels.Append(label)
			catalog.FormEnds.Append(uint32(catalog.Forms.Len()))
		}
	}
}
