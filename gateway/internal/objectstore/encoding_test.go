package objectstore

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway/internal/compression"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/store"
)

func generateRandomBytes(size int) []byte {
	b := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{1}).Read(b)
	return b
}

// generateText returns bytes that compress to about a quarter.
func generateText(size int) []byte {
	b := generateRandomBytes(size)
	for i := range b {
		b[i] = 'a' + b[i]&3
	}
	return b
}

// A testStore is an object store in a directory, with a key.
type testStore struct {
	*Store
	t      *testing.T
	target Target
}

func newTestStore(t *testing.T) testStore {
	dir := t.TempDir()
	s, err := store.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	return testStore{New(s, dir, "collection"), t, Target{Key: new(keys.Key)}}
}

// put stores a content that gives each of passes in turn, and then the last again.
func (s testStore) put(passes ...[]byte) (o Object, err error) {
	size := int64(len(passes[0]))
	o = Document("name", s.target.NewObject(size))
	o.digest, err = s.Put(s.t.Context(), s.target, o, Label{Name: "name", Seq: 7}, size, func(use func(io.Reader) error) error {
		r := bytes.NewReader(passes[0])
		passes = passes[min(1, len(passes)-1):]
		return use(r)
	})
	return o, err
}

// roundTrip checks that content comes back, and returns the size of its object.
func (s testStore) roundTrip(content []byte) int64 {
	s.t.Helper()
	var got bytes.Buffer
	var label Label
	o, err := s.put(content)
	if err == nil {
		err = s.Read(s.t.Context(), s.target.Key, o, func(l Label, plain io.Reader) error {
			label = l
			return CopyTo(&got)(l, plain)
		})
	}
	if err != nil || !bytes.Equal(got.Bytes(), content) || label.Name != "name" || label.Seq != 7 {
		s.t.Fatalf("%d bytes come back as %d, with %+v: %v", len(content), got.Len(), label, err)
	}
	body, err := s.openObject(s.t.Context(), o)
	if err != nil {
		s.t.Fatal(err)
	}
	size, err := io.Copy(io.Discard, body)
	expected := keys.CiphertextSize(label.paddedSize)
	if len(content) <= MaxBufferedSize && label.paddedSize <= 256<<10 {
		expected = label.paddedSize + 29 // a short object
	}
	if err := errors.Join(err, body.Close()); err != nil || size != expected || label.paddedSize != compression.Pad(label.paddedSize) {
		s.t.Fatalf("%d bytes are padded to %d, and take %d: %v", len(content), label.paddedSize, size, err)
	}
	return size
}

func TestEncodedObjectsRoundTrip(t *testing.T) {
	const chunkSize = compression.MaxPiece
	s, random, text := newTestStore(t), generateRandomBytes(MaxBufferedSize+chunkSize+1), generateText(MaxBufferedSize+chunkSize+1)
	for _, size := range []int{0, 1, chunkSize - 1, chunkSize, chunkSize + 1, 2 * chunkSize, MaxBufferedSize, MaxBufferedSize + 1, MaxBufferedSize + chunkSize, MaxBufferedSize + chunkSize + 1} {
		if stored := s.roundTrip(random[:size]); stored > int64(size)*9/8+1024 {
			t.Errorf("%d random bytes take %d", size, stored)
		}
		if stored := s.roundTrip(text[:size]); stored > int64(size)/2+1024 {
			t.Errorf("%d bytes of text take %d", size, stored)
		}
	}
	s.roundTrip(slices.Concat(text[:chunkSize], random))
	s.roundTrip(slices.Concat(random[:chunkSize], text))
}

func TestPaddingLeavesFewSizes(t *testing.T) {
	s, random := newTestStore(t), generateRandomBytes(70_000)
	for _, test := range []struct{ from, to, step, maxSizes int }{{0, 460, 46, 1}, {460, 560, 1, 4}, {66_000, 70_000, 61, 3}} {
		sizes := map[int64]bool{}
		for size := test.from; size <= test.to; size += test.step {
			sizes[s.roundTrip(random[:size])] = true
		}
		if len(sizes) > test.maxSizes {
			t.Errorf("%+v: the objects have the sizes %v", test, sizes)
		}
	}
}

func TestContentThatChangesBetweenPasses(t *testing.T) {
	s, text, random := newTestStore(t), generateText(MaxBufferedSize+1), generateRandomBytes(MaxBufferedSize+1)
	for name, passes := range map[string][][]byte{
		"it compresses worse":  {text, random},
		"it compresses better": {text, make([]byte, len(text))},
		"it shrinks":           {random, random[1:]},
		"it grows":             {random, append(slices.Clone(random), 0)},
	} {
		o, err := s.put(passes...)
		if !errors.Is(err, ErrContentChanged) {
			t.Errorf("%s: %v", name, err)
		}
		if _, err := s.ReadLabel(t.Context(), s.target.Key, o); !errors.As(err, new(*MissingError)) {
			t.Errorf("%s: an object was left: %v", name, err)
		}
	}
}

// encodeFrames returns the plaintext of an object with these bytes for its frames.
func encodeFrames(frames []byte) []byte {
	header, zeros := encodeHeader(Label{Name: "name"}, int64(len(frames)))
	return slices.Concat(header, frames, make([]byte, zeros))
}

func decodeAll(data []byte) ([]byte, error) {
	_, plain, done, err := decodeObject(bytes.NewReader(data))
	defer done()
	if err != nil {
		return nil, err
	}
	return io.ReadAll(io.LimitReader(plain, 4*compression.MaxPiece))
}

func TestMalformedFrames(t *testing.T) {
	buildFrame := func(length int, body []byte) []byte {
		return append(binary.BigEndian.AppendUint32(nil, uint32(length)), body...)
	}
	frame, bomb := compression.Compress(nil, generateText(1000)), compression.Compress(nil, make([]byte, compression.MaxPiece+1))
	raw := appendFrame(nil, make([]byte, compression.MaxPiece+1), false)
	for name, frames := range map[string][]byte{
		"no S2 block":                   buildFrame(5, []byte("hello")),
		"a truncated block":             buildFrame(len(frame)-1, frame[:len(frame)-1]),
		"a block that expands too much": buildFrame(len(bomb), bomb),
		"a frame that is too large":     raw,
		"a frame past the end":          buildFrame(100_000, frame),
	} {
		if got, err := decodeAll(encodeFrames(frames)); err == nil || len(got) > 0 {
			t.Errorf("%s gives %d bytes: %v", name, len(got), err)
		}
	}
	frames := buildFrame(len(frame), frame)
	header, _ := encodeHeader(Label{Name: "name"}, 0)
	for size := range len(header) + len(frames) + 4 {
		if _, err := decodeAll(encodeFrames(frames)[:size]); err == nil {
			t.Errorf("an object that is cut to %d bytes opens", size)
		}
	}
}

// FuzzEncoding checks that any bytes can be encoded, and that none make decoding panic.
func FuzzEncoding(f *testing.F) {
	f.Add(encodeFrames(appendFrame(appendFrame(nil, generateText(300), true), generateRandomBytes(20), true)))
	f.Add([]byte{})
	f.Fuzz(func(t *testing.T, data []byte) {
		_, _ = decodeAll(data)
		frames, err := io.ReadAll(&frameEncoder{plain: bytes.NewReader(data), compress: true})
		if got, again := decodeAll(encodeFrames(frames)); err != nil || again != nil || !bytes.Equal(got, data) {
			t.Fatalf("%x comes back as %x: %v, %v", data, got, err, again)
		}
	})
}
