package planner

import (
	"bytes"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/query"
)

// resolveNumber resolves an amount, a date or groups of digits, in all their usual notations.
func (r resolver) resolveNumber(u unit) *query.Expr {
	var matches []query.Match
	if len(u.parts) == 1 {
		matches = r.addSpelled(nil, query.Exact, u.parts[0])
	}
	distance := query.Exact // of the normalized notation
	if len(matches) > 0 {
		distance = query.Inflected
	}
	for _, t := range u.extras {
		if !u.isSpannedBy(t) {
			continue
		}
		word := string(t.Word)
		switch groups := strings.FieldsFunc(word, func(r rune) bool { return r == '-' || r == ':' }); t.Kind {
		case tokenizer.Amount, tokenizer.Account:
			matches = r.addPadded(r.addSpelled(matches, distance, word), word, u.typed)
		case tokenizer.Date:
			matches = r.addDate(matches, distance, groups[0], groups[1], groups[2])
		case tokenizer.Figures:
			matches = r.addGrouped(r.addSpelled(matches, distance, word), groups, word[len(groups[0])])
			if isAmbiguousDate(groups) && r.forms != exactForm {
				r.addNote("%s does not say which is the month, so both dates were searched", u.typed)
				matches = r.addSpelled(matches, query.Related, groups[2]+"-"+groups[1]+"-"+groups[0])
				matches = r.addSpelled(matches, query.Related, groups[2]+"-"+groups[0]+"-"+groups[1])
			}
		}
	}
	if r.forms == exactForm && !r.inPhrase {
		matches = slices.DeleteFunc(matches, func(m query.Match) bool { return m.Distance > query.Exact })
	}
	return newWordExpr(matches)
}

// isAmbiguousDate reports whether g is a date in which either of the first two groups may be the month.
func isAmbiguousDate(g []string) bool {
	return len(g) == 3 && len(g[0]) == 2 && len(g[1]) == 2 && len(g[2]) == 4 && min(g[0], g[1]) > "00" && max(g[0], g[1]) <= "12"
}

func (r resolver) addDate(matches []query.Match, distance query.Distance, year, month, day string) []query.Match {
	matches = r.addSpelled(matches, distance, year+"-"+month+"-"+day)
	matches = r.addSpelled(matches, query.Inflected, year+month+day)
	if day <= "12" {
		matches = r.addSpelled(matches, query.Related, day+"-"+month+"-"+year)
		matches = r.addSpelled(matches, query.Related, month+"-"+day+"-"+year)
	}
	return matches
}

// addPadded appends 1250.5 for the amount 1250.50, and the reverse. A short number with a
// point may be a version, in which 1.1 is not 1.10.
func (r resolver) addPadded(matches []query.Match, amount, typed string) []query.Match {
	switch whole, decimals, _ := strings.Cut(amount, "."); {
	case len(whole) < 3 && !strings.Contains(typed, ","):
	case len(decimals) == 1:
		return r.addSpelled(matches, query.Inflected, strings.TrimSuffix(amount+"0", ".00"))
	case len(decimals) == 2 && decimals[1] == '0':
		return r.addSpelled(matches, query.Inflected, amount[:len(amount)-1])
	}
	return matches
}

// addGrouped appends the numbers that have groups consecutively. A long number may be
// grouped in any way, and may have or lack a country code.
func (r resolver) addGrouped(matches []query.Match, groups []string, separator byte) []query.Match {
	digits := strings.Join(groups, "")
	if separator == ':' || len(digits) < tokenizer.LongNumber {
		delimiter := string(separator)
		joined := strings.Join(groups, delimiter)
		return r.addMatches(matches, query.Related, r.catalog.ScanWords("0", ":", joined, func(word []byte) bool {
			return strings.Contains(delimiter+string(word)+delimiter, delimiter+joined+delimiter)
		}))
	}
	national := strings.TrimLeft(digits, "0")
	var wordDigits []byte
	var bounds []int // of the word's groups, in wordDigits
	return r.addMatches(matches, query.Inflected, r.catalog.ScanWords("0", ":", "", func(word []byte) bool {
		if len(word) < tokenizer.LongNumber || isAddressOrDecimal(word) {
			return false
		}
		wordDigits, bounds = wordDigits[:0], append(bounds[:0], 0)
		for _, c := range word {
			if c == '-' || c == '.' {
				bounds = append(bounds, len(wordDigits))
			} else if wordDigits = append(wordDigits, c); c < '0' || c > '9' {
				return false
			}
		}
		bounds = append(bounds, len(wordDigits))
		for _, start := range bounds {
			for _, target := range []string{digits, national} {
				if len(target) >= tokenizer.LongNumber && bytes.HasPrefix(wordDigits[start:], []byte(target)) &&
					slices.Contains(bounds, start+len(target)) && (target == digits || start > 0) {
					return true
				}
			}
		}
		// Only one of the two has a country code, which need not be a group of its own.
		short, long := strings.TrimLeft(string(wordDigits), "0"), national
		if len(short) > len(long) {
			short, long = long, short
		}
		return len(groups)+len(bounds) > 3 && len(short) >= 8 && len(long)-len(short) <= 3 && strings.HasSuffix(long, short)
	}))
}

// isAddressOrDecimal reports whether word is like 10.0.0.1 or 3.14, and not like 202.555.0143.
func isAddressOrDecimal(word []byte) bool {
	points := bytes.Count(word, []byte("."))
	return points == 1 || points > 0 && points != 4 && len(word)-bytes.LastIndexByte(word, '.') <= 4
}

// matchDigits returns the matches of a simple word of digits and points, in any grouping.
func (r resolver) matchDigits(word string) []query.Match {
	matches, groups := r.addSpelled(nil, query.Exact, word), strings.Split(word, ".")
	if len(groups) == 2 {
		return r.addPadded(matches, word, word)
	}
	if !isAddressOrDecimal([]byte(word)) && len(word)-len(groups)+1 >= tokenizer.LongNumber {
		return r.addGrouped(matches, groups, '-')
	}
	return matches
}
