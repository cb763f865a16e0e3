package tokenizer

import (
	"bytes"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/unicode15"
)

// A group is a run of digits, and the separator before the next.
type group struct {
	start, end int
	digits     int
	next       rune // 0 for the last
}

// Limits on a number of several groups. Longer sequences are tables or dumps.
const (
	maxGroups = 10
	maxDigits = 34

	// LongNumber is the fewest digits that are one number however they are grouped.
	LongNumber = 7
)

// classifySeparator returns what a character between two groups of digits stands for, or 0. A thin
// or unbreakable space and an apostrophe only ever group thousands or a long number.
func classifySeparator(r rune) rune {
	switch r {
	case '.', ',', '-', '/', ':', '\'':
		return r
	case '‐', '‑', '‒', '–':
		return '-'
	case '’', '\u00a0', '\u2009', '\u202f', '٬':
		return '\''
	case '٫':
		return ','
	}
	return 0
}

// spacings are what may lie between the groups of a telephone number, the longest first.
var spacings = []string{" - ", " / ", ") ", ")-", " (", "-(", " ", ")", "("}

// readGroups appends the groups from the digit at i on, at most one more than
// maxGroups. With spaced, a spacing separates them too, as ' '.
func (s *scanner) readGroups(groups []group, i int, spaced bool) []group {
	for {
		g := group{start: i, end: i}
		r, size := utf8.DecodeRune(s.text[i:])
		for ; classOf(r) == digit; r, size = utf8.DecodeRune(s.text[g.end:]) {
			g.end, g.digits = g.end+size, g.digits+1
		}
		if i = g.end + size; classifySeparator(r) != 0 && s.classAt(i) == digit {
			g.next = classifySeparator(r)
		} else if spaced && (r == ' ' || r == '(' || r == ')' || r == '-') {
			for _, spacing := range spacings {
				if i = g.end + len(spacing); bytes.HasPrefix(s.text[g.end:], []byte(spacing)) && s.classAt(i) == digit {
					g.next = ' '
					break
				}
			}
		}
		if groups = append(groups, g); g.next == 0 || len(groups) > maxGroups {
			return groups
		}
	}
}

// scanNumber reads the token at a digit. An amount that can be nothing else, such as
// 1,250.00 or $3,400, is one word, so that its groups do not find it.
func (s *scanner) scanNumber(i int) (end int) {
	if i < s.numbersEnd || s.classAt(i+1) == letter {
		return s.scanChain(i)
	}
	s.groups = s.readGroups(s.groups[:0], i, false)
	before, _ := utf8.DecodeLastRune(s.text[:i])
	whole, ok := parseAmount(s.groups)
	if end = s.groups[len(s.groups)-1].end; !ok || whole == 1 || before == ',' || s.classAt(end) != other ||
		whole == len(s.groups) && !unicode15.Is(unicode.Sc, before) {
		return s.scanChain(i)
	}
	s.word = appendWord(s.word[:0], s.getRawText(i, end))
	s.emit(Simple, i, end, s.pos, 1)
	s.emitNumbers(i, end, s.pos)
	s.pos++
	return end
}

// isIsolatedNumber reports, quickly, that the digits text[start:end] are no year, and that
// no further group follows.
func (s *scanner) isIsolatedNumber(start, end int) bool {
	next := s.text[end:min(len(s.text), end+len(" - 0"))]
	return end-start < 4 && !slices.ContainsFunc(next, func(c byte) bool { return c >= utf8.RuneSelf || c >= '0' && c <= '9' })
}

// emitNumbers yields the amounts, dates and figures that start in the token text[start:end].
func (s *scanner) emitNumbers(start, end, pos int) {
	s.emitAccount(start, end, pos)
	for i := max(start, s.numbersEnd); i < end; {
		if r, size := utf8.DecodeRune(s.text[i:]); classOf(r) != digit {
			i += size
			continue
		}
		s.groups = s.readGroups(s.groups[:0], i, false)
		s.numbersEnd = s.groups[len(s.groups)-1].end
		if dated := s.emitUnspacedNumber(s.groups, pos); !dated && i >= s.spacedEnd && i == start {
			s.emitSpacedNumber(i, pos)
		}
		i = s.numbersEnd
	}
}

// emitUnspacedNumber yields what groups without spaces stand for, and reports whether that has a date.
func (s *scanner) emitUnspacedNumber(groups []group, pos int) (dated bool) {
	if len(groups) == 1 {
		return s.emitNamedDate(groups[0], pos)
	}
	if whole, ok := parseAmount(groups); ok {
		s.emitAmount(groups, whole, pos)
	}
	// Commas separate a list, and colons a time from what comes before it.
	for len(groups) > 0 {
		kind := groups[0].next
		n := 1 + slices.IndexFunc(groups[:len(groups)-1], func(g group) bool { return g.next == ',' || (g.next == ':') != (kind == ':') })
		if n == 0 {
			n = len(groups)
		}
		field := groups[:n]
		if groups = groups[n:]; n >= 3 && s.emitDate(field[:3], pos) {
			if dated = true; n == 3 {
				continue
			}
		}
		if kind == ':' && n > 1 {
			s.emitFigures(field, ':', pos)
		} else if slices.ContainsFunc(field[:n-1], func(g group) bool { return g.next != '.' }) {
			s.emitFigures(field, '-', pos)
		}
	}
	return dated
}

