package pdf

import (
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf16"

	"github.com/klippa-app/go-pdfium"
	"github.com/klippa-app/go-pdfium/references"
	"github.com/klippa-app/go-pdfium/requests"
	"golang.org/x/text/unicode/norm"
)

// TeX draws an accent as a glyph of its own. PDFium puts that at the end of the run
// of text that has the letter, often between spaces that the page does not show.
const (
	spacingAccents = "`´ˆ˜¯ˉ˘˙¨˚˝ˇ¸˛"
	combiningMarks = "\u0300\u0301\u0302\u0303\u0304\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327\u0328"

	lettersBefore, lettersAfter = 200, 4 // how far from its accent a letter is looked for
)

// A box is where a glyph's ink lies, with y upwards. It is empty if that is not known.
type box struct{ left, right, bottom, top float64 }

// glyphs says where the characters of a page's text are.
type glyphs struct {
	instance pdfium.Pdfium
	page     references.FPDF_TEXTPAGE

	text  []uint16 // in which PDFium counts
	boxes map[int]box
}

// joinAccents moves each accent that stands over or under a letter onto that letter.
func joinAccents(instance pdfium.Pdfium, page references.FPDF_TEXTPAGE, text string) string {
	if !strings.ContainsAny(text, spacingAccents) {
		return text
	}
	g := &glyphs{instance, page, utf16.Encode([]rune(text)), map[int]box{}}
	accents, marks := []rune(spacingAccents), []rune(combiningMarks)
	moved, marked := map[int]bool{}, map[int][]rune{}
	for i, c := range g.text {
		if n := slices.Index(accents, rune(c)); n >= 0 {
			if letter, ok := g.findLetter(i, c == '¸' || c == '˛'); ok {
				moved[i], marked[letter] = true, append(marked[letter], marks[n])
			}
		}
	}
	if len(moved) == 0 {
		return text
	}
	out := make([]uint16, 0, len(g.text))
	for i := 0; i < len(g.text); {
		end, hadAccent := i, false
		for ; end < len(g.text) && (moved[end] || unicode.IsSpace(rune(g.text[end]))); end++ {
			hadAccent = hadAccent || moved[end]
		}
		switch {
		case hadAccent:
			out = g.closeGap(out, i, end)
		case marked[i] != nil:
			out = append(out, compose(rune(g.text[i]), marked[i])...)
		default:
			out = append(out, g.text[i:max(end, i+1)]...)
		}
		i = max(end, i+1)
	}
	return string(utf16.Decode(out))
}

func compose(letter rune, marks []rune) []uint16 {
	switch letter { // these have lost their dots to make room
	case 'ı':
		letter = 'i'
	case 'ȷ':
		letter = 'j'
	}
	return utf16.Encode([]rune(norm.NFC.String(string(letter) + string(marks))))
}

// findLetter returns the letter that the accent at an index belongs to.
func (g *glyphs) findLetter(accent int, below bool) (int, bool) {
	a := g.box(accent)
	x, y := (a.left+a.right)/2, (a.bottom+a.top)/2
	best, offset := 0, math.Inf(1)
	for i := min(accent+lettersAfter, len(g.text)-1); a != (box{}) && i >= max(accent-lettersBefore, 0); i-- {
		if c := rune(g.text[i]); !unicode.IsLetter(c) || unicode.Is(unicode.Lm, c) {
			continue
		}
		b := g.box(i)
		height, middle, slack := b.top-b.bottom, (b.bottom+b.top)/2, (a.right-a.left)/4 // in italics, an accent leans out
		if x > b.left-slack && x < b.right+slack && (below && y < middle && y > b.bottom-height || !below && a.bottom > b.top-height/4 && y < b.top+height) {
			if off := math.Abs(x - (b.left+b.right)/2); off < offset {
				best, offset = i, off
			}
		} else if !math.IsInf(offset, 1) {
			break
		}
	}
	return best, !math.IsInf(offset, 1)
}

// closeGap appends what should stand in place of a run of accents and white space.
func (g *glyphs) closeGap(out []uint16, start, end int) []uint16 {
	gap := g.text[start:end]
	switch {
	case start == 0 || end == len(g.text) || g.touch(start-1, end):
	case !slices.Contains(gap, '\n'):
		if slices.Contains(gap, ' ') {
			out = append(out, ' ')
		}
	case start > 1 && g.text[start-1] == '-' && unicode.IsLetter(rune(g.text[start-2])) && unicode.IsLower(rune(g.text[end])):
		out = out[:len(out)-1] // the accent has hidden a hyphenation from PDFium
	default:
		out = append(out, '\r', '\n')
	}
	return out
}

// touch reports whether one character follows another on its line, with no space between.
func (g *glyphs) touch(first, second int) bool {
	a, errA := g.instance.FPDFText_GetLooseCharBox(&requests.FPDFText_GetLooseCharBox{TextPage: g.page, Index: g.index(first)})
	b, errB := g.instance.FPDFText_GetLooseCharBox(&requests.FPDFText_GetLooseCharBox{TextPage: g.page, Index: g.index(second)})
	if errA != nil || errB != nil {
		return false
	}
	height, gap := a.Rect.Top-a.Rect.Bottom, b.Rect.Left-a.Rect.Right
	return gap > -height/2 && gap < height/10 && math.Abs(float64(a.Rect.Bottom-b.Rect.Bottom)) < float64(height)/4
}

// index returns PDFium's number for a character of the text, or -1.
func (g *glyphs) index(i int) int {
	at, err := g.instance.FPDFText_GetCharIndexFromTextIndex(&requests.FPDFText_GetCharIndexFromTextIndex{TextPage: g.page, NTextIndex: i})
	if err != nil {
		return -1
	}
	if c, err := g.instance.FPDFText_GetUnicode(&requests.FPDFText_GetUnicode{TextPage: g.page, Index: at.CharIndex}); err != nil || c.Unicode != uint(g.text[i]) {
		return -1
	}
	return at.CharIndex
}

func (g *glyphs) box(i int) box {
	b, known := g.boxes[i]
	if !known {
		if got, err := g.instance.FPDFText_GetCharBox(&requests.FPDFText_GetCharBox{TextPage: g.page, Index: g.index(i)}); err == nil {
			b = box{got.Left, got.Right, got.Bottom, got.Top}
		}
		g.boxes[i] = b
	}
	return b
}
