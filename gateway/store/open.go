package store

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
)

// A scheme has at least two letters, since one letter is a Windows drive. A
// single slash matches too, so that a mistyped URL does not become a folder.
var schemePattern = regexp.MustCompile(`^([A-Za-z][A-Za-z0-9+.-]+):/`)

// Open returns the store at location: a directory path, or
// s3://bucket/prefix[?endpoint=URL&region=R]. It makes no network call and
// creates nothing.
func Open(location string) (Store, error) {
	match := schemePattern.FindStringSubmatch(location)
	switch {
	case location == "":
		return nil, errors.New("store location is empty")
	case strings.HasPrefix(strings.ToLower(location), "s3:"):
		return openS3(location)
	case match == nil:
		return openDir(location)
	default:
		return nil, fmt.Errorf("unsupported store scheme %q: use a directory path or s3://bucket/prefix", match[1])
	}
}
