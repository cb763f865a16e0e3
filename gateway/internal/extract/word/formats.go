package word

import (
	"math"
	"sort"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/codepage"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/field"
)

const pageSize = 512

// A format is what matters here of the formatting of a run of text.
type format struct {
	end     int64
	deleted bool          // as a tracked change
	page    codepage.Page // of its font, before Word 97
}

// formats finds the format of any place in the main stream.
type formats struct {
	d     *document
	index field.Bytes // the bounds of each page of runs, and then their numbers
	count int
	fonts []codepage.Page

	loaded int // which of those pages is in runs
	runs   field.Bytes
}

func (d *document) newFormats() *formats {
	f := &formats{d: d, loaded: -1}
	switch d.version {
	case 6:
		f.index = d.table(formatTable)
		f.count = (len(f.index) - 4) / 6
		for font := d.table(fontTable).From(2); len(font) > 0 && len(f.fonts) < 1<<16; font = font.From(1 + font.U8(0)) {
			page := codepage.OfFont(font.U8(4))
			if page == codepage.Western {
				page = codepage.Unknown // also said of fonts made for another page
			}
			f.fonts = append(f.fonts, page)
		}
	case 8:
		f.index = d.table(formatTable)
		f.count = (len(f.index) - 4) / 8
	}
	return f
}

// find returns which of count stretches, whose bounds start a list, is the first to end after a place.
func find(bounds field.Bytes, count int, at int64) int {
	return sort.Search(count, func(i int) bool { return bounds.Offset(4*i+4) > at })
}

// at returns the format of a place. Its end is beyond that place.
func (f *formats) at(at int64) format {
	i := find(f.index, f.count, at)
	if i >= f.count {
		return format{end: math.MaxInt64}
	}
	if i != f.loaded {
		numbers := f.index.From(4 * (f.count + 1))
		number := numbers.U32(4*i) & (1<<22 - 1)
		if f.d.version == 6 {
			number = numbers.U16(2 * i)
		}
		f.loaded, f.runs = i, field.Read(f.d.main, int64(number)*pageSize, pageSize)
	}
	count := f.runs.U8(pageSize - 1)
	run := find(f.runs, count, at)
	switch {
	case run == count:
		return format{end: f.index.Offset(4*i + 4)}
	case at < f.runs.Offset(0):
		return format{end: f.runs.Offset(0)}
	}
	found := format{end: f.runs.Offset(4*run + 4)}
	if start := 2 * f.runs.U8(4*(count+1)+run); start > 0 {
		if changes := f.runs.Slice(start+1, f.runs.U8(start)); f.d.version == 6 {
			f.applyOld(&found, changes)
		} else {
			apply(&found, changes)
		}
	}
	return found
}

// apply applies a list of changes, each of whose codes gives its size.
func apply(to *format, changes field.Bytes) {
	const deleted = 0x0800
	for len(changes) > 2 {
		code := changes.U16(0)
		if code == deleted {
			to.deleted = changes[2]&1 != 0
		}
		sizes := [8]int{1, 1, 2, 4, 2, 2, 1 + changes.U8(2), 3}
		changes = changes.From(2 + sizes[code>>13])
	}
}

// applyOld is apply for Word 6 and 95. It stops at a code of unknown size.
func (f *formats) applyOld(to *format, changes field.Bytes) {
	const deleted, font = 65, 93
	for len(changes) > 1 {
		switch code := changes[0]; {
		case code == deleted:
			to.deleted = changes[1]&1 != 0
		case code == font && changes.U16(1) < len(f.fonts):
			to.page = f.fonts[changes.U16(1)]
		}
		var size int
		switch changes[0] {
		case 83:
		case 65, 66, 67, 71, 75, 85, 86, 87, 88, 89, 90, 91, 92, 94, 98, 100, 102, 104, 117, 118:
			size = 1
		case 69, 72, 80, 93, 96, 97, 99, 101, 107, 109, 110:
			size = 2
		case 73, 95:
			size = 3
		case 70:
			size = 4
		case 68, 74, 81, 82, 103, 105, 106, 108:
			size = 1 + changes.U8(1)
		default:
			return
		}
		changes = changes.From(1 + size)
	}
}
