package commit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ledgerclient"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// The reasons for which a shared commit returns a request to its caller.
var (
	errCommitFull   = errors.New("the shared commit has no room for the change")
	errNotMergeable = errors.New("the change needs a commit of its own")
)

// A Request is an update that may share a commit with others of the same Kind.
type Request struct {
	Lock     *PathLock // covers every name that Plan reads or changes
	Base     *snapshot.Lazy
	Kind     wire.Kind
	Plan     LazyPlanner
	Uploaded objectstore.Listing // objects that the caller has uploaded for the change
}

// Commit is Write for a request. The caller that gets the writer lock commits all waiting
// requests of its kind together. Nobody waits for others to arrive.
//
// If it fails before this process offers the ledger any head, it withdraws r.Uploaded.
func (w *Writer) Commit(ctx context.Context, r Request) error {
	offerCount := w.offerCount.Load()
	err := w.enqueueRequest(ctx, r, nil)
	for errors.Is(err, errCommitFull) || errors.Is(err, errNotMergeable) {
		err = w.enqueueRequest(ctx, r, err)
	}
	if err != nil && !errors.Is(err, ledger.ErrUnknownOutcome) && w.offerCount.Load() == offerCount {
		w.WithdrawObjects(ctx, r.Uploaded.Objects())
	}
	return errkind.Classify(err, "")
}

// A pendingRequest is a request whose caller waits for the writer lock or a shared commit.
type pendingRequest struct {
	Request
	ctx        context.Context
	cancelWait func()        // ends the wait for the writer lock
	commit     *sharedCommit // that has taken the request; guarded by requestQueue.mu

	completed chan struct{} // closed when commit has set outcome
	outcome   error

	planMutex sync.Mutex // keeps Plan from running after the caller has returned
	isMerged  bool       // some attempt has included the change
}

// A requestQueue lists the requests whose callers wait for the writer lock.
type requestQueue struct {
	mu      sync.Mutex
	pending []*pendingRequest
}

// enqueueRequest waits until the caller has the writer lock or a shared commit has taken
// request, and returns the request's outcome. rejection is why an earlier shared commit
// has returned the request, or nil.
func (w *Writer) enqueueRequest(ctx context.Context, request Request, rejection error) error {
	waitCtx, cancel := context.WithCancel(ctx)
	defer cancel()
	r := &pendingRequest{Request: request, ctx: ctx, cancelWait: cancel, completed: make(chan struct{})}
	mayShare := !errors.Is(rejection, errNotMergeable)
	if mayShare {
		w.requests.add(r, errors.Is(rejection, errCommitFull))
	}
	unlock, err := w.Lock(waitCtx)
	switch isLeader := mayShare && w.requests.dequeue(r, err == nil); {
	case isLeader:
		go r.commit.run(w, unlock)
	case r.commit == nil && err == nil: // the request commits alone
		defer unlock()
		committed, err := w.runPipeline(ctx, r.Base, r.Plan, ledgerclient.MaxConflicts)
		w.mergeSegments(ctx, committed)
		return err
	case r.commit == nil:
		return err
	case err == nil:
		unlock()
	}
	return r.awaitOutcome()
}

func (q *requestQueue) add(r *pendingRequest, isFirst bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	index := len(q.pending)
	if isFirst {
		index = 0
	}
	q.pending = slices.Insert(q.pending, index, r)
}

// dequeue removes r, unless a shared commit has. With hasLock, it also removes the other
// requests of r.Kind. If there are any, it assigns all to a new shared commit and returns true.
func (q *requestQueue) dequeue(r *pendingRequest, hasLock bool) (isLeader bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if r.commit != nil {
		return false
	}
	isTaken := func(other *pendingRequest) bool { return other == r || hasLock && other.Kind == r.Kind }
	taken := slices.DeleteFunc(slices.Clone(q.pending), func(other *pendingRequest) bool { return !isTaken(other) })
	if q.pending = slices.DeleteFunc(q.pending, isTaken); len(taken) == 1 {
		return false
	}
	c := &sharedCommit{members: taken, done: make(chan struct{})}
	c.ctx, c.cancel = context.WithCancel(context.WithoutCancel(r.ctx))
	c.callerCount.Store(int32(len(taken)))
	for _, member := range taken {
		member.commit = c
		member.Lock.refCount.Add(1)
		member.cancelWait()
	}
	return true
}

