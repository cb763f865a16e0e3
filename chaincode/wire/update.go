package wire

import (
	"math"
	"slices"
)

// A Part is a run of a segment's pages, staged ahead of its commit.
type Part struct {
	Base  uint64 // the head that the segment builds on
	Salt  Salt
	First uint32 // number of the first page
	Pages [][]byte
}

// An Update moves the head, and makes its new segments live.
type Update struct {
	Head   *Head
	Staged []uint32 // the first page of each staged part, in order, one new segment after another
	Pages  [][]byte // the pages of the last segment that follow the staged ones
}

func appendPages(b []byte, pages [][]byte) []byte {
	return appendList(slices.Grow(b, 4+len(pages)*(4+PageSize)), pages, appendBlob)
}

func (r *reader) readPages() [][]byte {
	return r.readList("pages", 4, MaxPages, func() []byte { return r.readBlob("page", PageSize) })
}

// MarshalPages encodes a run of pages. A missing page is empty.
func MarshalPages(pages [][]byte) []byte { return appendPages([]byte{Format}, pages) }

// ParsePages decodes a run of pages.
func ParsePages(data []byte) ([][]byte, error) {
	r := newReader("the list of pages", data)
	return r.readPages(), r.close()
}

// Marshal encodes the part.
func (p *Part) Marshal() []byte {
	b := append(be.AppendUint64([]byte{Format}, p.Base), p.Salt[:]...)
	return appendPages(be.AppendUint32(b, p.First), p.Pages)
}

// ParsePart decodes a part.
func ParsePart(data []byte) (*Part, error) {
	r := newReader("the part", data)
	p := &Part{Base: r.readUint64(), Salt: Salt(r.readBytes(16)), First: r.readUint32(), Pages: r.readPages()}
	if len(p.Pages) == 0 {
		r.addError("has no pages")
	}
	if p.First > math.MaxInt32-MaxPages {
		r.addError("starts past the last page that a segment can have")
	}
	return p, r.close()
}

// Marshal encodes the update.
func (u *Update) Marshal() []byte {
	b := appendList(appendBlob([]byte{Format}, u.Head.Marshal()), u.Staged, be.AppendUint32)
	return appendPages(b, u.Pages)
}

// ParseUpdate decodes an update.
func ParseUpdate(data []byte) (*Update, error) {
	r := newReader("the update", data)
	u := &Update{Head: r.readHead(), Staged: r.readList("staged parts", 4, MaxParts, r.readUint32), Pages: r.readPages()}
	return u, r.close()
}

// NeedSweep reports whether a commit that replaces these segments leaves their
// pages to a sweep. It deletes a few itself.
func NeedSweep(replaced []Segment) bool {
	pages := 0
	for _, s := range replaced {
		pages += s.Pages()
	}
	return pages > 256
}
