// Package dirsync synchronises a collection with directories on disk.
//
// One pass identifies the directory (directory.go, rename.go) and its patterns (exclude.go),
// lists its files (scan.go), matches them with documents (bind.go), plans the changes
// (plan.go, moves.go, repair.go), refuses a doubtful loss (loss_guard.go), and commits
// (apply.go). watcher.go schedules passes.
//
// The records say which documents belong to a directory, so a pass needs no state from an
// earlier one, and can be killed at any point.
package dirsync

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/edit"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ingest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ledgerclient"
	"github.com/verifuzzy/verifuzzy/gateway/internal/localstate"
	"github.com/verifuzzy/verifuzzy/gateway/internal/report"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// The kinds of error of a pass.
var (
	ErrFilesMissing   = errors.New("files are missing that may not have been deleted")
	ErrNameTaken      = errors.New("the name belongs to something from another place")
	ErrExcludeUnknown = errors.New("the folder's exclude patterns are unknown")
)

// A Syncer syncs the directories of one home.
type Syncer struct {
	Editor *edit.Editor
	Home   *localstate.Home
	Report report.Reporter
}

// Options configure a pass. They have the fields of gateway.SyncOptions.
type Options struct {
	Under   string
	Exclude []string

	DryRun, Compare, AllowLoss, Adopt, ResetExclude bool
}

// A pass compares one directory with one snapshot, and commits the differences.
type pass struct {
	*Syncer
	Options
	directory
	plan
	typedPath string                // the directory as the caller named it
	watcher   *watcher              // nil unless Watch runs the pass
	followed  []localstate.Followed // by the home, as the pass starts
	result    *Result
	base      *snapshot.Snapshot
	tree      *tree
	hashCache *hashCache
}

// Sync makes one pass over the directory at path. Unless it refuses to start, it returns a
// result even with an error. Files that fail are in the result, and are no error.
func (s *Syncer) Sync(ctx context.Context, path string, options Options) (*Result, error) {
	return s.runPass(ctx, path, options, nil)
}

// runPass repeats the pass while other members' updates outdate its plan.
func (s *Syncer) runPass(ctx context.Context, typedPath string, options Options, w *watcher) (result *Result, _ error) {
	if err := s.Home.RequireWritable(); err != nil {
		return nil, err
	}
	path, err := s.locateDirectory(typedPath)
	if err != nil {
		return nil, err
	}
	unlock, err := s.Home.Repository.LockDirectory(ctx, path)
	if err != nil {
		return nil, err
	}
	defer unlock()
	for attempt := 1; ; attempt++ {
		p := &pass{Syncer: s, Options: options, path: path, typedPath: typedPath, watcher: w, result: newResult(result)}
		if err = p.preparePlan(ctx); err != nil {
			return result, errkind.Classify(err, "")
		}
		result, err = p.result, p.applyPlan(ctx)
		result.Identical = p.groupIdenticalFiles()
		slices.SortStableFunc(result.Changes, func(a, b Change) int { return strings.Compare(a.Name, b.Name) })
		if p.saveHashCache(); !errors.Is(err, errPlanOutdated) || attempt == ledgerclient.MaxConflicts {
			return result, err
		}
	}
}

// preparePlan plans the pass, and changes nothing.
func (p *pass) preparePlan(ctx context.Context) (err error) {
	if p.base, err = p.Editor.Begin(ctx, wire.KindAdd, "syncing"); err != nil {
		return err
	}
	if err := p.identifyDirectory(); err != nil {
		return err
	}
	if err := p.classifyDocuments(); err != nil {
		return err
	}
	p.result.Folder, p.result.Under = p.path, p.under
	p.loadHashCache()
	if err := p.scanTree(ctx); err != nil {
		return err
	}
	if err := p.requireKnownPatterns(); err != nil {
		return err
	}
	if err := p.skipUnmounted(); err != nil {
		return err
	}
	p.bindFiles()
	if err := p.planChanges(ctx); err != nil {
		return err
	}
	return p.guardDeletions()
}

// locateDirectory returns the path by which the home knows, or would know, the directory at typedPath.
func (s *Syncer) locateDirectory(typedPath string) (string, error) {
	path, err := resolvePath(typedPath)
	if err != nil {
		return "", err
	}
	info, err := os.Stat(path)
	if err != nil {
		return "", errkind.Errorf(errkind.ErrNotFound, "the folder %s cannot be read, so nothing of it is changed: %w", typedPath, ingest.StripPath(err))
	} else if !info.IsDir() {
		return "", errkind.Errorf(errkind.ErrInvalid, "%s is not a folder; add takes single files", typedPath)
	}
	followed, err := s.Home.Followed()
	if i := findFollowed(followed, path); i >= 0 {
		path = string(followed[i].Path)
	}
	ownFiles := ingest.StatOwnFiles(s.Home.OwnPaths())
	for ancestor := path; err == nil && ancestor != filepath.Dir(ancestor); ancestor = filepath.Dir(ancestor) {
		if info, err := os.Stat(ancestor); err == nil && ownFiles.Has(info) {
			return "", errkind.Errorf(errkind.ErrInvalid, "%s is part of the collection itself", path)
		}
	}
	return path, err
}
