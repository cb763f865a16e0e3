package excel_test

import (
	"encoding/binary"
	"math"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	ct "github.com/verifuzzy/verifuzzy/gateway/internal/extract/compound/compoundtest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/extracttest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/unlock"
)

func record(kind int, parts ...string) string {
	data := strings.Join(parts, "")
	return ct.U16(kind, len(data)) + data
}

func float(f float64) string {
	return string(binary.LittleEndian.AppendUint64(nil, math.Float64bits(f)))
}

// narrow returns a string of Excel 97 that has a byte to a character.
func narrow(text string) string { return ct.U16(len(text)) + "\x00" + text }

func cell(kind, style int, value string) string { return record(kind, ct.U16(0, 0, style), value) }

func bof(version, kind int) string { return record(0x809, ct.U16(version, kind, 0, 0)) }

var eof = record(0x0a)

// book returns the stream of a workbook with one sheet, called Sums.
func book(version int, settings string, cells ...string) string {
	name := "\x04Sums"
	if version == 0x600 {
		name = "\x04\x00Sums"
	}
	start := bof(version, 5) + settings
	return start + record(0x85, ct.U32(len(start)+14+len(name)), ct.U16(0), name) + eof + bof(version, 0x10) + strings.Join(cells, "") + eof
}

// encrypted returns a workbook whose cells reach beyond the first block.
func encrypted(password string) string {
	header, encrypt := ct.RC4(password)
	settings := record(0x2f, ct.U16(1), header)
	plain := book(0x600, settings, record(0x5c, ct.Zeros(900)), cell(0x204, 0, narrow("some words that cross a block")))
	secret := encrypt(0, plain[:1024]) + encrypt(1, plain[1024:])
	result := plain
	for at := len(bof(0, 0) + settings); at < len(plain); {
		kind, from, end := plain[at:at+2], at+4, at+4+int(binary.LittleEndian.Uint16([]byte(plain[at+2:])))
		if kind == ct.U16(0x85) {
			from += 4
		}
		if at = end; kind != ct.U16(0x809) {
			result = ct.Put(result, from, secret[from:end])
		}
	}
	return result
}

var (
	styles = record(0x41e, ct.U16(164), narrow("dd/mm/yy")) + record(0x41e, ct.U16(165), narrow(`[Red]0 "days"`)) +
		record(0xe0, ct.U16(0, 0)) + record(0xe0, ct.U16(0, 164)) + record(0xe0, ct.U16(0, 165)) + record(0xe0, ct.U16(0, 22))
	numbers = book(0x600, styles,
		cell(0x203, 0, float(19.989999999999998)), cell(0x203, 0, float(12345678901)), cell(0x203, 1, float(45352)), cell(0x203, 2, float(45352)),
		cell(0x203, 3, float(45352.5)), cell(0x27e, 0, ct.U32(-150<<2|3)), record(0xbd, ct.U16(0, 0, 0), ct.U32(0x40000000), ct.U16(1), ct.U32(45352<<2|2), ct.U16(1)),
		cell(0x205, 0, "\x01\x00"), cell(0x205, 0, "\x2a\x01"))
	// The first string turns wide in the next record, and the second's formatting runs into a third.
	shared = book(0x600, record(0xfc, ct.U32(3, 3), ct.U16(6), "\x00caf\xe9")+
		record(0x3c, "\x01", ct.Wide("東京"), ct.U16(4), "\x0c", ct.U16(1), ct.U32(3), "rich..")+record(0x3c, ".....")+record(0x3c, narrow("last")),
		cell(0xfd, 0, ct.U32(2)), cell(0xfd, 0, ct.U32(0)), cell(0xfd, 0, ct.U32(9)), cell(0xfd, 0, ct.U32(1)))
	extras = book(0x600, "", record(0x14, narrow(`&L&"Arial,Bold"&12R&&D&RPage &P`)),
		record(0x1b6, ct.Zeros(10), ct.U16(7), ct.Zeros(6)), record(0x3c, "\x00com"), record(0x3c, "\x01", ct.Wide("ment")), record(0x3c, ct.Zeros(16)),
		bof(0x600, 0x20), record(0x100d, ct.U16(0), "\x05\x00chart"), cell(0x203, 0, float(7)), eof, cell(0x203, 0, float(8)))
	biff5 = book(0x500, record(0x42, ct.U16(1251))+record(0x31, ct.Zeros(14))+record(0x31, ct.Zeros(12), "\xa1\x00")+record(0xe0, ct.U16(0, 0))+record(0xe0, ct.U16(1, 14)),
		cell(0x204, 1, ct.U16(1)+"\xe1"), cell(0x204, 0, ct.U16(1)+"\xff"), cell(0x203, 1, float(45352)), record(0x1c, ct.U16(0, 0, 4), "note"))
	biff2 = record(0x09, ct.U16(2, 0x10)) + record(0x04, ct.Zeros(7), "\x03old") + record(0x02, ct.Zeros(7), ct.U16(7)) + eof
)

func TestExcel(t *testing.T) {
	file := func(stream string, more ...string) string { return ct.File(append(more, "Workbook", stream)...) }
	extracttest.Check(t, extract.New(""), []extracttest.Sample{
		{"numbers", "a", file(numbers), "Sums 19.99 12345678901 2024-03-01 45352 2024-03-01 12:00 -1.5 2 2024-03-01 TRUE #N/A", ""},
		{"dated from 1904", "a", file(book(0x600, styles+record(0x22, ct.U16(1)), cell(0x203, 1, float(45352)))), "Sums 2028-03-02", ""},
		{"strings across records", "a", file(shared), "Sums last café東京 rich", ""},
		{"formulas", "a", file(book(0x600, "", cell(0x06, 0, float(3)), cell(0x06, 0, ct.U16(0, 0, 0, -1)), record(0x207, narrow("result")),
			cell(0x06, 0, ct.U16(1, 0, 0, -1)))), "Sums 3 result FALSE", ""},
		{"header, comment and chart", "a", file(extras), "Sums R&D Page comment chart 8", ""},
		{"objects", "a", file(book(0x600, ""), "MBD01/Workbook", biff2), "Sums old 7", ""},
		{"Excel 5", "a", ct.File("Book", biff5), "Sums α я 2024-03-01 note", ""},
		{"Excel 2", "a", biff2, "old 7", ""},
		{"UTF-16 text that starts alike", "a", ct.Wide("\t\t  some text"), "some text", ""},
		{"protected", "a", file(encrypted(unlock.Excel)), "Sums some words that cross a block", ""},
		{"locked", "a", file(encrypted("secret")), "", "password-locked"},
		{"Excel 95, protected", "a", file(book(0x500, record(0x2f, ct.U16(0xb359, 0x9a0a)))), "", "protected in the way of Excel 95"},
		{"Excel 95, locked", "a", file(book(0x500, record(0x2f, ct.U16(1, 2)))), "", "password-locked"},
		{"cut short", "a", file(strings.TrimSuffix(shared, eof)), "Sums last café東京 rich", "damaged Excel workbook"},
	})
}

func FuzzExcel(f *testing.F) {
	ct.Fuzz(f, "Workbook", "MBD01/Book", [2]string{numbers, biff2}, [2]string{shared, biff5}, [2]string{extras, ""}, [2]string{encrypted(unlock.Excel), ""})
}
