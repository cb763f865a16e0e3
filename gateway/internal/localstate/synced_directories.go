package localstate

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway/internal/config"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fsutil"
)

const syncedDirectoriesFile = "folders.json"

// A Followed is the home's record of a directory that sync follows.
type Followed struct {
	Path    RawString   `json:"path"`  // absolute
	Under   RawString   `json:"under"` // as in document.Followed
	Place   RawString   `json:"place"` // likewise
	Exclude []RawString `json:"exclude,omitempty"`
	Mounts  []RawString `json:"mounts,omitempty"` // the mount points within it; "." for itself
}

// A RawString is a string that JSON carries even if it is not UTF-8.
type RawString string

// MarshalText quotes the string if it has to.
func (r RawString) MarshalText() ([]byte, error) {
	if s := string(r); !utf8.ValidString(s) || strings.HasPrefix(s, `"`) {
		return []byte(strconv.Quote(s)), nil
	}
	return []byte(r), nil
}

// UnmarshalText is the reverse of MarshalText.
func (r *RawString) UnmarshalText(text []byte) (err error) {
	s := string(text)
	if strings.HasPrefix(s, `"`) {
		s, err = strconv.Unquote(s)
	}
	*r = RawString(s)
	return err
}

type syncedDirectoryList struct {
	Format  int        `json:"format"`
	Folders []Followed `json:"folders"`
}

// Followed returns the directories that the home follows.
func (h *Home) Followed() ([]Followed, error) {
	path := filepath.Join(h.Dir, syncedDirectoriesFile)
	data, err := fsutil.Read(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	var list syncedDirectoryList
	if err := config.UnmarshalVersioned(path, data, 1, &list); err != nil {
		return nil, fmt.Errorf("%w; without it, each directory has to be named to sync again, with its exclusions", err)
	}
	return list.Folders, nil
}

// ChangeFollowed replaces those directories with the result of change.
func (h *Home) ChangeFollowed(ctx context.Context, change func([]Followed) ([]Followed, error)) error {
	unlock, err := h.Lock(ctx)
	if err != nil {
		return err
	}
	defer unlock()
	directories, err := h.Followed()
	if err == nil {
		directories, err = change(directories)
	}
	if err != nil {
		return err
	}
	data, err := json.MarshalIndent(syncedDirectoryList{1, directories}, "", "  ")
	if err != nil {
		return err
	}
	return fsutil.ReplaceLinked(filepath.Join(h.Dir, syncedDirectoriesFile), append(data, '\n'))
}

func (r Repository) getDirectoryFilePath(directory, suffix string) string {
	return filepath.Join(r.Dir, fmt.Sprintf("%.8x.%s", sha256.Sum256([]byte(directory)), suffix))
}

// LockDirectory waits until nothing else in this home syncs the directory.
func (r Repository) LockDirectory(ctx context.Context, directory string) (unlock func(), err error) {
	if err := os.MkdirAll(r.Dir, 0o700); err != nil {
		return nil, err
	}
	return fsutil.Lock(ctx, r.getDirectoryFilePath(directory, "lock"))
}

// ReadHashCache returns a directory's hash cache, which may be truncated or missing.
func (r Repository) ReadHashCache(directory string) []byte {
	data, _ := fsutil.Read(r.getDirectoryFilePath(directory, "seen"))
	return data
}

// SaveHashCache writes a directory's hash cache.
func (r Repository) SaveHashCache(directory string, data []byte) error {
	return fsutil.Replace(r.getDirectoryFilePath(directory, "seen"), data, false)
}
