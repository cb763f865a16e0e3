package language

import "github.com/verifuzzy/verifuzzy/gateway/internal/spelling/dictionary"

// Dictionary returns the language's dictionary, or nil if it has none.
func (l *Language) Dictionary() *dictionary.Dictionary {
	if l.name == "english" {
		return dictionary.English
	}
	return nil
}
