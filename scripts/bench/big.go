package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/corpus"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/report"
)

func (b *bench) big(ctx context.Context) error {
	rows, peak := [][]string{{"File", "`add`", "Peak memory", "`get`", "Peak memory", "Came back"}}, int64(0)
	for _, kind := range []struct {
		name    string
		content io.Reader
	}{
		{"text.txt", &endlessText{docs: b.corpus.Docs}},
		{"random.bin", rand.NewChaCha8([32]byte{})},
	} {
		dir := b.newPath()
		both, same, err := b.roundTrip(ctx, dir, kind.name, kind.content)
		if err := errors.Join(err, os.RemoveAll(dir)); err != nil {
			return err
		}
		verdict := "byte for byte"
		if !same {
			verdict = "**different**"
			b.wrong("%s came back different", kind.name)
		}
		peak = max(peak, both.peak())
		rows = append(rows, []string{kind.name, report.Time(both[0].Time), report.Bytes(both[0].Peak), report.Time(both[1].Time), report.Bytes(both[1].Peak), verdict})
	}
	b.figures.bigPeak = report.Measured(peak)
	b.body.Paragraph("The command adds a file of %s bytes to an empty collection, and gets it into another file. "+
		"One is the corpus over and over, which is indexed; the other is random bytes.", report.Count(int(b.bigBytes)))
	b.body.Table(rows)
	return nil
}

// roundTrip returns the runs of add and get.
func (b *bench) roundTrip(ctx context.Context, dir, name string, content io.Reader) (both runs, same bool, err error) {
	if err := os.Mkdir(dir, 0o700); err != nil {
		return nil, false, err
	}
	file, err := os.Create(filepath.Join(dir, name))
	if err != nil {
		return nil, false, err
	}
	buffered := bufio.NewWriterSize(struct{ io.Writer }{file}, 1<<20)
	_, err = io.CopyN(buffered, content, b.bigBytes)
	if err := errors.Join(err, buffered.Flush(), file.Close()); err != nil {
		return nil, false, err
	}
	for _, args := range [][]string{{"init"}, {"add", name}, {"get", name, "-o", "copy"}} {
		quiesce()
		usage, err := b.programs.Run(ctx, dir, "verifuzzy", append([]string{"--home", "home"}, args...)...)
		if err != nil {
			return nil, false, err
		}
		both = append(both, usage)
	}
	same, err = sameBytes(file.Name(), filepath.Join(dir, "copy"))
	return both[1:], same, err
}

func sameBytes(a, b string) (bool, error) {
	var files [2]*os.File
	for i, path := range []string{a, b} {
		file, err := os.Open(path)
		if err != nil {
			return false, err
		}
		defer file.Close() //nolint:errcheck // only read
		files[i] = file
	}
	var chunks [2]bytes.Buffer
	for {
		for i, file := range files {
			chunks[i].Reset()
			if _, err := chunks[i].ReadFrom(io.LimitReader(file, 1<<20)); err != nil {
				return false, err
			}
		}
		if same := bytes.Equal(chunks[0].Bytes(), chunks[1].Bytes()); !same || chunks[0].Len() == 0 {
			return same, nil
		}
	}
}

// endlessText repeats documents as UTF-8. It numbers them, so that a part out of
// place cannot pass for the right one.
type endlessText struct {
	docs []corpus.Document
	n    int
	rest []byte
}

func (e *endlessText) Read(p []byte) (int, error) {
	if len(e.rest) == 0 {
		text, err := os.ReadFile(e.docs[e.n%len(e.docs)].Path)
		if err != nil {
			return 0, err
		}
		e.n++
		e.rest = append(fmt.Appendf(nil, "\nPart %d\n", e.n), bytes.ToValidUTF8(text, []byte("?"))...)
	}
	n := copy(p, e.rest)
	e.rest = e.rest[n:]
	return n, nil
}
