package dirsync

import (
	"errors"
	"slices"

	"github.com/verifuzzy/verifuzzy/gateway/internal/ingest"
)

// The outcomes that a pass has besides those of adding. The values are those of gateway.Outcome.
const (
	Moved    ingest.Outcome = "moved"
	Trashed  ingest.Outcome = "trashed"
	Restored ingest.Outcome = "restored"
	Updated  ingest.Outcome = "updated"
	Adopted  ingest.Outcome = "adopted"
	Kept     ingest.Outcome = "kept"
)

// A Change reports on one file or document.
type Change struct {
	Name    string
	Outcome ingest.Outcome
	From    string // the name before a move
	Warning string
	Err     error
}

// A Result is what a pass did, or would do in a dry run.
type Result struct {
	Folder, Under string
	Changes       []Change // by name; none for what is unchanged or excluded
	Counts        map[ingest.Outcome]int
	Identical     [][]string
	Read          int // the number of files that were read

	isAlreadyChanged map[string]bool // by name, in an outdated pass
}

// newResult returns the initial result of a pass. It carries over the committed changes of
// outdated, the previous pass's result, which may be nil.
func newResult(outdated *Result) *Result {
	r := &Result{Counts: map[ingest.Outcome]int{}, isAlreadyChanged: map[string]bool{}}
	if outdated == nil {
		return r
	}
	for _, c := range outdated.Changes {
		if c.Outcome != Kept && c.Outcome != ingest.Skipped && c.Outcome != ingest.Failed {
			r.addChange(c)
			r.isAlreadyChanged[c.Name] = true
		}
	}
	r.Read = outdated.Read
	return r
}

func (r *Result) addChange(c Change) {
	if c.Outcome != ingest.Unchanged {
		r.Changes = append(r.Changes, c)
	} else if r.isAlreadyChanged[c.Name] {
		return
	}
	r.Counts[c.Outcome]++
}

func (r *Result) addKept(name, reason string) {
	r.addChange(Change{Name: name, Outcome: Kept, Warning: reason})
}

func (r *Result) addFailure(name string, err error) {
	r.addChange(Change{Name: name, Outcome: ingest.Failed, Warning: err.Error(), Err: err})
}

// hasMissingFiles reports whether some subdirectory may be unmounted.
func (r *Result) hasMissingFiles() bool {
	return slices.ContainsFunc(r.Changes, func(c Change) bool { return errors.Is(c.Err, ErrFilesMissing) })
}
