package wire

import "math"

// The shape and the limits of private reads.
const (
	ReadsPerRound = 8    // one for each bit of a selector
	MaxStripes    = 1024 // of one segment
	MaxReadPages  = 8192 // in one reply
)

// A Selection asks for the pages of cells of one segment. Page n lies in stripe
// n mod Stripes, and each read gets, for each stripe, the XOR of the pages whose
// selector has the read's bit. With no stripes, it asks for every page as it is.
type Selection struct {
	Segment   uint8 // its position in the head
	Stripes   uint32
	Selectors []byte // one for each page; none with no stripes
}

// A Read is one organisation's half of a round of private reads.
type Read struct {
	Head       *Head
	Selections []Selection // by ascending segment
}

// Pages returns how many pages answer a selection from a head's segment.
func (s Selection) Pages(head *Head) int {
	if s.Stripes == 0 {
		return int(head.Segments[s.Segment].CellPages)
	}
	return ReadsPerRound * int(s.Stripes)
}

// Pages returns how many pages answer the read.
func (r *Read) Pages() (pages int) {
	for _, s := range r.Selections {
		pages += s.Pages(r.Head)
	}
	return pages
}

const selectionHeader = 1 + 4 + 4

// Marshal encodes the read.
func (r *Read) Marshal() []byte {
	return appendList(appendBlob([]byte{Format}, r.Head.Marshal()), r.Selections, func(b []byte, s Selection) []byte {
		return appendBlob(be.AppendUint32(append(b, s.Segment), s.Stripes), s.Selectors)
	})
}

// ParseRead decodes a read, and checks it against its own head.
func ParseRead(data []byte) (*Read, error) {
	r := newReader("the read", data)
	read := &Read{Head: r.readHead()}
	read.Selections = make([]Selection, r.readCount("selections", selectionHeader, MaxSegments))
	for i := range read.Selections {
		s := Selection{r.readUint8(), r.readUint32(), r.readBlob("selectors", math.MaxInt32)}
		switch read.Selections[i] = s; {
		case r.err != nil:
		case int(s.Segment) >= len(read.Head.Segments) || i > 0 && s.Segment <= read.Selections[i-1].Segment:
			r.addError("names segment %d out of order, or outside its head", s.Segment)
		case s.Stripes > MaxStripes:
			r.addError("has %d stripes, and the limit is %d", s.Stripes, MaxStripes)
		case len(s.Selectors) != int(min(s.Stripes, 1)*read.Head.Segments[s.Segment].CellPages):
			r.addError("has %d selectors for segment %d, which does not fit its pages", len(s.Selectors), s.Segment)
		}
	}
	if r.err == nil && read.Pages() > MaxReadPages {
		r.addError("asks for %d pages, and the limit is %d", read.Pages(), MaxReadPages)
	}
	return read, r.close()
}

// A ReadReply answers a Read.
type ReadReply struct {
	Latest uint64 // the newest head that the peer has
	Pages  []byte // for each selection in turn; by stripe, then by read
}

const readReplyHeader = 1 + 8

// NewReadReply returns an encoded reply with so many pages of zeros, and those pages.
func NewReadReply(latest uint64, pages int) (message, body []byte) {
	message = make([]byte, readReplyHeader+pages*PageSize)
	message[0] = Format
	be.PutUint64(message[1:], latest)
	return message, message[readReplyHeader:]
}

// ParseReadReply decodes a reply that must have so many pages.
func ParseReadReply(data []byte, pages int) (ReadReply, error) {
	r := newReader("the reply to a read", data)
	reply := ReadReply{Latest: r.readUint64(), Pages: r.rest}
	if len(r.rest) != pages*PageSize {
		r.addError("has %d bytes of pages, not %d", len(r.rest), pages*PageSize)
	}
	return reply, r.err
}
