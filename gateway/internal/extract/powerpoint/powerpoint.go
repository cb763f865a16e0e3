// Package powerpoint reads the binary presentations of PowerPoint 95 to 2003,
// as [MS-PPT] defines them.
package powerpoint

import (
	"compress/zlib"
	"crypto/cipher"
	"io"
	"maps"
	"slices"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/codepage"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/compound"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/field"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/unlock"
)

const (
	mainStream = "powerpoint document"
	maxListed  = 1 << 16 // slides, and saves
)

type presentation struct {
	*job.Job
	stream *io.SectionReader
	page   codepage.Page // of narrow text
	old    bool          // from PowerPoint 95

	places map[int]int64 // where the newest copy of each object is
	keys   unlock.Keys   // nil unless the objects are encrypted
}

// Read is the compound.Reader of presentations.
func Read(j *job.Job, s *compound.Storage) bool {
	if !s.Has(mainStream) {
		return false
	}
	system, start := s.ReadSummary(), j.Out.Len()
	if newer := s.Storage("pp97_dualstorage"); newer.Has(mainStream) {
		s = newer
	}
	p := &presentation{Job: j, stream: s.Stream(mainStream), page: codepage.Western, places: make(map[int]int64)}
	save := p.readSaves(field.Read(s.Stream("current user"), 0, 20).Offset(16))
	if len(save) >= 32 {
		header, _ := p.open(save.U32(28))
		if header.kind == encryptionRecord {
			if p.keys = unlock.RC4(field.Read(p.stream, p.places[save.U32(28)]+headerSize, job.ProbeSize), unlock.PowerPoint); p.keys == nil {
				j.Warn("password-locked PowerPoint presentation")
				return true
			}
		}
	}
	if header, body := p.open(save.U32(16)); header.kind == documentRecord {
		p.readSlides(body)
	} else {
		// Without a list of saves, all that the stream holds is read.
		if p.old = s.Has("header"); p.old {
			p.page = system
		} else {
			p.damaged()
		}
		p.walk(p.stream, func(r record) { p.Out.Line(p.text(r)) })
	}
	text := j.Out.Len() - start
	p.readObjects()
	s.ReadPictures(text, "pictures")
	return true
}

func (p *presentation) damaged() { p.Damaged("PowerPoint presentation", io.ErrUnexpectedEOF) }

// readSaves follows the saves from the newest, which it returns. Each appends
// what has changed, so the stream may hold text that is long gone.
func (p *presentation) readSaves(at int64) (newest field.Bytes) {
	seen := make(map[int64]bool)
	for !seen[at] && len(seen) < maxListed {
		seen[at] = true
		save := p.atom(at, saveRecord)
		if save == nil {
			break
		}
		if newest == nil {
			newest = save
		}
		for list := p.atom(save.Offset(12), placesRecord); len(list) > 0; {
			first, count := list.U32(0)&(1<<20-1), int(list.Offset(0)>>20)
			for i := range min(count, len(list)/4-1) {
				if _, known := p.places[first+i]; !known {
					p.places[first+i] = list.Offset(4 + 4*i)
				}
			}
			list = list.From(4 + 4*count)
		}
		at = save.Offset(8)
	}
	return newest
}

// atom returns the data of the record at a place, or nil if it is of another kind.
func (p *presentation) atom(at int64, kind int) field.Bytes {
	if h := parseHeader(field.Read(p.stream, at, headerSize)); h.kind == kind {
		return field.Read(p.stream, at+headerSize, int(min(h.size, maxAtom)))
	}
	return nil
}

// open returns the header and the data of an object.
func (p *presentation) open(id int) (header, io.Reader) {
	at, ok := p.places[id]
	if !ok {
		at = p.stream.Size()
	}
	var r io.Reader = field.Section(p.stream, at, p.stream.Size())
	if p.keys != nil {
		r = cipher.StreamReader{S: p.keys(id), R: r}
	}
	h, _, _ := p.readHeader(r) // of no kind if it is missing
	return h, io.LimitReader(r, h.size)
}

func (p *presentation) readObjects() {
	const compressed = 1
	for _, id := range slices.Sorted(maps.Keys(p.places)) {
		header, body := p.open(id)
		if header.kind != objectRecord || !p.SpendMember() {
			continue
		}
		if header.instance == compressed {
			_, _ = io.CopyN(io.Discard, body, 4) // its size; zlib finds any error again
			inflated, err := zlib.NewReader(body)
			if err != nil {
				p.damaged()
				continue
			}
			// PowerPoint writes some zlib streams without their end. If data is missing
			// too, the object's reader says so.
			body = p.Unpack("PowerPoint presentation", job.IgnoreError(inflated, io.ErrUnexpectedEOF))
		}
		compound.ReadObject(p.Job, body)
	}
}
