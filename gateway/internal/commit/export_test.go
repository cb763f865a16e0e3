package commit

// The size limits of a shared commit, for tests to lower.
var MaxMergeableSize, FullCommitSize = &maxMergeableSize, &fullCommitSize

// CountCallers returns how many callers hold or wait for a path lock, and how many wait for the
// writer lock.
func (w *Writer) CountCallers() (lockCount, queuedCount int) {
	w.pathLocks.mu.Lock()
	lockCount = len(w.pathLocks.locks)
	w.pathLocks.mu.Unlock()
	w.requests.mu.Lock()
	defer w.requests.mu.Unlock()
	return lockCount, len(w.requests.pending)
}
