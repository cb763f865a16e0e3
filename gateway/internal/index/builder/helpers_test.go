package builder

import (
	"bytes"
	"io"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fuzzy"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
)

var (
	testKey    keys.Key
	matcher, _ = fuzzy.NewMatcher("lexicon", "english")
)

// makeDraft returns a draft with a document for each text, which is also its name.
func makeDraft(texts ...string) *document.Draft {
	d := document.NewDraft()
	for _, text := range texts {
		r := document.Record{Name: text, Tags: []string{"a", "b"}}
		for word := range strings.FieldsSeq(text) {
			r.Terms = append(r.Terms, document.NewTermFrequency(d.Words.Add([]byte(word)), len(word)))
		}
		d.Added = append(d.Added, &r)
	}
	return d
}

// extendView builds d, and returns base with the new segment as it is read back.
func extendView(t testing.TB, base *reader.LazyView, d *document.Draft) (*reader.LazyView, *Segment) {
	t.Helper()
	return extendViewWith(t, matcher, base, d)
}

func extendViewWith(t testing.TB, matcher *fuzzy.Matcher, base *reader.LazyView, d *document.Draft) (*reader.LazyView, *Segment) {
	t.Helper()
	s, err := Build(base, d, matcher, &testKey, wire.Salt{byte(len(base.Segments))})
	if err != nil {
		t.Fatal(err)
	}
	objects := make([]document.Object, s.ForwardObjectCount())
	for i := range objects {
		objects[i].ID[0] = byte(i)
	}
	s.SetForwardObjects(objects)
	v, err := openView(base, s, bytes.NewReader(s.EncodeCatalog()))
	if err != nil {
		t.Fatal(err)
	}
	return v, s
}

// openView returns base with s, whose catalog it reads from source.
func openView(base *reader.LazyView, s *Segment, source io.ReaderAt) (_ *reader.LazyView, err error) {
	segment := s.Open(nil, nil)
	if segment.Manifest, err = reader.OpenManifest(source, int64(len(s.EncodeCatalog())), newFetchFunc(s)); err != nil {
		return nil, err
	}
	return reader.NewLazyView(append(slices.Clip(base.Segments), segment))
}

// newFetchFunc serves the forward index of a segment that extendView has built.
func newFetchFunc(s *Segment) reader.FetchFunc {
	return func(o document.Object) ([]byte, error) {
		if int(o.ID[0]) >= s.ForwardObjectCount() {
			return nil, io.ErrUnexpectedEOF
		}
		return s.EncodeForwardObject(int(o.ID[0])), nil
	}
}

// readView calls use with a cursor, and fails the test if a lookup does.
func readView(t testing.TB, v *reader.LazyView, use func(c *reader.Cursor)) {
	t.Helper()
	if err := v.Read(func(c *reader.Cursor) error { use(c); return nil }); err != nil {
		t.Fatal(err)
	}
}

// makeText returns count distinct random words of a vocabulary.
func makeText(r *rand.Rand, count, vocabularySize int) string {
	var words []string
	for seen := map[int]bool{}; len(words) < count; {
		if number := r.IntN(vocabularySize); !seen[number] {
			words, seen[number] = append(words, "w"+strconv.Itoa(number)), true
		}
	}
	return strings.Join(words, " ")
}