// emitSpacedNumber yields a number with spaces or brackets in it: 1 250,50 or (202) 555-0143.
func (s *scanner) emitSpacedNumber(i, pos int) {
	if end := s.numbersEnd; end+1 >= len(s.text) || !strings.Contains(" ()-", string(s.text[end])) || lowerASCII[s.text[end+1]] > '9' {
		return
	}
	tight := len(s.groups)
	groups := s.readGroups(s.groups[:0], i, true)
	s.groups, s.spacedEnd = groups, groups[len(groups)-1].end+len(" - 0")
	if len(groups) <= maxGroups {
		s.spacedEnd = groups[len(groups)-1].end
	}
	if whole, ok := parseAmount(groups); ok && len(groups) > tight {
		s.emitAmount(groups, whole, pos)
	}
	if n := slices.IndexFunc(groups, func(g group) bool { return g.next == ',' || g.next == ':' }); n >= 0 {
		groups = groups[:n]
	}
	total, single := 0, 0
	for _, g := range groups {
		if total += g.digits; g.digits == 1 {
			single++
		}
	}
	if len(groups) > tight && total >= LongNumber && single <= 3 {
		s.emitFigures(groups, '-', pos)
	}
}

func (s *scanner) emitFigures(groups []group, between byte, pos int) {
	s.word = s.word[:0]
	for _, g := range groups {
		s.word = append(appendWord(s.word, s.getRawText(g.start, g.end)), between)
	}
	if len(groups) <= maxGroups && len(s.word)-len(groups) <= maxDigits {
		s.word = s.word[:len(s.word)-1]
		s.emitExtra(Figures, groups[0].start, groups[len(groups)-1].end, pos)
	}
}

// parseAmount reports whether several groups are an amount, and how many of them come
// before its decimals. Three digits after the only point or comma count as thousands.
func parseAmount(groups []group) (whole int, ok bool) {
	n := len(groups)
	if n < 2 || n > maxGroups {
		return 0, false
	}
	grouping, last := groups[0].next, groups[n-2].next
	whole = n
	if (last == '.' || last == ',') && (last != grouping || n == 2 && (groups[1].digits != 3 || groups[0].digits > 3)) {
		whole--
	}
	if whole == 1 {
		return 1, true
	}
	if groups[0].digits > 3 || !strings.ContainsRune(".,' ", grouping) {
		return 0, false
	}
	for i := 1; i < whole; i++ {
		lakh := grouping == ',' && groups[i].digits == 2 && i < whole-1 && groups[0].digits < 3
		if groups[i-1].next != grouping || groups[i].digits != 3 && !lakh {
			return 0, false
		}
	}
	return whole, true
}

// emitAmount yields an amount, unless it is written so already. Decimals of 00 are dropped.
func (s *scanner) emitAmount(groups []group, whole, pos int) {
	s.word = s.word[:0]
	for _, g := range groups[:whole] {
		s.word = appendWord(s.word, s.getRawText(g.start, g.end))
	}
	last := groups[len(groups)-1]
	if whole > 1 && s.word[0] == '0' {
		if len(groups) > 2 || groups[0].next != ',' {
			return
		}
		s.word, whole = s.word[:groups[0].digits], 1 // 0,125
	}
	if whole < len(groups) {
		s.word = bytes.TrimSuffix(appendWord(append(s.word, '.'), s.getRawText(last.start, last.end)), []byte(".00"))
	}
	if whole > 1 || groups[0].next != '.' || !bytes.Contains(s.word, []byte(".")) {
		s.emitExtra(Amount, groups[0].start, last.end, pos)
	}
}

// emitAccount yields an IBAN in groups of four, given its first.
func (s *scanner) emitAccount(start, end, pos int) {
	if end-start != 4 || shapeOf(s.text[start:start+2])&digits != 0 || shapeOf(s.text[start+2:end]) != digits {
		return
	}
	s.word = appendWord(s.word[:0], s.text[start:end])
	for size := 4; size == 4 && end < len(s.text) && s.text[end] == ' ' && len(s.word) < maxDigits; {
		for size = 0; size <= 4 && end+1+size < len(s.text) && lowerASCII[s.text[end+1+size]] != 0; {
			size++
		}
		next := s.text[end+1 : end+1+size]
		if size == 0 || size > 4 || len(s.word) > 4 && shapeOf(next)&digits == 0 { // only a bank's code is all letters
			break
		}
		s.word, end = appendWord(s.word, next), end+1+size
	}
	if len(s.word) >= 15 {
		s.emitExtra(Account, start, end, pos)
	}
}
