package commit

import (
	"context"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// A PathLock is one caller's exclusive right to update some names, and all below them.
// Callers whose names overlap get their locks in request order, so those that hold locks
// at the same time cannot affect each other's plans.
type PathLock struct {
	queue    *lockQueue
	getPaths func() []string // the normalised names, sorted; computed only under contention
	refCount atomic.Int32    // the caller, and a shared commit that includes its request
	released chan struct{}
}

// A lockQueue lists the path locks that are held or waited for, oldest first.
type lockQueue struct {
	mu    sync.Mutex
	locks []*PathLock
}

// LockPaths locks the names of documents or directories, as the user typed them. It waits
// only for this process's earlier callers whose names overlap them.
func (w *Writer) LockPaths(ctx context.Context, names []string) (*PathLock, error) {
	lock := &PathLock{queue: &w.pathLocks, released: make(chan struct{}), getPaths: sync.OnceValue(func() []string {
		paths := make([]string, len(names))
		for i, name := range names {
			paths[i] = snapshot.NormalizeName(snapshot.CleanName(name))
		}
		slices.Sort(paths)
		return paths
	})}
	lock.refCount.Store(1)
	lock.queue.mu.Lock()
	earlier := slices.Clone(lock.queue.locks)
	lock.queue.locks = append(lock.queue.locks, lock)
	lock.queue.mu.Unlock()
	for _, other := range earlier {
		if !hasOverlap(lock.getPaths(), other.getPaths()) {
			continue
		}
		select {
		case <-other.released:
		case <-ctx.Done():
			lock.Unlock()
			return nil, ctx.Err()
		}
	}
	return lock, nil
}

// Unlock releases the lock, as soon as no shared commit includes its caller's request.
func (l *PathLock) Unlock() {
	if l.refCount.Add(-1) > 0 {
		return
	}
	l.queue.mu.Lock()
	defer l.queue.mu.Unlock()
	l.queue.locks = slices.DeleteFunc(l.queue.locks, func(other *PathLock) bool { return other == l })
	close(l.released)
}

// hasOverlap reports whether a path of one sorted list equals or contains a path of the other.
func hasOverlap(shorter, longer []string) bool {
	if len(shorter) > len(longer) {
		shorter, longer = longer, shorter
	}
	for _, path := range shorter {
		prefix := path + "/"
		if i, _ := slices.BinarySearch(longer, prefix); i < len(longer) && strings.HasPrefix(longer[i], prefix) {
			return true
		}
		for end := len(path); end > 0; end = strings.LastIndexByte(path[:end], '/') {
			if _, found := slices.BinarySearch(longer, path[:end]); found {
				return true
			}
		}
	}
	return false
}
