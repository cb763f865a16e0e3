package config

import (
	"strings"
	"unicode"

	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
)

// Member names on the embedded ledger.
const (
	LocalPrefix   = "local/" // turns a name into an identity
	DefaultOwner  = "owner"  // of a home that names no member
	DefaultReader = "reader" // of a key without the write key that names no member
)

// CheckMemberName fails unless name can be a member's on the embedded ledger.
func CheckMemberName(name string) error {
	if name == "" || len(name) > 64 || strings.ContainsFunc(name, func(r rune) bool { return r == '/' || !unicode.IsPrint(r) }) {
		return errkind.Errorf(errkind.ErrInvalid, "a member's name is 1 to 64 printable characters with no slash, which %.80q is not", name)
	}
	return nil
}
