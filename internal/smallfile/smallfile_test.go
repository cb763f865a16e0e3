package smallfile

import (
	"crypto/rand"
	"errors"
	"strings"
	"testing"
)

func TestSizeLimit(t *testing.T) {
	largest := strings.Repeat("x", MaxSize)
	if data, err := ReadTextFrom(strings.NewReader(largest), "input"); err != nil || string(data) != largest {
		t.Errorf("MaxSize bytes: got %d bytes, %v", len(data), err)
	}
	if _, err := ReadTextFrom(strings.NewReader(largest+"x"), "input"); !errors.Is(err, ErrTooLarge) {
		t.Errorf("MaxSize+1 bytes: got %v", err)
	}
	if _, err := ReadTextFrom(rand.Reader, "input"); !errors.Is(err, ErrTooLarge) {
		t.Errorf("endless input: got %v", err)
	}
}

func TestByteOrderMarks(t *testing.T) {
	for input, expected := range map[string]string{
		"": "", "a\xff": "a\xff", "\ufeffa": "a", "\xff\xfea\x00": "a", "\xfe\xff\x00a": "a",
	} {
		if text, err := DecodeText([]byte(input)); err != nil || string(text) != expected {
			t.Errorf("%q: got %q, %v, expected %q", input, text, err, expected)
		}
	}
}