// awaitOutcome returns the outcome of r, or leaves the commit to the other callers if r.ctx ends.
func (r *pendingRequest) awaitOutcome() error {
	select {
	case <-r.completed:
	case <-r.ctx.Done():
	}
	r.commit.removeCaller(r.ctx)
	r.planMutex.Lock()
	defer r.planMutex.Unlock()
	select {
	case <-r.completed:
		if r.outcome == nil || r.ctx.Err() == nil {
			return r.outcome
		}
	default:
	}
	if r.isMerged {
		return fmt.Errorf("%w: it was being committed with others: %w", ledger.ErrUnknownOutcome, r.ctx.Err())
	}
	return r.ctx.Err()
}

// A sharedCommit commits several requests of one kind as one update. It runs on its own
// goroutine, for as long as any of their callers waits.
type sharedCommit struct {
	ctx         context.Context
	cancel      func()
	callerCount atomic.Int32
	done        chan struct{}

	// members have no outcome yet. They only ever drop out, so whichever attempt commits
	// has included all that are left.
	members []*pendingRequest
}

// run commits the members' changes and reports their outcomes, before any segment merge.
func (c *sharedCommit) run(w *Writer, unlock func()) {
	defer close(c.done)
	defer c.cancel()
	defer unlock()
	newest := slices.MaxFunc(c.members, func(a, b *pendingRequest) int { return cmp.Compare(a.Base.Head.Seq, b.Base.Head.Seq) })
	offerCount := w.offerCount.Load()
	committed, err := w.runPipeline(c.ctx, newest.Base, c.planMergedChange, ledgerclient.MaxConflicts)
	if errkind.IsVerification(err) && w.offerCount.Load() == offerCount {
		err = errNotMergeable // the damage may be in one member's document
	}
	for _, r := range c.members {
		r.complete(err)
	}
	w.mergeSegments(c.ctx, committed)
}

// removeCaller lets the caller with ctx return. The last one waits for run, so that no work
// continues after every call has returned.
func (c *sharedCommit) removeCaller(ctx context.Context) {
	if c.callerCount.Add(-1) == 0 {
		defer context.AfterFunc(ctx, c.cancel)()
		<-c.done
	}
}

// planMergedChange merges the members' changes, and completes those that cannot be part of it.
func (c *sharedCommit) planMergedChange(base *snapshot.Lazy) (*Change, error) {
	merged := newMergedChange(base)
	c.members = slices.DeleteFunc(c.members, func(r *pendingRequest) bool {
		err := r.mergeInto(merged)
		if err != nil {
			r.complete(err)
		}
		return err != nil
	})
	if len(c.members) == 0 {
		return nil, errors.New("no request is left in the shared commit")
	}
	return merged.toChange(), nil
}

// mergeInto plans the change of r, and adds it to merged. An error that runPipeline would
// retry becomes errNotMergeable, so that it is retried for r alone.
func (r *pendingRequest) mergeInto(merged *mergedChange) error {
	r.planMutex.Lock()
	defer r.planMutex.Unlock()
	if err := r.ctx.Err(); err != nil {
		return err
	} else if merged.size >= fullCommitSize {
		return errCommitFull
	}
	change, err := r.Plan(merged.base)
	if _, isMissing := errors.AsType[*objectstore.MissingError](err); isMissing {
		return errNotMergeable
	} else if err != nil || change == nil {
		return err
	}
	if change.Kind != r.Kind || !merged.add(change) {
		return errNotMergeable
	}
	r.isMerged = true
	return nil
}

func (r *pendingRequest) complete(err error) {
	r.outcome = err
	close(r.completed)
	r.Lock.Unlock()
}
