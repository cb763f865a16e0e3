package localstate

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

func TestPinReaderSeesEveryNewPin(t *testing.T) {
	r, reader := Repository{t.TempDir()}, new(PinReader)
	read := func(seq uint64) *wire.Head {
		t.Helper()
		head, err := reader.Pinned(r)
		if err != nil || head == nil || head.Seq != seq {
			t.Fatalf("got %+v, %v, expected head %d", head, err, seq)
		}
		return head
	}
	for seq := uint64(1); seq < 50; seq++ {
		if err := r.Pin(t.Context(), &wire.Head{Seq: seq, Signed: new(wire.Signed)}); err != nil {
			t.Fatal(err)
		}
		if read(seq); seq%10 != 0 {
			continue
		}
		if err := os.Chtimes(filepath.Join(r.Dir, pinFile), time.Time{}, time.Now().Add(-time.Hour)); err != nil {
			t.Fatal(err)
		}
		if first := read(seq); read(seq) != first {
			t.Error("an old pin was read again")
		}
	}
	if err := os.RemoveAll(r.Dir); err != nil {
		t.Fatal(err)
	}
	if head, err := reader.Pinned(r); head != nil || err != nil {
		t.Errorf("a deleted pin gives %+v, %v", head, err)
	}
}

func TestOnlyAMissingPinIsNoPin(t *testing.T) {
	for name, test := range map[string]struct {
		damage       func(pin string) error
		read, pinned error
	}{
		"missing":     {os.Remove, nil, nil},
		"empty":       {func(pin string) error { return os.Truncate(pin, 0) }, ErrPinDamaged, nil},
		"truncated":   {func(pin string) error { return os.Truncate(pin, 60) }, ErrPinDamaged, nil},
		"a directory": {func(pin string) error { return errors.Join(os.Remove(pin), os.Mkdir(pin, 0o700)) }, ErrPinUnreadable, ErrPinUnreadable},
	} {
		r := Repository{t.TempDir()}
		if err := errors.Join(r.Pin(t.Context(), &wire.Head{Seq: 2, Signed: new(wire.Signed)}), test.damage(filepath.Join(r.Dir, pinFile))); err != nil {
			t.Fatal(err)
		}
		if head, err := new(PinReader).Pinned(r); head != nil || !errors.Is(err, test.read) {
			t.Errorf("%s: got %+v, %v", name, head, err)
		}
		if err := r.Pin(t.Context(), &wire.Head{Seq: 1, Signed: new(wire.Signed)}); !errors.Is(err, test.pinned) {
			t.Errorf("%s: pinning gives %v", name, err)
		}
	}
}
