// Package config defines a collection's fixed settings, and the locations of its ledger
// and store, which a home keeps in config.json.
package config

import (
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fuzzy"
)

// Settings are the immutable parameters of a collection.
type Settings struct {
	Name        string `json:"collection"`
	Directory   string `json:"folder"` // in the store; random, so collections can share one
	Language    string `json:"language"`
	Matcher     string `json:"matcher"`
	MaxKeywords int    `json:"maxKeywords,omitempty"`
}

// NewMatcher validates the settings, and returns the matcher that they name.
func (s Settings) NewMatcher() (*fuzzy.Matcher, error) {
	if err := wire.CheckName(s.Name); err != nil {
		return nil, errkind.Classify(err, "")
	}
	if s.MaxKeywords < 0 {
		return nil, errkind.Errorf(errkind.ErrInvalid, "the number of keywords to keep is %d, and cannot be negative", s.MaxKeywords)
	}
	m, err := fuzzy.NewMatcher(s.Matcher, s.Language)
	if err != nil {
		return nil, errkind.Mark(errkind.ErrInvalid, err)
	}
	return m, nil
}
