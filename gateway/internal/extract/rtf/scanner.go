package rtf

import (
	"bufio"
	"io"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ascii"
)

type kind int

const (
	endToken kind = iota
	openToken
	closeToken
	wordToken // a control word or symbol
	byteToken // a byte of text, plain or escaped
)

// maxWord is the longest name of a control word.
const maxWord = 32

// A scanner splits RTF into tokens.
type scanner struct {
	r   *bufio.Reader
	err error

	char      byte
	escaped   bool // char was written in hex
	word      []byte
	number    int
	hasNumber bool
}

func (s *scanner) next() kind {
	s.escaped = false
	for {
		if s.char, s.err = s.r.ReadByte(); s.err != nil {
			return endToken
		}
		switch s.char {
		case '{':
			return openToken
		case '}':
			return closeToken
		case '\\':
			return s.control()
		case '\r', '\n':
		default:
			return byteToken
		}
	}
}

// accept reads the next byte if it passes a test.
func (s *scanner) accept(test func(byte) bool) bool {
	p, _ := s.r.Peek(1) // next finds the error again
	if len(p) == 0 || !test(p[0]) {
		return false
	}
	s.char, _ = s.r.ReadByte()
	return true
}

// control reads what follows a backslash.
func (s *scanner) control() kind {
	if s.char, s.err = s.r.ReadByte(); s.err != nil {
		return endToken
	}
	s.word, s.number, s.hasNumber = append(s.word[:0], s.char), 0, false
	switch {
	case s.char == '\\', s.char == '{', s.char == '}':
		return byteToken
	case s.char == '\'':
		var value byte
		for i := 0; i < 2 && s.accept(isHex); i++ {
			value = value<<4 | hexValue(s.char)
		}
		s.char, s.escaped = value, true
		return byteToken
	case !ascii.IsLetter(s.char):
		return wordToken
	}
	for len(s.word) < maxWord && s.accept(ascii.IsLetter) {
		s.word = append(s.word, s.char)
	}
	if p, _ := s.r.Peek(2); len(p) == 2 && p[0] == '-' && ascii.IsDigit(p[1]) {
		_, _ = s.r.Discard(1) // it is in the buffer
		s.readNumber()
		s.number = -s.number
	} else {
		s.readNumber()
	}
	s.accept(func(c byte) bool { return c == ' ' })
	return wordToken
}

func (s *scanner) readNumber() {
	for s.accept(ascii.IsDigit) {
		s.number, s.hasNumber = int(min(int64(s.number)*10+int64(s.char-'0'), 1<<31-1)), true
	}
}

// on reports whether a word turns its property on.
func (s *scanner) on() bool { return !s.hasNumber || s.number != 0 }

// binary returns the bytes that follow \bin.
func (s *scanner) binary() *io.LimitedReader { return &io.LimitedReader{R: s.r, N: int64(s.number)} }

func isHex(c byte) bool { return ascii.IsDigit(c) || 'a' <= c|0x20 && c|0x20 <= 'f' }

func hexValue(c byte) byte {
	if ascii.IsDigit(c) {
		return c - '0'
	}
	return c | 0x20 - 'a' + 10
}
