package store

import (
	"fmt"
	"strings"
)

// validName reports whether name is a slash-separated path of lower-case
// letters, digits and dashes, with no empty element.
func validName(name string) bool {
	for element := range strings.SplitSeq(name, "/") {
		if element == "" || strings.ContainsFunc(element, foreignRune) {
			return false
		}
	}
	return true
}

func foreignRune(r rune) bool {
	return (r < 'a' || r > 'z') && (r < '0' || r > '9') && r != '-'
}

func checkName(name string) error {
	if !validName(name) {
		return fmt.Errorf("invalid object name %q: want lower-case letters, digits and dashes between slashes", name)
	}
	return nil
}

// listPrefix returns what the names under dir start with. The empty dir is the
// whole store, and a trailing slash is allowed.
func listPrefix(dir string) (string, error) {
	if dir == "" {
		return "", nil
	}
	dir = strings.TrimSuffix(dir, "/")
	return dir + "/", checkName(dir)
}
