package dirsync

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"maps"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fsnotify/fsnotify"

	"github.com/verifuzzy/verifuzzy/gateway/internal/fsutil"
	"github.com/verifuzzy/verifuzzy/gateway/internal/report"
)

const (
	debounceInterval      = time.Second // how long a file must be unmodified, and the minimum time between passes
	pollInterval          = debounceInterval / 10
	retryInterval         = 15 * time.Second // after a failed pass, or while events may be missed
	defaultRescanInterval = 5 * time.Minute
)

// A watcher collects the file system's events for one directory tree. Events only schedule a
// pass, which scans everything, so a lost event causes nothing but a delay.
type watcher struct {
	report       report.Reporter
	events       *fsnotify.Watcher // nil if the system provides none
	eventReader  sync.WaitGroup
	isDisabled   bool      // some directory could not be watched
	hasWarned    bool      // that has been reported
	isDebouncing bool      // the pass defers files that are being written
	nextListing  time.Time // before which a debouncing pass does not list the store

	isStale atomic.Bool // the watches may be on other directories than their paths say

	mu        sync.Mutex
	isWatched map[string]bool
	isIgnored map[string]bool      // paths whose events are irrelevant
	pending   map[string]time.Time // by path, the last event that no pass has handled
}

// Watch syncs the followed directory at path now, after each debounced change in it, and every
// rescanInterval. It calls onPass after each pass, and returns when ctx ends or the home no
// longer follows the directory.
func (s *Syncer) Watch(ctx context.Context, path string, rescanInterval time.Duration, onPass func(*Result, error)) error {
	w := &watcher{report: s.Report, pending: map[string]time.Time{}}
	w.isStale.Store(true)
	defer w.close()
	rescanInterval = cmp.Or(rescanInterval, defaultRescanInterval)
	path, err := resolvePath(path)
	for nextRescan := time.Now().Add(rescanInterval); err == nil; {
		if followed, err := s.Home.Followed(); err == nil && findFollowed(followed, path) < 0 {
			return newNotFollowedError(path)
		}
		// A rescan also takes a file that is modified continuously.
		if w.isDebouncing = time.Now().Before(nextRescan); !w.isDebouncing {
			nextRescan = time.Now().Add(rescanInterval)
		}
		if w.isStale.Load() {
			w.reopen()
		}
		result, passErr := s.runPass(ctx, path, Options{}, w)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		onPass(result, passErr)
		deadline := nextRescan
		if (passErr != nil || w.isDisabled || result.hasMissingFiles()) && time.Until(nextRescan) > retryInterval {
			deadline = time.Now().Add(retryInterval)
		}
		err = w.awaitChange(ctx, deadline)
	}
	return err
}

// awaitChange waits until some path's last event is debounceInterval old, or until deadline.
func (w *watcher) awaitChange(ctx context.Context, deadline time.Time) error {
	for pause := debounceInterval; ; pause = pollInterval {
		if err := fsutil.Sleep(ctx, pause); err != nil || w.takeDebouncedEvents() {
			return err
		} else if time.Now().After(deadline) {
			w.isStale.Store(true) // a share that is mounted again causes no event
			return nil
		}
	}
}

func (w *watcher) takeDebouncedEvents() (found bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	pendingCount, cutoff := len(w.pending), time.Now().Add(-debounceInterval)
	maps.DeleteFunc(w.pending, func(_ string, last time.Time) bool { return last.Before(cutoff) })
	return len(w.pending) < pendingCount
}

// reopen drops all watches. The next pass watches each directory before it lists it, and so
// misses no change.
func (w *watcher) reopen() {
	w.close()
	w.isStale.Store(false)
	w.isDisabled, w.isWatched = false, map[string]bool{}
	var err error
	if w.events, err = fsnotify.NewWatcher(); err != nil {
		w.disableWatcher(err)
		return
	}
	w.eventReader.Go(w.readEvents)
}

func (w *watcher) close() {
	if w.events != nil {
		_ = w.events.Close() // nothing was written
		w.eventReader.Wait()
	}
}

// disableWatcher falls back to a pass every retryInterval, and reports cause the first time.
func (w *watcher) disableWatcher(cause error) {
	if w.isDisabled = true; !w.hasWarned {
		w.hasWarned = true
		w.report.Notice("not every folder can be watched, so changes are looked for every %v; the system's limit on watches or open files may be too low: %v", retryInterval, cause)
	}
}

func (w *watcher) readEvents() {
	for {
		var event fsnotify.Event
		var overflow error
		var isOpen bool
		select {
		case event, isOpen = <-w.events.Events:
		case overflow, isOpen = <-w.events.Errors:
		}
		if !isOpen {
			return
		}
		w.mu.Lock()
		if !w.isIgnored[event.Name] {
			w.pending[event.Name] = time.Now()
		}
		if overflow != nil || w.isWatched[event.Name] && event.Has(fsnotify.Remove|fsnotify.Rename) {
			w.isStale.Store(true)
		}
		w.mu.Unlock()
	}
}

// addDirectory watches the directory at path, which a pass is about to list. w may be nil.
func (w *watcher) addDirectory(path string) {
	if w == nil || w.events == nil {
		return
	}
	w.mu.Lock()
	wasWatched := w.isWatched[path]
	w.isWatched[path] = true
	w.mu.Unlock()
	if wasWatched {
		return
	}
	if err := w.events.Add(path); errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrPermission) {
		w.isStale.Store(true) // the pass reports the error
	} else if err != nil {
		w.disableWatcher(err)
	}
}

// deferIfRecent reports whether the file at path was modified too recently to be read. If so,
// it schedules a later pass.
func (w *watcher) deferIfRecent(path string, modified time.Time) bool {
	if age := time.Since(modified); age < 0 || age >= debounceInterval {
		return false
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.pending[path] = modified
	return true
}

// setIgnoredPaths ignores the events of the paths that t has found irrelevant. w may be nil.
func (w *watcher) setIgnoredPaths(d *directory, t *tree) {
	if w == nil {
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.isIgnored = map[string]bool{}
	for relPath, reason := range t.skipped {
		if reason == reasonExcluded || reason == reasonOwnFile {
			w.isIgnored[d.toDiskPath(relPath)] = true
		}
	}
}
