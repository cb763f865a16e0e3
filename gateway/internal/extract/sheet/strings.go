// Package sheet holds what XLSX and XLS share, so that a workbook gives the same
// text in both.
package sheet

import "github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"

// Strings are the strings that a workbook's cells refer to by number.
type Strings struct {
	text    []byte   // end to end
	ends    []uint32 // where each of them ends
	spilled bool
}

// Add keeps the next string. Those that do not fit go straight to the output:
// out of place, but found.
func (s *Strings) Add(j *job.Job, text []byte) {
	if s.spilled = s.spilled || len(s.text)+len(text)+4*len(s.ends) > j.Limits.SharedStrings; s.spilled {
		j.Out.Add(text)
		j.Out.Separate('\n')
		return
	}
	s.text = append(s.text, text...)
	s.ends = append(s.ends, uint32(len(s.text)))
}

// Get returns a string, or nil if it was not kept.
func (s *Strings) Get(i int) []byte {
	switch {
	case i < 0 || i >= len(s.ends):
		return nil
	case i == 0:
		return s.text[:s.ends[0]]
	}
	return s.text[s.ends[i-1]:s.ends[i]]
}

// marginCode matches a font, a size, a colour, or a code of one character.
var marginCode = job.Pattern(`&("[^"]*"|\d+|K[\w+-]{6}|.)`)

// Margin returns the text of a page's header or footer.
func Margin(text string) string {
	return marginCode().ReplaceAllStringFunc(text, func(code string) string {
		switch code[1] {
		case '&':
			return "&"
		case 'L', 'C', 'R', 'P', 'N', 'D', 'T', 'A', 'F', 'Z', 'G': // a section, or a value filled in on printing
			return " "
		}
		return ""
	})
}
