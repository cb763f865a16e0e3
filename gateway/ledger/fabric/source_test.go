package fabric

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/internal/smallfile"
)

func TestKeyInPlaceOfItsPathIsNotQuoted(t *testing.T) {
	path := resolvePath("profile.yaml", "-----BEGIN PRIVATE KEY-----\nc2VjcmV0\n-----END PRIVATE KEY-----\n")
	_, inWallet := readWallet(path)
	for _, err := range []error{source{path: path}.findKey(new(credential)), inWallet} {
		if err == nil || strings.Contains(err.Error(), "c2VjcmV0") || !strings.Contains(err.Error(), "path") {
			t.Errorf("got %v", err)
		}
	}
}

func TestOversizedCredentialsAreRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "large.id")
	if err := os.WriteFile(path, make([]byte, smallfile.MaxSize+1), 0o600); err != nil {
		t.Fatal(err)
	}
	_, pemErr := source{path: path}.read()
	_, walletErr := readWallet(path)
	_, pinErr := readPIN(path)
	for name, err := range map[string]error{"PEM": pemErr, "wallet": walletErr, "PIN": pinErr} {
		if !errors.Is(err, smallfile.ErrTooLarge) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
