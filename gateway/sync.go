package gateway

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway/internal/dirsync"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/localstate"
)

// Errors of Sync, to test for with errors.Is.
var (
	ErrFilesMissing = dirsync.ErrFilesMissing // so many files are gone that a share may be unmounted; see SyncOptions.AllowLoss
	ErrNameTaken    = dirsync.ErrNameTaken    // another folder or its document has the name; see SyncOptions.Under and Adopt

	// ErrExcludeUnknown refuses a folder whose patterns may be lost. Give SyncOptions.Exclude or ResetExclude.
	ErrExcludeUnknown = dirsync.ErrExcludeUnknown
)

// The outcomes that Sync has beside those of Add.
const (
	Moved    Outcome = "moved"
	Trashed  Outcome = "trashed"  // its file is gone
	Restored Outcome = "restored" // from the trash, since its file is there
	Updated  Outcome = "updated"  // only its file's time or mode had changed
	Adopted  Outcome = "adopted"  // it had its file's content, and is followed from now on
	Kept     Outcome = "kept"     // it is left as it is, though the folder has no such file; Warning says why
	Excluded Outcome = "excluded" // a file, or a whole folder, that a pattern leaves out; AddPaths has it too
)

// SyncOptions change what Sync does. Under and Exclude are stored with the collection.
type SyncOptions struct {
	Under   string   // the folder's name in the collection, if not its own
	Exclude []string // more patterns, in gitignore's syntax

	DryRun    bool
	Compare   bool // read every file and its stored copy, and trust no size or time
	AllowLoss bool // take missing files for deleted, however many they are
	Adopt     bool // take over from another folder of this name, and replace documents that are in the way

	ResetExclude bool // drop the stored patterns, so that only Exclude applies
}

// A SyncChange is what became of one file or document.
type SyncChange struct {
	Name    string  `json:"name"`
	Outcome Outcome `json:"outcome"`
	From    string  `json:"from,omitempty"`    // the name before a move
	Warning string  `json:"warning,omitempty"` // or the reason that it was kept or skipped, or failed
}

// A SyncReport is what Sync did, or would do in a dry run.
type SyncReport struct {
	Folder    string          `json:"folder"` // on disk
	Under     string          `json:"under"`
	Counts    map[Outcome]int `json:"counts"`
	Changes   []SyncChange    `json:"changes"`   // by name; none for what is unchanged or excluded
	Identical [][]string      `json:"identical"` // groups of files with the same content
	Read      int             `json:"read"`      // how many files had to be read
}

// Sync brings the collection in step with a folder on disk, and has the home follow it.
//
// Names start with the folder's own name. New and changed files are uploaded, moved ones
// keep their tags and versions, and the documents of vanished ones go to the trash. It
// changes only documents that came from this folder, or that have a file's very content.
// A file whose stored copy is missing, or with Compare damaged, is uploaded again as Repaired.
//
// It returns a report of what it has done even beside an error, unless it did not start. A
// file that fails does not stop the others: the error then joins a *FileError for each.
func (c *Collection) Sync(ctx context.Context, folder string, options SyncOptions) (*SyncReport, error) {
	return toSyncReport(c.syncer.Sync(ctx, folder, dirsync.Options(options)))
}

func toSyncReport(r *dirsync.Result, err error) (*SyncReport, error) {
	if r == nil {
		return nil, public(err)
	}
	var failures []error
	report := &SyncReport{Folder: r.Folder, Under: strings.TrimSuffix(r.Under, "/"), Counts: map[Outcome]int{}, Identical: append([][]string{}, r.Identical...), Read: r.Read}
	report.Changes = convert(r.Changes, func(c dirsync.Change) SyncChange {
		if c.Err != nil {
			failures = append(failures, &FileError{c.Name, public(c.Err)})
		}
		return SyncChange{c.Name, Outcome(c.Outcome), c.From, c.Warning}
	})
	for result, n := range r.Counts {
		report.Counts[Outcome(result)] = n
	}
	return report, errors.Join(append(failures, public(err))...)
}

// WatchOptions change what Watch does.
type WatchOptions struct {
	// Rescan is how often to sync although the system reports no change, as it does not
	// of other machines' changes to a share. It is five minutes if zero.
	Rescan time.Duration
	// Report, if set, gets what each Sync returns.
	Report func(*SyncReport, error)
}

// Watch syncs a folder that the home follows: at once, and then whenever a file in it has
// changed and been left alone for a second. A Sync that fails is tried again. Watch returns
// when ctx ends, or with ErrNotFound if the home does not follow the folder.
func (c *Collection) Watch(ctx context.Context, folder string, options WatchOptions) error {
	if options.Rescan < 0 {
		return errkind.Errorf(ErrInvalid, "the time between rescans cannot be negative")
	}
	return c.syncer.Watch(ctx, folder, options.Rescan, func(r *dirsync.Result, err error) {
		if options.Report != nil {
			options.Report(toSyncReport(r, err))
		}
	})
}

// A FollowedFolder is a folder on disk that the home follows.
type FollowedFolder struct {
	Folder  string   `json:"folder"`
	Under   string   `json:"under"`
	Exclude []string `json:"exclude,omitempty"`
}

// Followed returns the folders that the home follows, by their names in the collection.
func (c *Collection) Followed() ([]FollowedFolder, error) {
	known, err := c.home.Followed()
	return convert(known, func(k localstate.Followed) FollowedFolder {
		return FollowedFolder{string(k.Path), strings.TrimSuffix(string(k.Under), "/"), convert(k.Exclude, func(r localstate.RawString) string { return string(r) })}
	}), err
}

// Forget has the home stop following a folder, and drop its exclusions. Its documents stay.
func (c *Collection) Forget(ctx context.Context, folder string) error {
	return c.syncer.Forget(ctx, folder)
}
