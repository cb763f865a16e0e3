package config

import (
	"encoding/json"
	"fmt"
	"path/filepath"

	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fsutil"
	"github.com/verifuzzy/verifuzzy/internal/smallfile"
)

// FileName is the name of the config file in a home.
const FileName = "config.json"

const fileFormat = 1

// file is the content of a config file. Its relative paths start at the home.
type file struct {
	Format int `json:"format"`
	Location
}

// ReadLocation reads the config file of a home.
func ReadLocation(home string) (Location, error) {
	path := filepath.Join(home, FileName)
	data, err := ReadText(path)
	if err != nil {
		return Location{}, err
	}
	var content file
	if err := UnmarshalVersioned(path, data, fileFormat, &content); err != nil {
		return Location{}, err
	}
	return Location{}.WithDefaults(content.resolvePaths(home), home)
}

// WriteLocation writes the config file of a home. Paths within the home are relative,
// so that the home can move.
func WriteLocation(home string, l Location) error {
	data, err := json.MarshalIndent(file{fileFormat, l.mapPaths(func(path string) string {
		if rel, err := filepath.Rel(home, path); err == nil && filepath.IsLocal(rel) {
			return filepath.ToSlash(rel)
		}
		return path
	})}, "", "  ")
	if err != nil {
		return err
	}
	return fsutil.ReplaceLinked(filepath.Join(home, FileName), append(data, '\n'))
}

// ReadText reads a small text file of a home, which another process may be replacing.
func ReadText(path string) ([]byte, error) {
	f, err := fsutil.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // opened read-only
	return smallfile.ReadTextFrom(f, path)
}

// UnmarshalVersioned decodes a JSON file of a home into v, unless its format field
// exceeds maxFormat. Errors call the file by description.
func UnmarshalVersioned(description string, data []byte, maxFormat int, v any) error {
	var header struct{ Format int }
	err := json.Unmarshal(data, &header)
	if header.Format > maxFormat {
		return errkind.Errorf(errkind.ErrNewerFormat, "%s has format %d, and this release reads format %d", description, header.Format, maxFormat)
	}
	if err != nil || header.Format < 1 || json.Unmarshal(data, v) != nil {
		return fmt.Errorf("%s is damaged, or is another kind of file", description)
	}
	return nil
}
