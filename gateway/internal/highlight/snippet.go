package highlight

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Sizes are in bytes, with a run of blanks counted as one, so that indentation and line
// ends make no difference.
const (
	snippetSize = 200
	contextSize = 40 // before the first match
)

// A Span is a byte range.
type Span struct{ Start, End int }

// A Snippet is a passage of a text, on one line.
type Snippet struct {
	Text      string
	Marks     []Span  // the matches in Text
	Proximity float64 // from 0 to 1, which means that each word of the query follows the previous one somewhere
}

// MakeSnippet returns the best passage of text.
func (h *Highlighter) MakeSnippet(text []byte) Snippet {
	best, proximity := h.findPassage(text)
	start := advanceOffset(text, best.Start, -contextSize)
	end := max(advanceOffset(text, start, snippetSize), min(best.End, advanceOffset(text, start, 4*snippetSize)))
	passage := text[start:end]

	isMarked := make([]bool, len(passage))
	markRange := func(start, end int) {
		for i := start; i < end; i++ {
			isMarked[i] = true
		}
	}
	occurrences := slices.Collect(h.scanText(passage))
	for _, o := range occurrences {
		// A stop word is marked only next to its neighbour in the query.
		if o.slots&^h.optionalSlots != 0 || slices.ContainsFunc(occurrences, func(other occurrence) bool {
			return other.nextPos == o.pos && other.slots<<1&o.slots != 0 || o.nextPos == other.pos && o.slots<<1&other.slots != 0
		}) {
			markRange(o.Start, o.End)
		}
	}
	for _, phrase := range h.phrases {
		markRange(phrase.Find(h.analyzer, passage))
	}
	line, marks := renderLine(passage, isMarked, slices.ContainsFunc(text[:start], isNonBlank), slices.ContainsFunc(text[end:], isNonBlank))
	return Snippet{line, marks, proximity}
}

// advanceOffset returns an offset about size bytes after i, or before it if size is
func advanceOffset(text []byte, i, size int) int {
	step, ahead := 1, 0
	if size < 0 {
		step, ahead, size = -1, -1, -size
	}
	gap, sinceGap := i, 0
	for inGap := false; i+ahead >= 0 && i+ahead < len(text); i += step {
		if !isNonBlank(text[i+ahead]) {
			if !inGap {
				size, gap = size-1, i
			}
			sinceGap, inGap = 0, true
			continue
		}
		if size <= 0 && sinceGap < 24 {
			return gap
		}
		if size <= 0 && i < len(text) && utf8.RuneStart(text[i]) {
			break
		}
		size, sinceGap, inGap = size-1, sinceGap+1, false
	}
	return i
}

// renderLine replaces each run of blanks and control characters with one space.
func renderLine(passage []byte, isMarked []bool, hasTextBefore, hasTextAfter bool) (string, []Span) {
	var b strings.Builder
	var marks []Span
	if hasTextBefore {
		b.WriteString("…")
	}
	started, space, inMark := false, false, false
	for i, r := range string(passage) {
		if r <= ' ' || r > '~' && (unicode.IsSpace(r) || unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)) {
			space, inMark = started, inMark && isMarked[i]
			continue
		}
		if space {
			b.WriteByte(' ')
		}
		if isMarked[i] && !inMark {
			marks = append(marks, Span{Start: b.Len()})
		}
		b.WriteRune(r)
		if started, space, inMark = true, false, isMarked[i]; inMark {
			marks[len(marks)-1].End = b.Len()
		}
	}
	if hasTextAfter {
		b.WriteString("…")
	}
	return b.String(), marks
}
