package ignore

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/dustin/go-humanize"
	"golang.org/x/text/unicode/norm"
)

// maxFileSize is the size in bytes of the largest file of patterns.
const maxFileSize = 1 << 20

// A filter holds the rules that apply in one directory, along one alias of a Root. All its
// paths are absolute.
type filter struct {
	alias              string // one path of the root
	own, stored, files Rules  // in descending precedence; files starts with the defaults
}

// appendBelow returns a copy of rules, followed by more, which are from source and apply below directory.
func (rules Rules) appendBelow(directory, source string, more Rules) Rules {
	rules = slices.Clip(rules)
	for _, r := range more {
		r.prefix, r.source = norm.NFC.String(strings.TrimSuffix(filepath.ToSlash(directory), "/")+"/"), source
		rules = append(rules, r)
	}
	return rules
}

// enterDirectory extends f with the stored patterns and the FileName of a directory above or below root.
func (f *filter) enterDirectory(root *Root, directory string) error {
	if rel, err := filepath.Rel(f.alias, directory); err == nil && root.Lookup != nil {
		stored, err := CompilePatterns(root.Lookup(directory, path.Join(root.Name, filepath.ToSlash(rel))))
		if err != nil {
			return err
		}
		f.stored = f.stored.appendBelow(directory, "the followed folder "+directory, stored)
	}
	file := filepath.Join(directory, FileName)
	rules, err := readPatternFile(file)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if err != nil {
		return fmt.Errorf("%s cannot be used: %w", file, err)
	}
	f.files = f.files.appendBelow(directory, file, rules)
	return nil
}

// readPatternFile returns the rules of file, or none if it does not exist.
func readPatternFile(file string) (Rules, error) {
	if _, err := os.Lstat(file); errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		return nil, nil
	}
	if info, err := os.Stat(file); err == nil && (!info.Mode().IsRegular() || info.Size() > maxFileSize) {
		return nil, fmt.Errorf("it is not a file of at most %s", humanize.IBytes(maxFileSize))
	}
	data, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	return parseFile(data)
}

// enterParents extends f with the directories above file, and returns the exclusion of file or
// of one of them.
func (f *filter) enterParents(root *Root, file string, isDirectory bool) (Exclusion, error) {
	parent := filepath.Dir(file)
	if parent == file {
		return Exclusion{}, nil
	}
	exclusion, err := f.enterParents(root, parent, true)
	if err == nil {
		err = f.enterDirectory(root, parent)
	}
	return cmp.Or(exclusion, f.findExclusion(file, isDirectory)), err
}

// findExclusion returns the exclusion of file. The caller has checked the directories above it.
func (f *filter) findExclusion(file string, isDirectory bool) Exclusion {
	file = filepath.ToSlash(file)
	own := f.own.findRule(file, isDirectory)
	r := cmp.Or(own, f.stored.findRule(file, isDirectory), f.files.findRule(file, isDirectory))
	if r == nil || r.isNegated {
		return Exclusion{}
	}
	return Exclusion{Pattern: fmt.Sprintf("the pattern %q of %s", r.text, cmp.Or(r.source, "the defaults")), IsOwn: own != nil}
}
