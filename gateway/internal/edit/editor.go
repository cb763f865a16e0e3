// Package edit plans the updates that users make to documents: adding, tagging, moving,
// trashing, restoring, reindexing and erasing them.
package edit

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"

	"golang.org/x/sync/semaphore"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/commit"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ingest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ledgerclient"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
	"github.com/verifuzzy/verifuzzy/gateway/internal/tags"
)

// An Editor changes one collection's documents.
type Editor struct {
	Writer   *commit.Writer
	Ingester *ingest.Ingester

	tags tags.Editor

	// readSlots bounds the memory of concurrent adds. Few may read files or hold a large
	// batch at once. Any number may wait for a commit with a small one.
	readSlots *semaphore.Weighted
}

// NewEditor returns an editor that ingests with files and commits with writer.
func NewEditor(writer *commit.Writer, files *ingest.Ingester) *Editor {
	return &Editor{writer, files, tags.Editor{Matcher: files.Matcher}, semaphore.NewWeighted(int64(max(4, runtime.GOMAXPROCS(0))))}
}

// FormatLocation returns the Followed.Location of this member's directory at path on this host.
func (e *Editor) FormatLocation(path string) string {
	host, _ := os.Hostname()
	return fmt.Sprintf("%s of %s on %s", path, e.Writer.Ledger.Info().Identity, host)
}

// Begin is beginLazy with every record loaded.
func (e *Editor) Begin(ctx context.Context, kind wire.Kind, action string) (*snapshot.Snapshot, error) {
	base, err := e.beginLazy(ctx, kind, action)
	if err != nil {
		return nil, err
	}
	return base.Load()
}

// beginLazy returns the current snapshot, if this member may commit an update of kind. action
// names the operation in a denial.
func (e *Editor) beginLazy(ctx context.Context, kind wire.Kind, action string) (*snapshot.Lazy, error) {
	base, err := e.Writer.BeginLazy(ctx, wire.Writer, action)
	if err != nil {
		return nil, err
	}
	return base, e.Writer.RequireKeyFor(kind, base.Key)
}

// A job describes one update that uploads no document.
type job struct {
	kind     wire.Kind
	action   string // for Begin
	isDryRun bool

	// names lists every document or directory that the planner reads or changes. A job
	// with none may touch any, and so takes no path lock and shares no commit.
	names []string
	lock  *commit.PathLock // set if the caller has locked names already
}

// runJob locks the job's paths, and commits the change that plan returns. It returns what
// plan has reported for the last snapshot.
func (e *Editor) runJob[R any](ctx context.Context, j job, plan func(*snapshot.Snapshot) (*commit.Change, R, error)) (result R, err error) {
	if j.lock == nil && !j.isDryRun && len(j.names) > 0 {
		if j.lock, err = e.Writer.LockPaths(ctx, j.names); err != nil {
			return result, err
		}
		defer j.lock.Unlock()
	}
	planner := func(base *snapshot.Snapshot) (change *commit.Change, err error) {
		change, result, err = plan(base)
		return change, err
	}
	base, err := e.Begin(ctx, j.kind, j.action)
	switch {
	case err != nil:
	case j.isDryRun:
		_, err = planner(base)
	case j.lock == nil:
		_, err = e.Writer.Write(ctx, base, planner)
	default:
		err = e.Writer.Commit(ctx, commit.Request{Lock: j.lock, Base: base.Lazy(), Kind: j.kind, Plan: commit.Planner(planner).ToLazy()})
	}
	if err != nil {
		return *new(R), errkind.Classify(err, "")
	}
	return result, nil
}

// runBatches calls runBatch with the index of the first unprocessed item, until it has
// returned count results. It repeats a batch whose uploads a new generation has invalidated.
func runBatches(count int, runBatch func(first int) ([]ingest.Result, error)) ([]ingest.Result, error) {
	results := make([]ingest.Result, 0, count)
	for restartCount := 0; len(results) < count; {
		batch, err := runBatch(len(results))
		switch {
		case err == nil:
			results = append(results, batch...)
		case errors.Is(err, snapshot.ErrNewGeneration) && restartCount < ledgerclient.MaxConflicts:
			restartCount++
		default:
			return results, errkind.Classify(err, "")
		}
	}
	return results, nil
}

// findAll returns the ids of the named documents, ascending, or fails if one is not found.
func findAll(names []string, find func(string) (wire.DocID, error)) (ids []wire.DocID, err error) {
	ids = make([]wire.DocID, len(names))
	for i, name := range names {
		if ids[i], err = find(name); err != nil {
			return nil, err
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids), nil
}
