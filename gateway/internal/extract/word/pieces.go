package word

import (
	"cmp"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/codepage"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/field"
)

// runCost is charged to the budget for each run of text, since pieces can overlap.
const runCost = 256

// A piece is a stretch of the main stream that holds text.
type piece struct {
	at, end int64
	wide    bool
}

// pieces yields the text's pieces in reading order. What a fast save left
// behind is in none of them.
func (d *document) pieces(yield func(piece) bool) {
	const formatEntry, pieceEntry = 1, 2
	whole := piece{d.header.Offset(24), d.header.Offset(28), d.has(wideText)}
	if d.version < 8 && !d.has(fastSaved) {
		if whole.at == 0 {
			d.damaged()
		}
		yield(whole)
		return
	}
	table := d.table(pieceTable)
	for table.U8(0) == formatEntry {
		table = table.From(3 + table.U16(1))
	}
	list, size := table.From(5), table.U32(1)
	if d.version == 2 {
		list, size = table.From(3), table.U16(1)
	}
	if table.U8(0) != pieceEntry || size > len(list) {
		d.damaged()
		whole.wide = d.looksWide(whole.at)
		yield(whole)
		return
	}
	count := (size - 4) / 12
	for i := range count {
		const narrow = 1 << 30
		p := piece{at: list.Offset(4*(count+1) + 8*i + 2), wide: whole.wide}
		if d.version == 8 {
			if p.wide = p.at&narrow == 0; !p.wide {
				p.at = p.at &^ narrow / 2
			}
		}
		length := list.Offset(4*i+4) - list.Offset(4*i)
		if p.end = p.at + length; p.wide {
			p.end += length
		}
		if !yield(p) {
			return
		}
	}
}

// looksWide reports whether text is UTF-16, where every other byte is mostly small.
func (d *document) looksWide(at int64) bool {
	text, small := field.Read(d.main, at, 64), 0
	for i := 1; i < len(text); i += 2 {
		if text[i] < '\t' {
			small++
		}
	}
	return small > len(text)/4
}

// readPiece reports whether all of p could be read.
func (d *document) readPiece(w *writer, formats *formats, p piece) bool {
	for p.at < p.end {
		block := field.Read(d.main, p.at, int(min(p.end-p.at, 16<<10)))
		if len(block) == 0 {
			return false
		}
		for len(block) > 0 {
			format := formats.at(p.at)
			size := int(min(format.end-p.at, int64(len(block))))
			page := cmp.Or(format.page, d.page)
			if p.wide {
				page, size = codepage.UTF16, min(size+size%2, len(block))
			}
			if !d.Spend(size + runCost) {
				return false
			}
			if !format.deleted {
				w.add(page, block[:size])
			}
			block, p.at = block[size:], p.at+int64(size)
		}
	}
	return true
}
