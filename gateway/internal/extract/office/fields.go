package office

import "strings"

// FieldText returns the text that one of Word's fields shows from its own code,
// for want of a result: a button's label, or the word under a pronunciation guide.
func FieldText(code string) string {
	name, rest, _ := strings.Cut(strings.TrimSpace(code), " ")
	switch strings.ToUpper(name) {
	case "MACROBUTTON", "GOTOBUTTON":
		_, label, _ := strings.Cut(strings.TrimSpace(rest), " ")
		return label
	case "EQ": // \o\ad(\s\up 10(guide),word)
		if _, guided, ok := strings.Cut(rest, `(\s\up`); ok {
			_, word, _ := strings.Cut(guided, ")")
			return strings.Trim(word, ",;)")
		}
	}
	return ""
}
