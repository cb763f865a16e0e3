package builder

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
)

func TestPagesDoNotDependOnTheRequestedRanges(t *testing.T) {
	r, texts := rand.New(rand.NewPCG(1, 1)), make([]string, 400)
	for i := range texts {
		texts[i] = makeText(r, 60, 300)
	}
	_, s := extendView(t, new(reader.LazyView), makeDraft(texts...))
	setBits, pages := 0, s.MakePages(0, s.Pages())
	for n, page := range pages {
		if !bytes.Equal(page, s.MakePages(n, n+1)[0]) {
			t.Fatalf("page %d differs", n)
		}
	}
	seen := map[string]bool{}
	for _, page := range pages[:s.CellPages] {
		for chunk := range slices.Chunk(page, 8) {
			setBits += bits.OnesCount64(binary.LittleEndian.Uint64(chunk))
			seen[string(chunk)] = true
		}
	}
	chunkCount := int(s.CellPages) * wire.PageSize / 8
	if ratio := float64(setBits) / float64(64*chunkCount); len(seen) != chunkCount || ratio < 0.495 || ratio > 0.505 {
		t.Errorf("cells and padding do not look random: %d of %d chunks distinct, %.3f of the bits set", len(seen), chunkCount, ratio)
	}
}

func TestMergesKeepTheSegmentCountLogarithmic(t *testing.T) {
	r, v, mergeCount := rand.New(rand.NewPCG(2, 2)), new(reader.LazyView), 0
	for n := 1; n <= 1000; n++ {
		v, _ = extendView(t, v, makeDraft(makeText(r, 1+r.IntN(20), 50)+" n"+strconv.Itoa(n)))
		if first, isDue := v.PlanMerge(); isDue {
			d, err := v.Merge(first)
			if err != nil {
				t.Fatal(err)
			}
			v, _ = extendView(t, v.Prefix(first), d)
			mergeCount++
		}
		if v.Docs() != n || len(v.Segments) > 3+bits.Len(uint(n))/2 {
			t.Fatalf("%d documents in %d segments after %d adds", v.Docs(), len(v.Segments), n)
		}
	}
	if mergeCount > 400 {
		t.Errorf("%d of 1000 adds merged", mergeCount)
	}
}

func TestVocabularyAloneIsABaseForTheSamePages(t *testing.T) {
	stored, s := extendView(t, new(reader.LazyView), makeDraft("alpha beta", "beta gamma"))
	vocabulary, err := reader.NewLazyView([]reader.Segment{s.OpenVocabulary()})
	if err != nil || vocabulary.Segments[0].Manifest.Source() != nil || stored.Segments[0].Manifest.Source() == nil {
		t.Fatalf("a vocabulary cannot be told from a stored segment: %v", err)
	}
	var pages [2][]byte
	for i, base := range []*reader.LazyView{stored, vocabulary} {
		_, next := extendView(t, base, makeDraft("beta delta", "alpha"))
		pages[i] = slices.Concat(next.MakePages(0, next.Pages())...)
	}
	if !bytes.Equal(pages[0], pages[1]) {
		t.Error("the pages differ")
	}
}
