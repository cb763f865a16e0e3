package ignore

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// A PatternLookup returns the stored exclude patterns of the directory at an absolute path,
// which has name in the collection. A nil one finds none.
type PatternLookup func(path, name string) []string

// A Root is a path that add or sync was given.
type Root struct {
	Path        string // as typed
	KnownPath   string // optional: the absolute path that the same directory is followed by
	Name        string // in the collection
	IsDirectory bool
	Lookup      PatternLookup

	// Patterns are the command's own, which outrank all others. They are relative to Path.
	Patterns []string
	// IsArgumentMatched makes Patterns match Path and its parents too, as they were typed.
	IsArgumentMatched bool
}

// A Scope decides which entries of one directory at or below a Root are excluded.
type Scope struct {
	root    *Root
	filters []filter // one for each alias of root
}

// An Exclusion says why a path is excluded. Its zero value means that it is not.
type Exclusion struct {
	Pattern   string // the pattern and its source, for messages
	IsOwn     bool   // it is one of Root.Patterns
	IsViaLink bool   // it does not apply to the path with all symbolic links resolved
}

// NewScope returns the scope of the directories above root, or the exclusion of root by its
// own patterns. It fails if another pattern excludes root and none of its own negates that.
func NewScope(root Root) (s Scope, _ Exclusion, _ error) {
	typedDirectory, _ := os.Getwd() // if it fails, only absolute paths resolve
	workingDirectory, _ := filepath.EvalSymlinks(typedDirectory)
	unanchored, err := CompilePatterns(root.Patterns)
	if err != nil {
		return s, Exclusion{}, err
	}
	s.root = &root
	isNegated := false
	for _, aliasPath := range root.listAliases(workingDirectory) {
		own, err := root.compilePatterns(aliasPath, workingDirectory, typedDirectory)
		if err != nil {
			return s, Exclusion{}, err
		}
		f := filter{alias: aliasPath, own: own, files: defaultRules}
		for at := aliasPath; at != filepath.Dir(at); at = filepath.Dir(at) {
			if exclusion := f.findExclusion(at, root.IsDirectory || at != aliasPath); exclusion.IsOwn {
				return s, exclusion, nil
			}
		}
		r := cmp.Or(own.findRule(filepath.ToSlash(aliasPath), root.IsDirectory), unanchored.findRule(filepath.Base(aliasPath), root.IsDirectory))
		s.filters, isNegated = append(s.filters, f), isNegated || r != nil && r.isNegated
	}
	for i := range s.filters {
		f := &s.filters[i]
		exclusion, err := f.enterParents(&root, f.alias, root.IsDirectory)
		if err != nil {
			return s, Exclusion{}, err
		} else if exclusion.Pattern != "" && !isNegated {
			return s, Exclusion{}, fmt.Errorf("it is excluded by %s; to include it, give --exclude '!%s'", exclusion.Pattern, filepath.Base(f.alias))
		}
	}
	return s, Exclusion{}, nil
}

// listAliases returns r's absolute paths: KnownPath, then Path with all its symbolic links
// resolved, and then with each in turn left unresolved, from the last.
func (r *Root) listAliases(workingDirectory string) (aliases []string) {
	if r.KnownPath != "" {
		aliases = append(aliases, r.KnownPath)
	}
	typed := r.Path
	if !filepath.IsAbs(typed) {
		typed = workingDirectory + string(filepath.Separator) + typed // Join would resolve ".." before links
	}
	for prefix, suffix := typed, ""; ; {
		resolved, err := filepath.EvalSymlinks(prefix)
		if candidate := filepath.Join(resolved, suffix); err == nil && !slices.Contains(aliases, candidate) {
			aliases = append(aliases, candidate)
		}
		parent, element := filepath.Split(strings.TrimRight(filepath.FromSlash(prefix), string(filepath.Separator)))
		if element == "" || element == ".." && err == nil {
			return aliases
		}
		prefix, suffix = parent, filepath.Join(element, suffix)
	}
}

// compilePatterns returns the rules of r.Patterns for one alias of r.
func (r *Root) compilePatterns(aliasPath, workingDirectory, typedDirectory string) (rules Rules, _ error) {
	// The directories that a pattern may be relative to, each followed by its spellings.
	bases := [][]string{{aliasPath}}
	if cleaned := filepath.Clean(r.Path); r.IsArgumentMatched {
		bases = [][]string{{aliasPath, cleaned, strings.TrimSuffix(r.Path, "/"), r.Name}, {workingDirectory, workingDirectory, typedDirectory}}
		// The leading "/" or "../" that the name lacks.
		if prefix := strings.TrimSuffix(cleaned, filepath.FromSlash(r.Name)); !filepath.IsAbs(prefix) {
			base := filepath.Join(workingDirectory, prefix)
			bases = append(bases, []string{base, base, filepath.Clean(prefix)})
		} else {
			bases = append(bases, []string{prefix, filepath.Clean(prefix)})
		}
	}
	for _, pattern := range r.Patterns {
		for _, base := range bases {
			compiled, err := CompilePatterns([]string{pattern}, base[1:]...)
			if err != nil {
				return nil, err
			}
			rules = rules.appendBelow(base[0], "--exclude", compiled)
		}
	}
	return rules, nil
}

// Enter returns the scope of the directory at rel below the root, given that of its parent.
func (s Scope) Enter(rel string) (Scope, error) {
	s.filters = slices.Clone(s.filters)
	for i := range s.filters {
		if err := s.filters[i].enterDirectory(s.root, filepath.Join(s.filters[i].alias, rel)); err != nil {
			return s, err
		}
	}
	return s, nil
}

// FindExclusion returns the exclusion of the directory's entry at rel below the root.
func (s Scope) FindExclusion(rel string, isDirectory bool) Exclusion {
	for i, f := range s.filters {
		if exclusion := f.findExclusion(filepath.Join(f.alias, rel), isDirectory); exclusion.Pattern != "" {
			exclusion.IsViaLink = i > 0
			return exclusion
		}
	}
	return Exclusion{}
}
