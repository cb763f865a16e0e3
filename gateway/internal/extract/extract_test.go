package extract_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/extracttest"
)

func TestFailedReadIsAnError(t *testing.T) {
	for name, data := range map[string]string{
		"short.txt": "text",
		"long.txt":  strings.Repeat("text ", 50<<10),
		"a.zip":     extracttest.Zip(t, "a", extracttest.Noise(200<<10)),
		"a.gz":      extracttest.Gzip(t, strings.Repeat("text ", 1<<10)+extracttest.Noise(200<<10)),
	} {
		size := int64(len(data))
		if _, err := extract.New("").File(t.Context(), name, extracttest.FailingFile(data, size-1), size); !errors.Is(err, extracttest.ErrDisk) {
			t.Errorf("%s: error = %v, want %v", name, err, extracttest.ErrDisk)
		}
	}
	if _, err := extract.New("").File(t.Context(), "a", strings.NewReader("shrunk"), 100); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("file shorter than its size: error = %v", err)
	}
}

func TestCancelledContextIsAnError(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := extract.New("").Bytes(ctx, "a", []byte("text")); !errors.Is(err, context.Canceled) {
		t.Errorf("Bytes: error = %v", err)
	}
	if _, err := extract.New("").File(ctx, "a", extracttest.Repeated{Pattern: "text "}, 1<<30); !errors.Is(err, context.Canceled) {
		t.Errorf("File: error = %v", err)
	}
}

func BenchmarkPlainText(b *testing.B) {
	data := bytes.Repeat([]byte("The quick brown fox jumps over the lazy dog.\n"), 1000)
	e := extract.New("english")
	b.SetBytes(int64(len(data)))
	for b.Loop() {
		if res, err := e.Bytes(b.Context(), "a.txt", data); err != nil || !res.Verbatim {
			b.Fatal(res.Warning, err)
		}
	}
}
