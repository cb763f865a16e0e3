package builder

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/format"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
)

// buildLargeSegment returns a segment of many blocks and two forward index objects.
func buildLargeSegment(t *testing.T) (*reader.LazyView, *Segment) {
	r, texts := rand.New(rand.NewPCG(4, 4)), make([]string, 70)
	for i := range texts {
		texts[i] = makeText(r, 2000, 5000)
	}
	return extendView(t, new(reader.LazyView), makeDraft(texts...))
}

func TestManifestRoundTrips(t *testing.T) {
	v, s := buildLargeSegment(t)
	catalog, err := format.Open(bytes.NewReader(s.EncodeCatalog()), int64(len(s.EncodeCatalog())))
	if err != nil {
		t.Fatal(err)
	} else if err := cmp.Or(catalog.LoadRecords(), catalog.LoadVocabulary()); err != nil || s.ForwardObjectCount() != 2 {
		t.Fatalf("%d forward index objects: %v", s.ForwardObjectCount(), err)
	}
	for i, column := range catalog.Columns() {
		if !bytes.Equal(column.Data, s.catalog.Columns()[i].Data) {
			t.Errorf("column %d differs", i)
		}
	}
	merged, err := v.Merge(0)
	if err != nil {
		t.Fatal(err)
	}
	// One of the records spans both objects.
	for id, expected := range s.draft.Added {
		actual, err := v.ReadRecord(wire.DocID(id), s.draft.Words)
		if err != nil || !slices.Equal(actual.Terms, expected.Terms) || !slices.Equal(merged.Added[id].Terms, expected.Terms) {
			t.Errorf("the terms of document %d differ: %v", id, err)
		}
	}
}

func TestMalformedManifestsAreRefused(t *testing.T) {
	const headerSize = 5
	_, s := buildLargeSegment(t)
	data, readUint32 := s.EncodeCatalog(), func(offset int) int { return int(binary.LittleEndian.Uint32(s.EncodeCatalog()[offset:])) }
	blockCount := (readUint32(1) + format.BlockSize - 1) / format.BlockSize
	setByte := func(offset int, value byte) []byte {
		changed := slices.Clone(data)
		changed[offset] = value
		return changed
	}
	lastBlock := headerSize + 4*blockCount + readUint32(headerSize+4*(blockCount-2))
	for name, data := range map[string][]byte{
		"empty":                       nil,
		"only a format":               data[:1],
		"an earlier format":           setByte(0, 1),
		"only a header":               data[:headerSize],
		"truncated":                   data[:len(data)-1],
		"extended":                    append(slices.Clone(data), 0),
		"a huge size":                 setByte(4, 0xff),
		"a size that is not aligned":  setByte(1, data[1]|1),
		"another size":                setByte(1, data[1]^4),
		"blocks out of order":         setByte(headerSize+3, 0xff),
		"an unknown coding":           setByte(lastBlock, 3),
		"a block that is not a frame": setByte(lastBlock+1, 0),
	} {
		m, err := reader.OpenManifest(bytes.NewReader(data), int64(len(data)), newFetchFunc(s))
		if err == nil {
			err = m.ReadAll()
		}
		if !errors.Is(err, format.ErrMalformed) {
			t.Errorf("%s: %v", name, err)
		}
	}
	for name, c := range map[string]struct {
		plaintext          []byte
		fetchErr, expected error
	}{
		"cannot be fetched":   {nil, io.ErrClosedPipe, io.ErrClosedPipe},
		"is truncated":        {s.EncodeForwardObject(1), nil, format.ErrMalformed},
		"has an unknown word": {bytes.Repeat([]byte{0xff}, len(s.EncodeForwardObject(0))), nil, format.ErrMalformed},
	} {
		v, err := reader.NewLazyView([]reader.Segment{s.Open(nil, func(document.Object) ([]byte, error) { return c.plaintext, c.fetchErr })})
		if err == nil {
			_, err = v.ReadRecord(0, new(tokenizer.Dictionary))
		}
		if !errors.Is(err, c.expected) {
			t.Errorf("a forward index object that %s: %v", name, err)
		}
	}
}

