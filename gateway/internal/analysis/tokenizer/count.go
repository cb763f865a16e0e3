package tokenizer

import "iter"

// MaxWords is how many distinct words of one document are indexed.
const MaxWords = 1_000_000

// A Counter counts the words of one document at a time. The zero value is ready.
type Counter struct {
	words  Dictionary
	counts []wordCount
}

// A counter starts with as many slots as a text is likely to need, within these bounds.
const minInitialSlots, maxInitialSlots = 1 << 8, 1 << 13

type wordCount struct{ count, positions uint32 }

// Reset starts the next document.
func (c *Counter) Reset() {
	c.words.reset(minInitialSlots)
	c.counts = c.counts[:0]
}

// Count adds the words of text. It stops, and returns false, at MaxWords.
func (c *Counter) Count(a Analyzer, text []byte) (whole bool) {
	if c.words.Len() == 0 {
		c.words.reset(min(max(minInitialSlots, len(text)/2), maxInitialSlots))
	}
	whole = true
	a.Scan(text, func(t *Token) bool {
		n := c.words.Add(t.Word)
		if int(n) == len(c.counts) {
			c.counts = append(c.counts, wordCount{})
			whole = n < MaxWords
		}
		c.counts[n].count++
		if t.Span == 1 {
			c.counts[n].positions++
		}
		return whole
	})
	return whole
}

// Add adds count to the count of word, without a position.
func (c *Counter) Add(word string, count int) {
	n := c.words.Add([]byte(word))
	if int(n) == len(c.counts) {
		c.counts = append(c.counts, wordCount{})
	}
	c.counts[n].count += uint32(count)
}

// Finish returns the document's length: the number of positions that words other than
// stop words fill. It drops the stop words unless keepStopWords is set.
func (c *Counter) Finish(a Analyzer, keepStopWords bool) (length uint32) {
	// One copy of all the words saves a conversion for each.
	all, start := string(c.words.data), uint32(0)
	for n, end := range c.words.ends {
		if !a.IsStop(all[start:end]) {
			length += c.counts[n].positions
		} else if !keepStopWords {
			c.counts[n] = wordCount{}
		}
		start = end
	}
	return length
}

// Len returns an upper bound on the number of words that All yields.
func (c *Counter) Len() int { return len(c.counts) }

// All yields each word with its count.
func (c *Counter) All() iter.Seq2[[]byte, int] {
	return func(yield func([]byte, int) bool) {
		for n, t := range c.counts {
			if t.count > 0 && !yield(c.words.At(uint32(n)), int(t.count)) {
				return
			}
		}
	}
}
