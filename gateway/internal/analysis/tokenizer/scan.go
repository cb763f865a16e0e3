package tokenizer

import (
	"bytes"
	"sync"
	"unicode/utf8"
)

// MaxWord is how many bytes of a word count; a SHA-512 in hexadecimal fits.
const MaxWord = 128

// A Kind says how a token was formed.
type Kind uint8

// The kinds of token.
const (
	Simple  Kind = iota // a run of letters and digits, or a number such as 10.0.0.1
	Char                // one character of unspaced text
	Pair                // two such characters
	Joined              // simple tokens with a hyphen or an apostrophe between
	Code                // simple tokens with underscores or dots between, or e-mail
	Address             // a mail address

	// The extra tokens fill no position.
	Piece    // of a word in camelCase or with digits; the year of a date
	Capitals // a stop word written in capitals, which its Word keeps
	Acronym  // U.S.A. without its dots
	Marked   // a word with a sign that belongs to it: C++, AT&T, .NET, #tag, IS-IS
	Symbol   // an emoji or another sign
	Amount   // a number without grouping, and with a point before any decimals
	Date     // as year-month-day
	Figures  // groups of digits, with hyphens between; or a time, with colons
	Account  // an IBAN without its spaces
)

// A Token is one word of a text. Simple and Char tokens follow each other, and
// number the positions. Each other token spans several of those, and comes after
// them. An extra token has a Span of 0, and comes after the first token that it covers.
type Token struct {
	Word       []byte // valid until the next token
	Kind       Kind
	Start, End int // in the text
	Pos, Span  int
}

type scanner struct {
	Analyzer
	text      []byte
	yield     func(*Token) bool
	isQuery   bool
	isStopped bool
	pos       int
	token     Token
	word      []byte
	ascii     [MaxWord]byte
	parts     []part

	groups     []group
	numbersEnd int // where the last run of digits that was scanned ends
	spacedEnd  int // and the last sequence of them with spaces between
}

// scannerPool saves an allocation for each field that a snippet tokenizes.
var scannerPool = sync.Pool{New: func() any { return new(scanner) }}

func (a Analyzer) scan(text []byte, yield func(*Token) bool, isQuery bool) {
	s := scannerPool.Get().(*scanner)
	s.Analyzer, s.text, s.yield, s.isQuery = a, text, yield, isQuery
	s.scanText()
	*s = scanner{word: s.word[:0], parts: s.parts[:0], groups: s.groups[:0]}
	scannerPool.Put(s)
}

func (s *scanner) scanText() {
	buf, text := &s.ascii, s.text
	for i := 0; i < len(text) && !s.isStopped; {
		if c := text[i]; lowerASCII[c] == 0 && c < utf8.RuneSelf {
			i = skipBlanks(text, i+1)
			continue
		}
		// Most words end at a character that joins nothing, or a full stop.
		n, shape := readASCII(buf, text[i:])
		if end := i + n; n > 0 && (!mayContinue[text[end]] || text[end] == '.' && !mayContinue[text[end+1]]) &&
			(shape != digits || text[end] != ',') {
			t := &s.token
			t.Word, t.Kind, t.Start, t.End, t.Pos, t.Span = buf[:n], Simple, i, end, s.pos, 1
			s.isStopped = !s.yield(t)
			if shape != lower || i > 0 && isLeadingSign[text[i-1]] {
				s.emitExtras(i, end, s.pos, shape)
			}
			s.pos, i = s.pos+1, end+1
			continue
		}
		switch r, size := utf8.DecodeRune(text[i:]); classOf(r) {
		case letter:
			i = s.scanChain(i)
		case digit:
			i = s.scanNumber(i)
		case unspaced:
			start, pos := i, s.pos
			if i = s.scanUnspaced(i); start > 0 && text[start-1] == '#' && s.isWordBoundary(start-1) {
				s.emitRange(Marked, start-1, len(bytes.TrimRight(text[:i], " \t\r\n")), pos)
			}
		default:
			if isSymbol(r) {
				size = s.scanSymbol(i, size)
			}
			i += size
		}
	}
}

// mayContinue marks the bytes after which there may be more to a word.
var mayContinue = func() (t [256]bool) {
	for c := range t {
		t[c] = c >= utf8.RuneSelf || lowerASCII[c] != 0 || joinerOf(rune(c)) != none || c == '#' || c == '&'
	}
	return t
}()

// emit yields s.word.
func (s *scanner) emit(kind Kind, start, end, pos, span int) {
	word := s.word
	if len(word) > MaxWord {
		n := MaxWord
		for !utf8.RuneStart(word[n]) {
			n--
		}
		word = word[:n]
	}
	if !s.isStopped && len(word) > 0 {
		s.token = Token{word, kind, start, end, pos, span}
		s.isStopped = !s.yield(&s.token)
	}
}

// scanUnspaced yields each character of a run and each pair of neighbours, so that
// any part of the run can be found. A line end does not break the run.
func (s *scanner) scanUnspaced(i int) int {
	var previous []byte
	for previousStart := -1; !s.isStopped; {
		r, size := utf8.DecodeRune(s.text[i:])
		if classOf(r) != unspaced {
			break
		}
		end := i + size
		for {
			r, size := utf8.DecodeRune(s.text[end:])
			if classOf(r) != mark {
				break
			}
			end += size
		}
		s.word = appendWord(s.word[:0], s.text[i:min(end, i+MaxWord)])
		s.emit(Char, i, end, s.pos, 1)
		n := len(previous)
		s.word = append(previous, s.word...)
		if previousStart >= 0 {
			s.emit(Pair, previousStart, end, s.pos-1, 2)
		}
		previous, s.word = s.word[:copy(s.word, s.word[n:])], nil
		s.pos, previousStart, i = s.pos+1, i, s.skipLineEnd(end)
	}
	return i
}

// skipLineEnd skips one line end and the blanks around it, if i is at one.
func (s *scanner) skipLineEnd(i int) int {
	skip := func(j int, a, b byte, limit int) int {
		for ; limit > 0 && j < len(s.text) && (s.text[j] == a || s.text[j] == b); limit-- {
			j++
		}
		return j
	}
	lineEnd := skip(i, ' ', '\t', len(s.text))
	if next := skip(skip(lineEnd, '\r', '\r', 1), '\n', '\n', 1); next > lineEnd {
		return skip(next, ' ', '\t', len(s.text))
	}
	return i
}