// A faultySource counts the reads of a catalog, and fails the one numbered failAt.
type faultySource struct {
	io.ReaderAt
	mu                           sync.Mutex
	readCount, byteCount, failAt int
}

var errInjected = errors.New("injected read error")

func (s *faultySource) ReadAt(p []byte, offset int64) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.readCount, s.byteCount = s.readCount+1, s.byteCount+len(p); s.readCount == s.failAt {
		return 0, errInjected
	}
	return s.ReaderAt.ReadAt(p, offset)
}

func TestLookupsAndASmallUpdateReadLittleOfACatalog(t *testing.T) {
	r, texts := rand.New(rand.NewPCG(5, 5)), make([]string, 20_000)
	for i := range texts {
		texts[i] = fmt.Sprintf("n%d %s", i, makeText(r, 3, 30_000))
	}
	draft := makeDraft(texts...)
	for i := range draft.Added {
		draft.Added[i].Length = uint32(i % 7)
	}
	loaded, s := extendView(t, new(reader.LazyView), draft)
	source := &faultySource{ReaderAt: bytes.NewReader(s.EncodeCatalog())}
	v, err := openView(new(reader.LazyView), s, source)
	if err != nil {
		t.Fatal(err)
	}
	readView(t, v, func(c *reader.Cursor) {
		id, found := c.Find(texts[12_345])
		if !found || c.Document(id).Name != texts[12_345] || len(c.FindFolded("n777")) != 1 || c.MeanLength() != 59_997.0/20_000 {
			t.Errorf("document %d, %v, among documents of mean length %v", id, found, c.MeanLength())
		}
	})
	_, onLazy := extendView(t, v, makeDraft("n777 fresh"))
	if source.byteCount > len(s.EncodeCatalog())/10 {
		t.Errorf("%d of %d bytes were read", source.byteCount, len(s.EncodeCatalog()))
	}
	if err := loaded.Segments[0].Manifest.ReadAll(); err != nil {
		t.Fatal(err)
	}
	_, onLoaded := extendView(t, loaded, makeDraft("n777 fresh"))
	if !slices.EqualFunc(onLazy.MakePages(0, onLazy.Pages()), onLoaded.MakePages(0, onLoaded.Pages()), bytes.Equal) {
		t.Error("the pages depend on how much was read")
	}
}

// makeLookups returns a call of each lookup that can read a block, by name.
func makeLookups() map[string]func(*reader.Cursor) any {
	list := reader.PostingList{Name: "secure", IsForm: true}
	return map[string]func(*reader.Cursor) any{
		"Find":                func(c *reader.Cursor) any { return fmt.Sprint(c.Find("secure café")) },
		"FindByPrefix":        func(c *reader.Cursor) any { return slices.Collect(c.FindByPrefix("secure")) },
		"MeanLength":          func(c *reader.Cursor) any { return c.MeanLength() },
		"IncompleteIDs":       func(c *reader.Cursor) any { return c.IncompleteIDs() },
		"FollowedDirectories": func(c *reader.Cursor) any { return c.FollowedDirectories() },
		"FindFolded":          func(c *reader.Cursor) any { return c.FindFolded("cafe") },
		"FindPrefixed":        func(c *reader.Cursor) any { return c.FindPrefixed("") },
		"FindCompletions":     func(c *reader.Cursor) any { return c.FindCompletions("se", 100) },
		"ProbePrefix":         func(c *reader.Cursor) any { return fmt.Sprint(c.ProbePrefix("secure")) },
		"ScanWords": func(c *reader.Cursor) any {
			return c.ScanWords("a", "z", "ur", func(w []byte) bool { return w[0] == 's' })
		},
		"FindLabel":          func(c *reader.Cursor) any { return fmt.Sprint(c.FindLabel("secur")) },
		"CountLabelDocs":     func(c *reader.Cursor) any { return c.CountLabelDocs("secur") },
		"FindNear":           func(c *reader.Cursor) any { return c.FindNear("sekurre", 2) },
		"FindNearCommon":     func(c *reader.Cursor) any { return c.FindNearCommon("sekurre", 2) },
		"FindPhoneticCommon": func(c *reader.Cursor) any { return c.FindPhoneticCommon("sekure", 2) },
		"FindRoot":           func(c *reader.Cursor) any { return fmt.Sprint(c.FindRoot(list)) },
		"FindRuns":           func(c *reader.Cursor) any { return c.FindRuns(list) },
		"Entry": func(c *reader.Cursor) any {
			var names []string
			for id := range c.IDs() {
				names = append(names, fmt.Sprint(c.Entry(id).Name, c.Entry(id).TermCount()))
			}
			return names
		},
		"Trie": func(c *reader.Cursor) any {
			var words []reader.Word
			trie := c.NewTrie()
			for _, branch := range trie.Branches(reader.Branch{}) {
				words = append(words, trie.Words(branch)...)
			}
			return words
		},
	}
}

