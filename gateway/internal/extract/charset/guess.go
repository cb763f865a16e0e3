package charset

import (
	"bytes"
	"math"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ascii"
)

// A guesser chooses a code page. It reads the words that have high bytes in
// each code page and language, prices every character in bits by how
// surprising it is there, and takes the cheapest reading. The Go libraries
// misread at least a fifth of long texts: see docs/formats.md.
type guesser struct {
	language string
	sample   []byte // distinct words with high bytes
	seen     int    // bytes that the sample was taken from
	high     int    // how many of them were not ASCII
	best     *codePage
	margin   float64 // bits by which best beats the next reading with other letters
	cost     float64 // bits for each high byte of the best reading
}

const (
	sampleSize = 2 << 10
	hintBonus  = 7 // bits for a reading in the collection's language
	sparseBits = 4 // bits for Windows-1252 from each lone high byte, where they are few

	asciiBits   = 5
	symbolBits  = 6
	foreignBits = 13 // a letter that the language does not use
	rareBits    = 16 // a box-drawing character or other rare symbol
	invalidBits = 30
)

// guess takes in more of a text and returns its likeliest code page.
func (g *guesser) guess(p []byte) *codePage {
	g.seen, g.high = g.seen+len(p), g.high+countBytes(p).high
	if !g.collect(p) && g.best != nil {
		return g.best
	}
	type reading struct {
		page *codePage
		text []byte
		bits float64
	}
	lone := 0
	for i, b := range g.sample {
		if b >= 0x80 && isLone(g.sample, i) {
			lone++
		}
	}
	readings := make([]reading, len(codePages))
	best := &readings[0]
	for i, page := range codePages {
		text, _ := decodeWindow(page.enc, g.sample, true)
		readings[i] = reading{page, text, g.price(page, []rune(string(text)))}
		if i > 0 && g.sparse() {
			readings[i].bits += sparseBits * float64(lone)
		}
		if readings[i].bits < best.bits {
			best = &readings[i]
		}
	}
	g.best, g.margin = best.page, math.Inf(1)
	for _, r := range readings {
		if r.bits-best.bits < g.margin && !bytes.Equal(lettersOf(r.text), lettersOf(best.text)) {
			g.margin = r.bits - best.bits
		}
	}
	high := countBytes(g.sample).high
	g.cost = (best.bits - best.page.prior - asciiBits*float64(len(g.sample)-high)) / float64(max(high, 1))
	return g.best
}

// doubtful reports whether the guess deserves a warning: another reading is
// nearly as good, or even the best is gibberish. A few odd bytes in a long
// Western text are too common for that.
func (g *guesser) doubtful() bool {
	if g.best == nil || g.best == codePages[0] && g.sparse() {
		return false
	}
	return g.margin < 3 || g.cost > 11 && countBytes(g.sample).high >= 8
}

// sparse reports whether the text is ASCII but for a few bytes.
func (g *guesser) sparse() bool { return g.high*200 < g.seen }

// collect adds p's new words to the sample, and reports whether it had any.
func (g *guesser) collect(p []byte) bool {
	before := len(g.sample)
	for start := 0; start < len(p) && len(g.sample) < sampleSize; {
		end, high := start, -1
		for ; end < len(p) && p[end] >= '0'; end++ {
			if high < 0 && p[end] >= 0x80 {
				high = end
			}
		}
		if high >= 0 {
			word := p[max(start, high-16):min(end, high+sampleSize)]
			if !bytes.Contains(g.sample, word) {
				g.sample = append(append(g.sample, word...), ' ')
			}
		}
		start = end + 1
	}
	return len(g.sample) > before
}

func lettersOf(text []byte) []byte {
	return bytes.Map(func(r rune) rune {
		if unicode.IsLetter(r) {
			return r
		}
		return ' '
	}, text)
}

// price returns the bits of text in the page's best-fitting language.
func (g *guesser) price(page *codePage, text []rune) float64 {
	best := math.Inf(1)
	for language := range strings.FieldsSeq(page.languages) {
		bits := page.prior
		if page.first != 0 {
			bits += priceWide(page, language, text)
		} else {
			bits += letterModels()[language].price(text)
		}
		// English is the default, so it says little about the user's files.
		if language == g.language && language != "english" {
			bits -= hintBonus
		}
		best = min(best, bits)
	}
	return best
}

// A letterModel prices the letters of one alphabet.
type letterModel struct {
	bits  map[rune]float64
	latin bool
}

