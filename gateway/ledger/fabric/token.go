package fabric

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync"
	"sync/atomic"
)

const pinVariable = "VERIFUZZY_PKCS11_PIN"

// A tokenProfile says which PKCS#11 key to use. It has no library: a file that came
// from someone else must not name code to run.
type tokenProfile struct {
	Token   string // its label
	ID      string // the key's, in hex
	PINFile string `yaml:"pinFile"`
}

// A token holds keys that sign without leaving it.
type token struct {
	tokenProfile
	library string
	pin     func() (string, error)
	// A PIN is not tried twice, since that can lock the token.
	refused atomic.Pointer[error] //nolint:unused,nolintlint // except in a build with PKCS#11
}

func (p *profile) token() *token {
	t := &token{tokenProfile: *cmp.Or(p.Identity.PKCS11, new(tokenProfile)), library: p.options.PKCS11}
	t.pin = sync.OnceValues(func() (string, error) {
		switch pin := os.Getenv(pinVariable); {
		case pin != "":
			return pin, nil
		case t.PINFile != "":
			return readPIN(resolvePath(p.path, t.PINFile))
		case p.options.PIN != nil:
			return p.options.PIN()
		}
		return "", errors.New("the token needs a PIN: set " + pinVariable)
	})
	return t
}

func readPIN(path string) (string, error) {
	data, err := readText(path)
	if err != nil {
		// The path is not quoted, in case it is the PIN itself.
		return "", fmt.Errorf("identity.pkcs11.pinFile cannot be read: %w", cmp.Or(errors.Unwrap(err), err))
	}
	line, _, _ := strings.Cut(string(data), "\n")
	if line = strings.TrimSuffix(line, "\r"); line == "" {
		return "", fmt.Errorf("the first line of %s is empty", path)
	}
	return line, nil
}
