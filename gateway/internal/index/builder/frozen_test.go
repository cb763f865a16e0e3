package builder

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fuzzy"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
)

// makeFrozenDraft returns documents of which the nth word is in about one in n/8.
func makeFrozenDraft(first, count int) *document.Draft {
	d := document.NewDraft()
	for id := first; id < first+count; id++ {
		r := &document.Record{Name: fmt.Sprint("d", id), Length: uint32(id)}
		for n := range 2500 {
			if mixed := uint64(id*2500+n+1) * 0x9e3779b97f4a7c15; (mixed^mixed>>29)*0xbf58476d1ce4e5b9>>32%uint64(n/8+1) == 0 {
				word := fmt.Sprintf("%co%cu%cl%s", 'b'+n/3%20, 'b'+n/60%20, 'b'+n/1200, []string{"", "s", "ing"}[n%3])
				r.Terms = append(r.Terms, document.NewTermFrequency(d.Words.Add([]byte(word)), 1+(id+n)%140).WithHeading((id+n)%11 == 0))
			}
		}
		d.Added = append(d.Added, r)
	}
	return d
}

// The collections in gateway/testdata are too small for deep trees, long runs, several
// forward index objects or a table of rare words. These digests are part of format 2 as those
// collections are: an audit expects exactly the pages that a manifest once gave.
func TestLargeSegmentsOfFormat2AreFrozen(t *testing.T) {
	for name, expected := range map[string][2]string{
		"lexicon": {
			"177 pages 23cbdbd27fbad476, 2 lists aa79a3b645ca6058, columns 3d3bedb827f1eaaa",
			"41 pages 1c46dae5074c7a5b, 1 lists cec303d6c7c77555, columns 6346cb52f6fa9290",
		},
		"bucket:2x6": {
			"129 pages 6288e588772026a5, 2 lists aa79a3b645ca6058, columns 83df44bd3f9857d5",
			"15 pages 5b056467e0886a78, 1 lists cec303d6c7c77555, columns 1abc4431d983f34d",
		},
	} {
		matcher, err := fuzzy.NewMatcher(name, "english")
		if err != nil {
			t.Fatal(err)
		}
		later := makeFrozenDraft(3000, 200)
		later.Removed = []wire.DocID{0, 7, 2999}
		later.Revised = []document.Revision{{ID: 40, Record: *later.Added[0]}}
		later.Added = later.Added[1:]
		view := new(reader.LazyView)
		for i, draft := range []*document.Draft{makeFrozenDraft(0, 3000), later} {
			var b *Segment
			view, b = extendViewWith(t, matcher, view, draft)
			if actual := formatDigests(b); actual != expected[i] {
				t.Errorf("segment %d under %s:\n actual %s\nexpected %s", i, name, actual, expected[i])
			}
		}
	}
}

func formatDigests(b *Segment) string {
	pages, lists, columns := sha256.New(), sha256.New(), sha256.New()
	for _, page := range b.MakePages(0, b.Pages()) {
		pages.Write(page)
	}
	for i := range b.ForwardObjectCount() {
		lists.Write(b.EncodeForwardObject(i))
	}
	for _, c := range b.catalog.Columns() {
		columns.Write(append(binary.LittleEndian.AppendUint32(nil, uint32(len(c.Data))), c.Data...))
	}
	return fmt.Sprintf("%d pages %.8x, %d lists %.8x, columns %.8x", b.Pages(), pages.Sum(nil), b.ForwardObjectCount(), lists.Sum(nil), columns.Sum(nil))
}
