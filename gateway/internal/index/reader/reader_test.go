package reader

import (
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/format"
)

func TestNoMergeExceedsADraft(t *testing.T) {
	const full = document.MaxDraftRecords
	for _, test := range []struct {
		recordCounts []int
		mergedCount  int // of the newest segments
	}{
		{[]int{full, full, full, full}, 0},
		{[]int{full, full, full, full, 1, 1, 1}, 0},
		{[]int{full, full, 1, 1, 1, 1}, 4},
		{[]int{full / 4, full / 4, full / 4, full / 4}, 4},
		{[]int{full / 3, full / 3, full / 3}, 0},
		{[]int{full / 3, full / 3, full / 3, full / 3}, 3},
		{[]int{full / 2, full/2 + 1}, 0},
	} {
		v := new(LazyView)
		for _, count := range test.recordCounts {
			catalog := new(format.Catalog)
			catalog.Records.Ends.Data = make([]byte, 4*count)
			for _, total := range [format.TotalCount]uint32{format.TotalTerms: uint32(80 * count)} {
				catalog.Totals.Append(total)
			}
			v.Segments = append(v.Segments, Segment{Manifest: NewManifest(catalog, nil, nil)})
		}
		if first, isDue := v.PlanMerge(); isDue != (test.mergedCount > 0) || isDue && len(v.Segments)-first != test.mergedCount {
			t.Errorf("%v: from segment %d on, %v", test.recordCounts, first, isDue)
		}
	}
}

// readBackReason stores d with a text of textSize bytes and termCount terms, and returns
// the IncompleteReason that it is read with.
func readBackReason(d document.Document, textSize int64, termCount uint32, maxKeywords int) string {
	d.Content = document.Object{Size: textSize, Packed: true}
	d.Text = d.Content
	catalog := new(format.Catalog)
	catalog.Names.Append([]byte("long"))
	catalog.Records.Append(format.AppendRecord(nil, &d))
	catalog.Lengths.Append(termCount)
	catalog.TermEnds.Append(termCount)
	for _, total := range [format.TotalCount]uint32{format.TotalTerms: termCount} {
		catalog.Totals.Append(total)
	}
	d = (&Manifest{catalog: catalog, maxKeywords: maxKeywords}).readDocument(new(format.Cursor), 0)
	return d.IncompleteReason()
}

func TestWordLimitIsInferredForARecordWithoutAReason(t *testing.T) {
	for termCount, expected := range map[uint32]string{tokenizer.MaxWords: "", tokenizer.MaxWords + 1: document.WordLimitReason} {
		if actual := readBackReason(document.Document{}, 8<<20, termCount, 0); actual != expected {
			t.Errorf("%d terms: reason = %q, expected %q", termCount, actual, expected)
		}
	}
}

func TestKeywordLimitIsInferredForARecordWithoutAReason(t *testing.T) {
	for _, c := range []struct {
		limit                      int
		termCount                  uint32
		removedStems               []uint64
		isLimitChecked, isExpected bool
	}{
		{limit: 0, termCount: 5},
		{limit: 5, termCount: 4},
		{limit: 5, termCount: 5, isExpected: true},
		{limit: 5, termCount: 4, removedStems: []uint64{1}, isExpected: true},
		{limit: 5, termCount: 7, isLimitChecked: true},
	} {
		d := document.Document{RemovedStems: c.removedStems, IsLimitChecked: c.isLimitChecked}
		if actual := readBackReason(d, 100, c.termCount, c.limit); (actual != "") != c.isExpected {
			t.Errorf("%+v: reason = %q", c, actual)
		}
	}
}
