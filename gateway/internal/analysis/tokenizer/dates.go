package tokenizer

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/language"
	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/unicode15"
)

// parseGroup returns the number that a group of at most four digits stands for, or -1.
func (s *scanner) parseGroup(g group) int {
	if g.digits > 4 {
		return -1
	}
	s.word = appendWord(s.word[:0], s.text[g.start:g.end])
	n, err := strconv.Atoi(string(s.word))
	if err != nil {
		return -1
	}
	return n
}

func isYear(n int) bool { return n >= 1500 && n < 2200 }

func isDay(month, day int) bool { return month >= 1 && month <= 12 && day >= 1 && day <= 31 }

// emitDate yields the date that three groups are, if they are one. With points, the day
// comes before the month. Otherwise either may, and a date such as 03/05/2024, which
// does not say which, is yielded as figures in the order that it has.
func (s *scanner) emitDate(g []group, pos int) bool {
	between := g[0].next
	if between != g[1].next || !strings.ContainsRune(".-/", between) || g[1].digits > 2 {
		return false
	}
	first, month, last, start, end := s.parseGroup(g[0]), s.parseGroup(g[1]), s.parseGroup(g[2]), g[0].start, g[2].end
	year, day, written := last, first, g[2]
	switch shortYear := g[2].digits == 2 && (between == '/' || between == '.' && g[0].digits+g[1].digits == 4); {
	case g[0].digits == 4 && g[2].digits <= 2:
		year, day, written = first, last, g[0]
	case g[0].digits > 2:
		return false
	case shortYear:
		year = 1970 + (last+30)%100
	}
	open := between != '.' && written == g[2]
	if open && month > 12 {
		month, day = day, month
	}
	if !isYear(year) || !isDay(month, day) {
		return false
	}
	if open && day <= 12 && day != month {
		s.emitTriple(Figures, day, month, year, start, end, pos)
	} else {
		s.emitTriple(Date, year, month, day, start, end, pos)
	}
	if between == '.' && written.digits == 4 {
		s.emitRange(Piece, written.start, written.end, pos)
	}
	return true
}

func (s *scanner) emitTriple(kind Kind, a, b, c, start, end, pos int) {
	s.word = s.word[:0]
	for _, n := range [...]int{a, b, c} {
		if n < 10 {
			s.word = append(s.word, '0')
		}
		s.word = append(strconv.AppendInt(s.word, int64(n), 10), '-')
	}
	s.word = s.word[:len(s.word)-1]
	s.emitExtra(kind, start, end, pos)
}

// emitNamedDate yields a date that ends in this year and names its month: 5 March 2024,
// March 5th, 2024, 5. März 2024, 5 de marzo de 2024, 05-Mar-2024.
func (s *scanner) emitNamedDate(g group, pos int) bool {
	if g.digits != 4 || !isYear(s.parseGroup(g)) {
		return false
	}
	if s.emitUnitDate(g, pos) {
		return true
	}
	var fields [2][]byte
	start := g.start
	for n, tries := 0, 0; n < len(fields); tries++ {
		var field []byte
		if field, start = s.readFieldBefore(start); field == nil || tries == 4 {
			return false
		} else if !slices.Contains([]string{"of", "de"}, string(field)) {
			fields[n], n = field, n+1
		}
	}
	day, name := fields[0], fields[1]
	if day[0] > '9' {
		day, name = name, day
	}
	if day[0] > '9' {
		return false
	}
	number := strings.TrimRightFunc(string(day), func(r rune) bool { return unicode15.Is(unicode.L, r) })
	n, err := strconv.Atoi(number)
	month := language.ParseMonth(Fold(s.Word(string(name))))
	if err != nil || len(day)-len(number) > 2 || !isDay(month, n) {
		return false
	}
	s.emitTriple(Date, s.parseGroup(g), month, n, start, g.end, pos)
	return true
}

// emitUnitDate yields a date that starts with this year and has a unit after each number: 2024年3月5日.
func (s *scanner) emitUnitDate(year group, pos int) bool {
	var values [3]int
	g, end := year, 0
	for i, units := range [...]string{"年년", "月월", "日일号號"} {
		unit, size := utf8.DecodeRune(s.text[g.end:])
		if !strings.ContainsRune(units, unit) {
			return false
		}
		values[i], end = s.parseGroup(g), g.end+size
		next := end
		if next < len(s.text) && s.text[next] == ' ' {
			next++
		}
		g = s.readGroups(nil, next, false)[0]
	}
	if !isDay(values[1], values[2]) {
		return false
	}
	s.emitTriple(Date, values[0], values[1], values[2], year.start, end, pos)
	return true
}

// readFieldBefore returns the short word that ends a little before i, and its start; or nil.
func (s *scanner) readFieldBefore(i int) (field []byte, start int) {
	end := i
	for end > max(0, i-3) && strings.IndexByte(" .,-\r\n", s.text[end-1]) >= 0 {
		end--
	}
	for start = end; end-start < 24; {
		r, size := utf8.DecodeLastRune(s.text[:start])
		if classOf(r) == other {
			break
		}
		start -= size
	}
	if start == end {
		return nil, i
	}
	return s.text[start:end], start
}
