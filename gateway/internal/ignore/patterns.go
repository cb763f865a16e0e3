package ignore

import (
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Anchor returns the patterns, each followed by its anchored form if it starts with one of
// roots, the spellings of the path to their directory. That form stays valid if the directory
// moves. Of equal patterns only the last is kept, since the others decide nothing.
func Anchor(patterns []string, roots ...string) (anchored []string) {
	for _, typed := range patterns {
		anchored = appendPattern(anchored, typed)
		pattern := strings.TrimPrefix(typed, "!")
		negation := typed[:len(typed)-len(pattern)]
		for _, root := range roots {
			if rest, ok := strings.CutPrefix(norm.NFC.String(filepath.ToSlash(pattern)), norm.NFC.String(filepath.ToSlash(root))+"/"); ok && rest != "" {
				anchored = appendPattern(anchored, negation+"/"+rest)
			}
		}
	}
	return anchored
}

func appendPattern(patterns []string, pattern string) []string {
	return append(slices.DeleteFunc(patterns, func(earlier string) bool { return earlier == pattern }), pattern)
}

// EncodePatterns returns the value of document.Followed.Exclude: a NUL, and each pattern
// followed by a NUL. It is never empty.
func EncodePatterns(patterns []string) string {
	return strings.Join(slices.Concat([]string{""}, patterns, []string{""}), "\x00")
}

// DecodePatterns is the inverse of EncodePatterns.
func DecodePatterns(encoded string) []string {
	return strings.FieldsFunc(encoded, func(r rune) bool { return r == 0 })
}
