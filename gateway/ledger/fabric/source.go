package fabric

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/verifuzzy/verifuzzy/internal/smallfile"
)

// readText returns a file as UTF-8, whatever byte-order mark it has.
func readText(path string) ([]byte, error) {
	if strings.Contains(path, "PRIVATE KEY-----") { // any other error would quote it
		return nil, errors.New("a private key stands where the path of its file belongs")
	}
	return smallfile.ReadText(path)
}

// resolvePath resolves a path that the given file names.
func resolvePath(file, path string) string {
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(file), path)
}

// A source is PEM text: in a file, in the files of a folder, or inline in the file at path.
type source struct{ path, inline string }

// sourceIn returns what a file gives inline or, failing that, by a path.
func sourceIn(file, inline, path string) source {
	if inline != "" {
		return source{file, inline}
	}
	return source{path: resolvePath(file, path)}
}

// read returns the text of each file. With some of a folder's files unreadable, it
// returns the others and an error.
func (s source) read() (texts [][]byte, failure error) {
	if s.inline != "" {
		return [][]byte{normalizePEM(s.inline)}, nil
	}
	paths := []string{s.path}
	if entries, err := os.ReadDir(s.path); err == nil {
		paths = nil
		for _, entry := range entries {
			path := filepath.Join(s.path, entry.Name())
			if info, err := os.Stat(path); err != nil || info.Mode().IsRegular() {
				paths = append(paths, path)
			}
		}
	}
	for _, path := range paths {
		data, err := readText(path)
		if failure = cmp.Or(failure, err); err == nil {
			texts = append(texts, normalizePEM(string(data)))
		}
	}
	return texts, failure
}

var pemMarker = regexp.MustCompile(`\s*(-----(?:BEGIN|END) [A-Z0-9 ]+-----)\s*`)

// normalizePEM gives each marker a line of its own, which pasting into JSON or YAML often loses.
func normalizePEM(text string) []byte {
	return []byte(pemMarker.ReplaceAllString(strings.ReplaceAll(text, `\n`, "\n"), "\n$1\n"))
}
