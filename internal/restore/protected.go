package restore

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"filippo.io/age/armor"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/internal/smallfile"
)

// ErrProtected is wrapped by the error for a path that is never written: a key file, or
// a file or directory of the collection.
var ErrProtected = errors.New("the path is protected")

// ResolveOutputFile returns the absolute path of an output file, with symbolic links
// resolved. It fails if the file is a part of c.
func ResolveOutputFile(ctx context.Context, c *gateway.Collection, path string) (string, error) {
	if os.IsPathSeparator(path[len(path)-1]) {
		return "", fmt.Errorf("%s names a directory, and a file is needed", path)
	}
	s, err := c.Status(ctx)
	if err != nil {
		return "", err
	}
	return listProtectedFiles(s).resolveOutside(path)
}

// CheckOutsideCollection fails if path is, or lies in, a file of the collection that s describes.
func CheckOutsideCollection(s *gateway.Status, path string) error {
	_, err := listProtectedFiles(s).resolveOutside(path)
	return err
}

// refuseKeyFile fails if overwriting the file at path could destroy a key.
func refuseKeyFile(path string) error {
	if isKey, err := looksLikeKey(path); err != nil {
		return fmt.Errorf("%s is not overwritten, since it cannot be read and may be a key: %w", path, err)
	} else if isKey {
		return fmt.Errorf("%s looks like a key or an age-encrypted file, so %w", path, ErrProtected)
	}
	return nil
}

// A protectedFile is a file or directory of a collection. It is matched by identity, since
// it may have hard links, and by parent and name, since it may not exist yet.
type protectedFile struct {
	description, name string
	self, parent      fs.FileInfo // nil if missing
}

type protectedFiles []protectedFile

// collectionDirectory matches the directory that each collection has in a store. The
// store's other entries are the user's.
var collectionDirectory = regexp.MustCompile(`^[0-9a-f]{16}$`)

func listProtectedFiles(s *gateway.Status) (files protectedFiles) {
	add := func(description, path string) {
		self, _ := os.Stat(path)
		parent, _ := os.Stat(filepath.Dir(path))
		files = append(files, protectedFile{description, filepath.Base(path), self, parent})
	}
	home := filepath.Dir(s.KeyFile)
	add("key file", s.KeyFile)
	add("lock", s.KeyFile+".lock")
	add("lock", filepath.Join(home, "lock"))
	add("config", filepath.Join(home, "config.json"))
	add("list of followed folders", filepath.Join(home, "folders.json"))
	add("local repository", filepath.Join(home, "repository"))
	if s.Location.Fabric != "" {
		for _, path := range strings.Split(s.Location.Fabric+"\n"+s.Location.Peers, "\n") {
			add("Fabric profile", path)
		}
		if wallet := s.Location.Wallet; wallet != "" {
			add("wallet", wallet)
			add("wallet", wallet+".id")
		}
	} else {
		add("ledger", s.Location.Ledger)
		add("ledger", s.Location.Ledger+".queue")
	}
	if s.Location.Store == filepath.Join(home, "store") {
		add("store", s.Location.Store)
	}
	entries, _ := os.ReadDir(s.Location.Store) // a bucket has none
	for _, entry := range entries {
		if collectionDirectory.MatchString(entry.Name()) {
			add("store", filepath.Join(s.Location.Store, entry.Name()))
		}
	}
	return files
}

// resolveOutside returns the real path of an output, unless that is one of files or lies
// in one. Names are compared case-insensitively, as some file systems compare them.
func (files protectedFiles) resolveOutside(path string) (string, error) {
	resolved, err := resolvePath(path)
	if err != nil {
		return "", err
	}
	self, _ := os.Stat(resolved)
	for current := resolved; current != filepath.Dir(current); current = filepath.Dir(current) {
		parent, _ := os.Stat(filepath.Dir(current))
		for _, f := range files {
			if os.SameFile(self, f.self) || os.SameFile(parent, f.parent) && strings.EqualFold(filepath.Base(current), f.name) {
				return "", fmt.Errorf("writing to %s could damage the collection's own %s, so %w", path, f.description, ErrProtected)
			}
		}
		self = parent
	}
	return resolved, nil
}

// resolvePath makes path absolute, and follows its links as far as it exists. It cleans
// path only afterwards, since ".." leaves a link's target and not the link.
func resolvePath(path string) (string, error) {
	if runtime.GOOS == "windows" { // which cleans a path first
		if abs, err := filepath.Abs(path); err == nil {
			path = abs
		}
	} else if !filepath.IsAbs(path) {
		dir, err := os.Getwd()
		if err != nil {
			return "", err
		}
		path = dir + "/" + path
	}
	resolved, err := filepath.EvalSymlinks(path)
	if err == nil {
		return resolved, nil
	}
	dir, name := filepath.Split(strings.TrimRight(path, string(filepath.Separator)))
	if dir == "" || name == "" {
		return "", err
	}
	if dir, err = resolvePath(dir); err != nil {
		return "", err
	}
	if name == ".." && !isDirectory(dir) {
		return "", fmt.Errorf("there is no directory %s", dir)
	}
	return filepath.Join(dir, name), nil
}

func isDirectory(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// looksLikeKey reports whether a file begins as a key file, an age identity or
// any age-encrypted file does.
func looksLikeKey(path string) (bool, error) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false, nil //nolint:nilerr // there is no file to lose, and the write reports the rest
	}
	f, err := os.Open(path)
	if err != nil {
		return false, err
	}
	defer f.Close() //nolint:errcheck // opened read-only
	start, err := io.ReadAll(io.LimitReader(f, 4096))
	start, _ = smallfile.DecodeText(start) // invalid input is replaced, and is no error
	text := strings.TrimSpace(string(start))
	lacks := func(field string) bool { return !strings.Contains(text, strconv.Quote(field)) }
	return strings.HasPrefix(text, armor.Header) || strings.HasPrefix(text, "age-encryption.org/") || strings.Contains("\n"+text, "\nAGE-SECRET-KEY-") ||
		strings.HasPrefix(text, "{") && !slices.ContainsFunc([]string{"collection", "folder", "matcher", "key"}, lacks), err
}