func TestEveryFailedReadIsReportedAndLeavesNoWrongState(t *testing.T) {
	r, texts := rand.New(rand.NewPCG(7, 7)), []string{"secure café"}
	for i := range 40 {
		texts = append(texts, fmt.Sprintf("secure n%d %s", i, makeText(r, 30, 1000)))
	}
	draft, removal := makeDraft(texts...), makeDraft()
	for i, record := range draft.Added {
		record.Length = uint32(i * i)
	}
	draft.Added[3].Unread, draft.Added[4].Followed.Prefix, removal.Removed = "no text", "directory/", []wire.DocID{30}
	base, s := extendView(t, new(reader.LazyView), draft)
	intact, _ := extendView(t, base, removal)

	operations := map[string]func(*reader.LazyView) (any, error){
		"Build": func(v *reader.LazyView) (any, error) {
			next, err := Build(v, makeDraft("secure fresh"), matcher, &testKey, wire.Salt{9})
			if err != nil {
				return nil, err
			}
			return next.MakePages(0, next.Pages()), nil
		},
		"FindDocument": func(v *reader.LazyView) (any, error) {
			id, found, err := v.FindDocument(texts[20])
			return fmt.Sprint(id, found), err
		},
		"ReadDocument":   func(v *reader.LazyView) (any, error) { return v.ReadDocument(20) },
		"ReadPageDigest": func(v *reader.LazyView) (any, error) { return v.Segments[0].Manifest.ReadPageDigest(0) },
		"Record":         func(v *reader.LazyView) (any, error) { return v.ReadRecord(20, new(tokenizer.Dictionary)) },
	}
	for name, lookUp := range makeLookups() {
		operations[name] = func(v *reader.LazyView) (result any, err error) {
			err = v.Read(func(c *reader.Cursor) error { result = lookUp(c); return nil })
			return result, err
		}
	}
	for name, run := range operations {
		expected, err := run(intact)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		for n := 1; ; n++ {
			source := &faultySource{ReaderAt: bytes.NewReader(s.EncodeCatalog())}
			v, err := openView(new(reader.LazyView), s, source)
			if err == nil {
				v, err = reader.NewLazyView(append(v.Segments, intact.Segments[1]))
			}
			if err != nil {
				t.Fatal(err)
			}
			source.failAt = source.readCount + n
			if _, err := run(v); source.readCount < source.failAt {
				if n == 1 {
					t.Errorf("%s reads no block", name)
				}
				break
			} else if !errors.Is(err, errInjected) {
				t.Errorf("%s, when read %d fails: error %v", name, n, err)
			}
			if actual, err := run(v); err != nil || !reflect.DeepEqual(actual, expected) {
				t.Errorf("%s, after read %d failed: %v, expected %v (error %v)", name, n, actual, expected, err)
			}
		}
	}
}

