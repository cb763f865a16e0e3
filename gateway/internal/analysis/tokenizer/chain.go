package tokenizer

import "unicode/utf8"

// A joiner is a character that connects two runs of letters and digits together.
type joiner uint8

const (
	none       joiner = 0
	underscore joiner = 1 << iota
	dot
	hyphen
	lineBreak // a hyphen at the end of a line, or a zero-width space
	apostrophe
	at
	plus
)

// MaxSpan bounds a chain's parts; a longer one is read as several.
const MaxSpan = 32

// A part is one simple token of a chain such as first.last@example.org.
type part struct {
	start, end      int
	letters, digits int
	next            joiner
}

func joinerOf(r rune) joiner {
	switch r {
	case '_':
		return underscore
	case '.':
		return dot
	case '-', '‐', '‑', softHyphen:
		return hyphen
	case '@':
		return at
	case '+':
		return plus
	}
	if isApostrophe(r) {
		return apostrophe
	}
	return none
}

// readPart reads the run at i, and returns where the next part starts if a
// joiner leads to one.
func (s *scanner) readPart(i int) (p part, next int) {
	p.start = i
	for reading := true; reading; {
		r, size := utf8.DecodeRune(s.text[i:])
		switch c := classOf(r); {
		case c == letter:
			p.letters++
		case c == digit:
			p.digits++
		case c == mark, c == invisible && s.skipLineEnd(i+size) == i+size:
		default:
			p.end, p.next, reading = i, joinerOf(r), false
			if r == '\u200b' || r == '\u200e' || r == '\u200f' {
				p.next = lineBreak
			}
		}
		i += size
	}
	if p.next == hyphen && p.digits == 0 {
		if past := s.skipLineEnd(i); past > i {
			p.next, i = lineBreak, past
		}
	}
	if r, _ := utf8.DecodeRune(s.text[i:]); classOf(r) != letter && classOf(r) != digit {
		p.next = none
	}
	return p, i
}

// scanChain yields the parts of the chain at i, then the longer words that they form.
func (s *scanner) scanChain(i int) (end int) {
	s.parts = s.parts[:0]
	for {
		p, next := s.readPart(i)
		if n := len(s.parts) - 1; n >= 0 && s.parts[n].next == dot && s.parts[n].letters+p.letters == 0 {
			s.parts[n].end, s.parts[n].next = p.end, p.next // a number with dots is one part
		} else {
			s.parts = append(s.parts, p)
		}
		if i = next; p.next == none || len(s.parts) == MaxSpan {
			break
		}
	}
	last := len(s.parts) - 1
	s.parts[last].next = none
	for n := range s.parts {
		s.emitVerbatim(Simple, n, n)
	}
	if last > 0 {
		s.emitCompounds()
	}
	s.emitChainExtras()
	s.pos += len(s.parts)
	return s.parts[last].end
}

func (s *scanner) emitCompounds() {
	s.visitRuns(underscore, underscore, func(a, b int) { s.emitVerbatim(Code, a, b) })
	s.visitRuns(underscore|dot, dot, func(a, b int) {
		// The end of a host name is a word too: example.org in www.example.org.
		if b-a > 1 && s.parts[b-1].next == dot && s.parts[b].digits == 0 && s.parts[b].letters <= 3 {
			s.emitVerbatim(Code, b-1, b)
		}
		s.emitVerbatim(Code, a, b)
	})
	s.visitRuns(underscore|dot|hyphen|plus|at, at, func(a, b int) { s.emitVerbatim(Address, a, b) })
	s.visitRuns(apostrophe, apostrophe, func(a, b int) {
		if p := s.parts[b]; b-a > 1 || p.letters > 1 || lowerASCII[s.text[p.start]] != 's' {
			s.emitVerbatim(Joined, a, b)
		}
	})
	s.visitRuns(lineBreak, lineBreak, func(a, b int) { s.emitJoined(Joined, a, b) })
	s.visitRuns(hyphen, hyphen, func(a, b int) {
		// A short prefix is often written both ways: e-mail, co-op, non-zero.
		first, second := s.parts[a], s.parts[b]
		prefixed := b-a == 1 && first.digits+second.digits == 0 && first.letters <= 3
		if prefixed && first.letters == 1 {
			s.emitJoined(Code, a, b)
		} else if prefixed || s.isQuery {
			s.emitJoined(Joined, a, b)
		}
	})
}

// visitRuns calls f for each longest run of parts, a to b, whose joiners are all
// allowed, and include the required one.
func (s *scanner) visitRuns(allowed, required joiner, f func(a, b int)) {
	first, seen := 0, none
	for i, p := range s.parts {
		if p.next&allowed != 0 {
			seen |= p.next
			continue
		}
		if seen&required != 0 {
			f(first, i)
		}
		first, seen = i+1, none
	}
}

// getRawText returns text[start:end], or enough of it to fill a word.
func (s *scanner) getRawText(start, end int) []byte { return s.text[start:min(end, start+8*MaxWord)] }

// emitVerbatim yields parts a to b with their joiners.
func (s *scanner) emitVerbatim(kind Kind, a, b int) {
	s.word = appendWord(s.word[:0], s.getRawText(s.parts[a].start, s.parts[b].end))
	s.emit(kind, s.parts[a].start, s.parts[b].end, s.pos+a, b-a+1)
}

// emitJoined yields parts a to b without their joiners.
func (s *scanner) emitJoined(kind Kind, a, b int) {
	s.word = s.word[:0]
	for _, p := range s.parts[a : b+1] {
		s.word = appendWord(s.word, s.getRawText(p.start, p.end))
	}
	s.emit(kind, s.parts[a].start, s.parts[b].end, s.pos+a, b-a+1)
}
