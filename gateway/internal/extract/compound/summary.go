package compound

import (
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/codepage"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/field"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/office"
)

// ReadSummary describes the document by its title, and returns the code page of
// the system that saved it.
func (s *Storage) ReadSummary() codepage.Page {
	const (
		pageProperty, titleProperty = 1, 2
		narrowString, wideString    = 30, 31
	)
	stream := field.Read(s.Stream("summaryinformation"), 0, job.HeadSize)
	set := stream.From(stream.U32(44))
	var page codepage.Page
	var title field.Bytes
	for i := range min(set.U32(4), len(set)/8) {
		switch value := set.From(set.U32(12 + 8*i)); set.U32(8 + 8*i) {
		case pageProperty:
			page = codepage.Page(value.U16(4))
		case titleProperty:
			title = value
		}
	}
	switch j := s.file.j; title.U16(0) {
	case narrowString:
		office.Title(j, page.String(j, title.Slice(8, title.U32(4))))
	case wideString:
		office.Title(j, codepage.UTF16.String(j, title.Slice(8, 2*title.U32(4))))
	}
	return page.Windows()
}
