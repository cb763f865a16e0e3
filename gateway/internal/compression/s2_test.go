package compression_test

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway/internal/compression"
)

// sample returns bytes of an alphabet of the given size, with repeats among them.
func sample(r *rand.Rand, size, alphabet int) []byte {
	var b []byte
	for len(b) < size {
		if from := r.IntN(len(b) + 1); r.IntN(8) == 0 {
			b = append(b, b[from:min(len(b), from+r.IntN(20))]...)
		}
		b = append(b, byte(r.IntN(r.IntN(alphabet)+1)))
	}
	return b[:size]
}

func TestQuickFramesGiveTheirPiecesBack(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	sizes := []int{compression.MaxPiece, 1<<17 - 4, 1 << 17, 300_000}
	for size := range 300 {
		sizes = append(sizes, size, r.IntN(5000))
	}
	for _, size := range sizes {
		for _, alphabet := range []int{1, 2, 40, 1 << 16} {
			piece := sample(r, size, alphabet)
			frame := compression.CompressS2([]byte("x"), piece)[1:]
			if actual, err := compression.DecompressS2(frame, fresh); err != nil || !bytes.Equal(actual, piece) {
				t.Fatalf("%d bytes of %d values: %v", size, alphabet, err)
			}
			if !bytes.Equal(frame, compression.CompressS2(nil, piece)) {
				t.Fatalf("%d bytes of %d values give two different frames", size, alphabet)
			}
			if size > 4000 && alphabet <= 40 && len(frame) > size*9/10 {
				t.Errorf("%d bytes of %d values take %d", size, alphabet, len(frame))
			}
		}
	}
}

func TestQuickFrameOfTooLargeAPieceIsRefused(t *testing.T) {
	if _, err := compression.DecompressS2(compression.CompressS2(nil, make([]byte, compression.MaxPiece+1)), fresh); err == nil {
		t.Error("it was read")
	}
}

func FuzzDecompressQuick(f *testing.F) {
	frame := compression.CompressS2(nil, sample(rand.New(rand.NewPCG(3, 4)), 900, 20))
	for cut := 0; cut <= len(frame); cut += 37 {
		f.Add(frame[:cut])
	}
	f.Add(frame)
	f.Fuzz(func(t *testing.T, frame []byte) {
		if piece, _ := compression.DecompressS2(frame, fresh); len(piece) > compression.MaxPiece {
			t.Errorf("a piece of %d bytes", len(piece))
		}
	})
}

func fresh(size int) []byte { return make([]byte, size) }