func TestTrieReachesEachLiveWordOnce(t *testing.T) {
	texts := []string{"car card café cafe мир", "carp gone", "a ab abc abd b10", "card cards мирный zoo"}
	v, _ := extendView(t, new(reader.LazyView), makeDraft(texts[:3]...))
	second := makeDraft(texts[3])
	second.Removed = []wire.DocID{1}
	v, _ = extendView(t, v, second)
	vocabulary := slices.Compact(slices.Sorted(strings.FieldsSeq(strings.Join(texts, " "))))

	type node struct {
		prefix string
		branch reader.Branch
	}
	readView(t, v, func(c *reader.Cursor) {
		var words []reader.Word
		for trie, queue := c.NewTrie(), []node{{}}; len(queue) > 0; queue = queue[1:] {
			for letter, branch := range trie.Branches(queue[0].branch) {
				if prefix := queue[0].prefix + string(letter); letter != 0 {
					expected := len(slices.DeleteFunc(slices.Clone(vocabulary), func(w string) bool { return !strings.HasPrefix(tokenizer.Fold(w), prefix) }))
					if actual := trie.CountWords(branch, 4); actual != min(4, expected) {
						t.Errorf("%s has size %d, and %d words", prefix, actual, expected)
					}
					queue = append(queue, node{prefix, branch})
					continue
				}
				for _, w := range trie.Words(branch) {
					if words = append(words, w); tokenizer.Fold(w.Text) != queue[0].prefix {
						t.Errorf("%s leads to %s", queue[0].prefix, w.Text)
					}
				}
			}
		}
		slices.SortFunc(words, func(a, b reader.Word) int { return strings.Compare(a.Text, b.Text) })
		if !slices.Equal(words, c.FindPrefixed("")) || len(words) != 13 {
			t.Errorf("the trie has %v", words)
		}
		if actual := c.FindCompletions("car", 6); len(actual) != 3 || c.FindCompletions("car", 2) != nil {
			t.Errorf("the completions of car are %v", actual)
		}
	})
}

// data replaces one column or, beyond the last, the whole encoded catalog.
func FuzzManifest(f *testing.F) {
	_, s := extendView(f, new(reader.LazyView), makeDraft("secure café", "securely 10.0.0.1"))
	f.Add(s.EncodeCatalog(), uint8(math.MaxUint8))
	for i, column := range s.catalog.Columns() {
		f.Add(bytes.Repeat([]byte{1}, len(column.Data)), uint8(i))
	}
	f.Fuzz(func(t *testing.T, data []byte, columnIndex uint8) {
		if columns := s.catalog.Columns(); int(columnIndex) < len(columns) {
			original := columns[columnIndex].Data
			columns[columnIndex].Data = data
			data, columns[columnIndex].Data = s.catalog.Encode(), original
		}
		segment, err := s.Open(nil, nil), error(nil)
		if segment.Manifest, err = reader.OpenManifest(bytes.NewReader(data), int64(len(data)), newFetchFunc(s)); err != nil {
			return
		}
		v, err := reader.NewLazyView([]reader.Segment{segment})
		if err != nil {
			return
		}
		var lookupErr error
		for _, lookUp := range makeLookups() {
			lookupErr = cmp.Or(lookupErr, v.Read(func(c *reader.Cursor) error { lookUp(c); return nil }))
		}
		if lookupErr != nil && segment.Manifest.ReadAll() == nil {
			t.Fatalf("a lookup fails in a manifest that loads: %v", lookupErr)
		}
		if d, err := v.Merge(0); err == nil {
			if merged, next := extendView(t, new(reader.LazyView), d); merged.Docs() != v.Docs() || len(next.MakePages(0, next.Pages())) != next.Pages() {
				t.Fatalf("a merge turned %d documents into %d", v.Docs(), merged.Docs())
			}
		}
	})
}
