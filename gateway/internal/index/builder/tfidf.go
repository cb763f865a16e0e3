package builder

import (
	"cmp"
	"math"
	"slices"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fuzzy"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
)

// KeepTopTFIDF truncates each of lists to the forms of its limit best stems by tf-idf, over
// lists and the documents of base. It reports which lists it has truncated. On an error it changes none.
func KeepTopTFIDF(limit int, lists []*[]document.TermFrequency, words *tokenizer.Dictionary, base *reader.LazyView, matcher *fuzzy.Matcher) (isTruncated []bool, err error) {
	var stems tokenizer.Dictionary
	var docs []int // by stem
	stemByWord := make([]uint32, words.Len())
	err = base.Read(func(c *reader.Cursor) error {
		for number := range stemByWord {
			word := string(words.At(uint32(number)))
			if stemByWord[number] = stems.Add([]byte(matcher.Stem(word))); int(stemByWord[number]) == len(docs) {
				docs = append(docs, c.CountLabelDocs(matcher.Labels(nil, word)[0]))
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	counts := make([]int, stems.Len())
	countStems := func(terms []document.TermFrequency) (distinct []uint32) {
		for _, t := range terms {
			stem := stemByWord[t.Word()]
			if counts[stem] == 0 {
				distinct = append(distinct, stem)
			}
			counts[stem] += t.Count()
		}
		return distinct
	}
	for _, terms := range lists {
		for _, stem := range countStems(*terms) {
			docs[stem], counts[stem] = docs[stem]+1, 0
		}
	}
	scores := make([]float64, stems.Len())
	for _, terms := range lists {
		distinct := countStems(*terms)
		isTruncated = append(isTruncated, len(distinct) > limit)
		for _, stem := range distinct {
			scores[stem] = float64(counts[stem]) * math.Log(1+float64(base.Docs()+len(lists))/float64(docs[stem]))
		}
		slices.SortStableFunc(distinct, func(a, b uint32) int { return cmp.Compare(scores[b], scores[a]) })
		for _, stem := range distinct[min(limit, len(distinct)):] {
			counts[stem] = 0
		}
		*terms = slices.Clone(slices.DeleteFunc(*terms, func(t document.TermFrequency) bool { return counts[stemByWord[t.Word()]] == 0 }))
		for _, stem := range distinct {
			counts[stem] = 0
		}
	}
	return isTruncated, nil
}