var letterModels = sync.OnceValue(func() map[string]letterModel {
	models := make(map[string]letterModel)
	for language, alphabet := range alphabets {
		letters := []rune(alphabet)
		// The commonest letter is taken to be e^decay times as common as the rarest.
		const decay = 3.2
		weight := func(rank int) float64 { return math.Exp(-decay * float64(rank) / float64(max(len(letters), 8))) }
		var total float64
		for rank := range letters {
			total += weight(rank)
		}
		m := letterModel{bits: make(map[rune]float64), latin: unicode.Is(unicode.Latin, letters[0])}
		for rank, r := range letters {
			m.bits[r] = math.Log2(total / weight(rank))
			if upper := unicode.ToUpper(r); m.bits[upper] == 0 {
				m.bits[upper] = m.bits[r]
			}
		}
		models[language] = m
	}
	return models
})

// runeAt returns text[i], or a space if i is out of range.
func runeAt(text []rune, i int) rune {
	if i < 0 || i >= len(text) {
		return ' '
	}
	return text[i]
}

// asciiLetters counts the ASCII letters among rs.
func asciiLetters(rs ...rune) (n float64) {
	for _, r := range rs {
		if r < utf8.RuneSelf && ascii.IsLetter(byte(r)) {
			n++
		}
	}
	return n
}

func (m letterModel) price(text []rune) (bits float64) {
	for i, r := range text {
		if r < utf8.RuneSelf {
			bits += asciiBits
			continue
		}
		second, prev, next := runeAt(text, i-2), runeAt(text, i-1), runeAt(text, i+1)
		letter, known := m.bits[r]
		switch {
		case known:
			bits += letter + m.priceContext(second, prev, r, next)
		case isCommonSymbol(r):
			bits += symbolBits
			if unicode.IsLetter(prev) && unicode.IsLetter(next) && !strings.ContainsRune("’–—\u00a0\u00ad", r) {
				bits += 7
			}
			if r == '’' && !unicode.IsLetter(prev) && unicode.IsLetter(next) {
				bits += 7
			}
			if prev >= utf8.RuneSelf && !unicode.IsLetter(prev) {
				bits += 3
			}
		case unicode.IsLetter(r) || unicode.IsMark(r):
			bits += foreignBits + m.priceContext(second, prev, r, next)
		case r == utf8.RuneError || unicode.IsControl(r):
			bits += invalidBits
		default:
			bits += rareBits
		}
	}
	return bits
}

// priceContext returns the extra bits of the letter r among its neighbours.
func (m letterModel) priceContext(second, prev, r, next rune) (bits float64) {
	switch upper := unicode.IsUpper(r); {
	case upper && unicode.IsLower(prev):
		bits += 9
	case upper && unicode.IsUpper(prev) && unicode.IsLower(next):
		bits += 6
	case upper && unicode.IsUpper(prev):
		bits += 0.3
	case upper:
		bits += 2
	case unicode.IsLower(r) && unicode.IsUpper(prev) && (unicode.IsUpper(second) || unicode.IsUpper(next)):
		bits += 5
	}
	if unicode.IsLetter(next) && strings.ContainsRune("ςםןךףץة", r) {
		bits += 8 // these only end a word
	}
	// Accented letters stand among ASCII ones. Other scripts keep apart.
	ascii := asciiLetters(prev, next)
	switch {
	case !m.latin && !unicode.IsLetter(prev) && !unicode.IsLetter(next):
		return bits + 5
	case !m.latin:
		return bits + 7*ascii
	case ascii > 0:
		return bits
	case prev >= utf8.RuneSelf && next >= utf8.RuneSelf:
		return bits + 6
	}
	return bits + 3
}

// priceWide returns the bits of text in a double-byte code page.
func priceWide(page *codePage, language string, text []rune) (bits float64) {
	encoder := page.enc.NewEncoder()
	firstLevel := func(r rune) bool {
		var code [4]byte
		n, _, err := encoder.Transform(code[:], utf8.AppendRune(nil, r), true)
		value := uint16(code[0])<<8 | uint16(code[1])
		return err == nil && n == 2 && page.first <= value && value <= page.last && code[1] >= page.minTrail
	}
	for i, r := range text {
		prev, next := runeAt(text, i-1), runeAt(text, i+1)
		switch {
		case r < utf8.RuneSelf:
			bits += asciiBits
			continue
		case r < 0x200 && unicode.IsLetter(r) && asciiLetters(prev, next) > 0:
			bits += 10 // these pages have some accented letters, and Cyrillic
			continue
		case unicode.Is(unicode.Cyrillic, r):
			bits += 8
		case r == utf8.RuneError:
			bits += invalidBits
		case isWidePunctuation(r), isKana(r) && language == "japanese":
			bits += 7
		case strings.ContainsRune(commonWide[language], r):
			bits += 8
		case firstLevel(r), isCommonSymbol(r):
			bits += 12.5
		case 0xff61 <= r && r <= 0xff9f: // half-width katakana, a byte each
			bits += 10
		default:
			bits += 21
		}
		bits += 4 * asciiLetters(prev, next)
	}
	return bits
}
