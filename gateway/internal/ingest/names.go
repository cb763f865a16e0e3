package ingest

import (
	"errors"
	"os"
	"path/filepath"

	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
	"github.com/verifuzzy/verifuzzy/internal/show"
)

// ResolveNames gives each source the spelling that its name has in base. Files whose names
// differ only in Unicode form stay distinct if they are added together, or are siblings on disk.
//
// It rejects each source whose name is invalid, repeated, or refused by checkName with
// ErrExists. isFollowed is true for a source of sync.
func ResolveNames(base *snapshot.Lazy, sources []Source, checkName func(name string, isFollowed bool) error) error {
	spellingCounts := map[string]int{}
	for i := range sources {
		if snapshot.HasVariants(sources[i].name) {
			spellingCounts[snapshot.NormalizeName(sources[i].name)]++
		}
	}
	seen := make(map[string]bool, len(sources))
	for i := range sources {
		s := &sources[i]
		if s.err != nil {
			continue
		}
		resolved, err := base.ResolveName(s.name)
		if err != nil {
			return err
		}
		if resolved != s.name && s.Followed == nil && spellingCounts[snapshot.NormalizeName(s.name)] == 1 && !s.hasSibling(resolved) {
			s.name = resolved
		}
		displayName, err := show.Text(s.name), snapshot.CheckName(s.name)
		if err == nil && seen[displayName] {
			err = errkind.Errorf(errkind.ErrInvalid, "another of these files has the same name")
		} else if err == nil {
			if err = checkName(s.name, s.Followed != nil); err != nil && !errors.Is(err, errkind.ErrExists) {
				return err
			}
		}
		if seen[displayName] = true; err != nil {
			s.reject(err)
		}
	}
	return nil
}

// hasSibling reports whether the source's origin has another file called name.
func (s *Source) hasSibling(name string) bool {
	own, ownErr := os.Stat(s.path)
	other, otherErr := os.Stat(filepath.FromSlash(s.Origin + name))
	return ownErr == nil && otherErr == nil && !os.SameFile(own, other)
}
