// Package compoundtest builds compound files and their records, for the tests of
// the formats that are kept in one.
package compoundtest

import (
	"encoding/binary"
	"io"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/extracttest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

// U16 returns little-endian fields of 16 bits.
func U16(values ...int) string {
	var p []byte
	for _, v := range values {
		p = binary.LittleEndian.AppendUint16(p, uint16(v))
	}
	return string(p)
}

// U32 returns little-endian fields of 32 bits.
func U32(values ...int) string {
	var p []byte
	for _, v := range values {
		p = binary.LittleEndian.AppendUint32(p, uint32(v))
	}
	return string(p)
}

// Wide returns text in UTF-16.
func Wide(text string) string {
	var p []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		p = binary.LittleEndian.AppendUint16(p, unit)
	}
	return string(p)
}

// Zeros returns n zero bytes.
func Zeros(n int) string { return strings.Repeat("\x00", n) }

// Pad fills data out to a multiple of size.
func Pad(data string, size int) string { return data + Zeros((size-len(data)%size)%size) }

// Put returns data with a part of it replaced.
func Put(data string, at int, part string) string { return data[:at] + part + data[at+len(part):] }

const (
	sectorSize, smallSize, smallStream = 512, 64, 4096
	none, endOfChain                   = -1, -2
)

// sectors are the data of streams, and the table that links it.
type sectors struct {
	size  int
	data  []byte
	links []int
}

// add stores a stream backwards, so that only its links give its order. It
// returns the first sector.
func (s *sectors) add(data string) int {
	next := endOfChain
	for data = Pad(data, s.size); data != ""; data = data[:len(data)-s.size] {
		s.data, s.links = append(s.data, data[len(data)-s.size:]...), append(s.links, next)
		next = len(s.links) - 1
	}
	return next
}

type entry struct {
	name                              string
	kind, sibling, child, start, size int
}

// File returns a compound file of up to 7 MB, given its streams' paths and
// contents in turn.
func File(streams ...string) string {
	const storage, stream, root = 1, 2, 5
	large, small := &sectors{size: sectorSize}, &sectors{size: smallSize}
	entries, ids := []*entry{{name: "Root Entry", kind: root, sibling: none, child: none}}, map[string]int{}
	for i := 0; i < len(streams); i += 2 {
		e, path := entries[0], ""
		for name := range strings.SplitSeq(streams[i], "/") {
			if path += "/" + name; ids[path] == 0 {
				ids[path], entries = len(entries), append(entries, &entry{name: name, kind: storage, sibling: e.child, child: none})
				e.child = ids[path]
			}
			e = entries[ids[path]]
		}
		if e.kind, e.size = stream, len(streams[i+1]); e.size < smallStream {
			e.start = small.add(streams[i+1])
		} else {
			e.start = large.add(streams[i+1])
		}
	}
	entries[0].start, entries[0].size = large.add(string(small.data)), len(small.data)
	smallLinks := Pad(U32(small.links...), sectorSize)
	var directory strings.Builder
	for _, e := range entries {
		name := Wide(e.name + "\x00")
		directory.WriteString(Pad(name, 64) + U16(len(name), e.kind) + U32(none, e.sibling, e.child) + Zeros(36) + U32(e.start, e.size, 0))
	}
	smallLinksAt, directoryAt := large.add(smallLinks), large.add(directory.String())
	links := Pad(U32(large.links...), sectorSize)
	header := "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + Zeros(16) + U16(0x3e, 3, 0xfffe, 9, 6) + Zeros(10) +
		U32(len(links)/sectorSize, directoryAt, 0, smallStream, smallLinksAt, len(smallLinks)/sectorSize, endOfChain, 0)
	for i := range len(links) / sectorSize {
		header += U32(len(large.links) + i)
	}
	return Pad(header, sectorSize) + string(large.data) + links
}

// Summary returns a summary stream with a title in a code page.
func Summary(page int, title string) string {
	return Zeros(44) + U32(48, 0, 2, 1, 24, 2, 32, 2, page, 30, len(title)+1) + title + "\x00"
}

// Package returns the data of a file that was dropped into a document.
func Package(name, content string) string {
	return U16(2) + name + "\x00C:\\" + name + "\x00" + U16(0, 3) + U32(4) + "tmp\x00" + U32(len(content)) + content + "trailer"
}

// WithPictures returns a reader that takes a picture's content, after the first
// four bytes, for its text.
func WithPictures() *extract.Extractor {
	e := extract.New("")
	e.ReadPicture = func(j *job.Job, content io.Reader) {
		if data, _ := io.ReadAll(content); len(data) > 4 {
			j.Out.Line(string(data[4:]))
		}
	}
	return e
}

// Fuzz reads variations of two streams, within a container that stays whole.
// Each seed is their two contents.
func Fuzz(f *testing.F, first, second string, seeds ...[2]string) {
	for _, seed := range seeds {
		f.Add(seed[0], seed[1])
	}
	e := WithPictures()
	e.Limits.Text, e.Limits.Expand = 1<<20, 1<<20
	if err := e.Close(); err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, a, b string) {
		if res := extracttest.Read(t, e, "a", File(first, a, second, b)); strings.Contains(res.Warning, "parser failed") {
			t.Errorf("a parser panicked: %s", res.Warning)
		}
	})
}
