// Package magic knows files by their first bytes, and names the formats that are not read.
package magic

import (
	"slices"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

// Match reports whether head starts with one of the patterns, in which ? stands for
// any byte, and is not text. A text may well start with "GIF89a".
func Match(head []byte, patterns ...string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		if len(head) < len(pattern) {
			return false
		}
		for i := range len(pattern) {
			if pattern[i] != head[i] && pattern[i] != '?' {
				return false
			}
		}
		return slices.ContainsFunc(job.Probe(head), func(b byte) bool { return b < '\a' })
	})
}

// Detect recognises a format that is not read. It outranks any guess at an encoding,
// since much binary data would pass for UTF-16.
func Detect(_ job.Source, head []byte) *job.Format {
	for _, k := range known {
		if Match(head, k.patterns...) {
			return &job.Format{Read: k.warn}
		}
	}
	return nil
}

func (k kind) warn(j *job.Job, _ job.Source, _ []byte) {
	switch {
	case k.hasText:
		j.Warn(k.name + ", which is not read")
	case !j.InNamedFile(): // those in mail and archives are not worth a warning
		j.Note(k.name + ", which has no text to read")
	}
}
