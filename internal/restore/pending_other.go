//go:build !linux

package restore

import (
	"errors"
	"os"
)

// Only Linux can give a name to a file that has none.

func createAnonymousFile(*os.Root, string) (*os.File, string, error) {
	return nil, "", errors.ErrUnsupported
}

func linkAnonymousFile(string, *os.Root, string) error { return errors.ErrUnsupported }
