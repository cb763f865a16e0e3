package excel

import (
	"math"
	"strconv"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/field"
)

// The kinds of cell.
const (
	integer2Cell = 0x0002
	number2Cell  = 0x0003
	label2Cell   = 0x0004
	flag2Cell    = 0x0005
	formulaCell  = 0x0006
	result2Cell  = 0x0007
	packedCells  = 0x00bd
	richCell     = 0x00d6
	sharedCell   = 0x00fd
	numberCell   = 0x0203
	labelCell    = 0x0204
	flagCell     = 0x0205
	formula3Cell = 0x0206
	resultCell   = 0x0207 // the string that the formula before it gave
	packedCell   = 0x027e
	formula4Cell = 0x0406
)

func (w *workbook) readCell() {
	if w.chart != 0 && w.kind != labelCell {
		return // a copy of a plotted value
	}
	switch w.kind {
	case resultCell:
		w.Out.AddString(w.text(2))
	case result2Cell:
		w.Out.AddString(w.text(1))
	case sharedCell:
		w.startCell()
		w.Out.Add(w.strings.Get(w.data.U32(0)))
	case labelCell, richCell:
		w.startCell()
		w.Out.AddString(w.text(2))
	case label2Cell:
		w.startCell()
		w.Out.AddString(w.text(1))
	case integer2Cell:
		style := w.startCell()
		w.addNumber(float64(w.data.U16(0)), style)
	case numberCell, number2Cell:
		style := w.startCell()
		w.addNumber(math.Float64frombits(w.data.U64(0)), style)
	case packedCell, packedCells:
		for style := w.startCell(); len(w.data) >= 4; style = w.take(2).U16(0) {
			w.addNumber(unpack(uint32(w.take(4).U32(0))), style)
			w.Out.Separate('\t')
		}
	case flagCell, flag2Cell:
		w.startCell()
		w.addFlag(w.data.U8(0), w.data.U8(1) != 0)
	case formulaCell, formula3Cell, formula4Cell:
		style := w.startCell()
		w.addResult(w.data, style)
	default:
		return
	}
	w.Out.Separate('\t')
}

// startCell reads a cell's place, and returns its style.
func (w *workbook) startCell() int {
	if row := w.take(4).U16(0); row != w.row {
		w.row = row
		w.Out.Separate('\n')
	}
	if w.kind < formulaCell || w.kind == formulaCell && w.version == 2 {
		return w.take(3).U8(0) & 0x3f
	}
	style := w.take(2).U16(0)
	if style < len(w.styleFonts) {
		w.cellPage = w.fontPages[w.styleFonts[style]]
	}
	return style
}

func (w *workbook) addNumber(f float64, style int) {
	w.Out.AddString(w.styles.Number(strconv.FormatFloat(f, 'G', -1, 64), style))
}

// unpack returns a number that is kept in 30 bits and two flags.
func unpack(bits uint32) float64 {
	const hundredths, integer = 1, 2
	f := math.Float64frombits(uint64(bits&^3) << 32)
	if bits&integer != 0 {
		f = float64(int32(bits) >> 2)
	}
	if bits&hundredths != 0 {
		f /= 100
	}
	return f
}

// addResult adds the saved result of a formula.
func (w *workbook) addResult(result field.Bytes, style int) {
	const notNumber, truth, failure = 0xffff, 1, 2
	if result.U16(6) != notNumber {
		w.addNumber(math.Float64frombits(result.U64(0)), style)
	} else if kind := result.U8(0); kind == truth || kind == failure {
		w.addFlag(result.U8(2), kind == failure)
	}
}

// addFlag adds a truth value or an error.
func (w *workbook) addFlag(value int, isError bool) {
	switch {
	case isError:
		w.Out.AddString(map[int]string{0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}[value])
	case value != 0:
		w.Out.AddString("TRUE")
	default:
		w.Out.AddString("FALSE")
	}
}
