package commit_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/gateway/internal/commit"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// operation is one call that updates a collection.
type operation func(context.Context, *Member) (any, error)

func newAdd(name, text string) operation {
	return func(ctx context.Context, m *Member) (any, error) { return m.Add(ctx, MakeFiles(Texts{name: text})...) }
}

func newRemove(name string) operation {
	return func(ctx context.Context, m *Member) (any, error) { return nil, m.Remove(ctx, name) }
}

// caller runs an operation on its own goroutine.
type caller struct {
	cancel func()
	done   chan struct{}
	result any
	err    error
}

func (c *caller) waitForResult() error {
	<-c.done
	return c.err
}

// concurrentCallers starts callers in a known order, while commits are blocked.
type concurrentCallers struct {
	*Member
	callers  []*caller
	returned atomic.Int32
	release  func()
}

func blockCommits(m *Member, operations ...operation) *concurrentCallers {
	c := &concurrentCallers{Member: m, release: sync.OnceFunc(Must(GetComponent[*commit.Writer](m.Collection).Lock(m.Ctx)))}
	m.T.Cleanup(c.release)
	for _, e := range operations {
		c.startCaller(e)
	}
	return c
}

func (c *concurrentCallers) waitUntil(description string, isSatisfied func(lockCount, queuedCount int) bool) {
	c.T.Helper()
	for deadline := time.Now().Add(time.Minute); !isSatisfied(GetComponent[*commit.Writer](c.Collection).CountCallers()); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			c.T.Fatalf("timed out waiting until %s", description)
		}
	}
}

func (c *concurrentCallers) startCaller(e operation) *caller {
	ctx, cancel := context.WithCancel(c.Ctx)
	next := &caller{cancel: cancel, done: make(chan struct{})}
	c.callers = append(c.callers, next)
	go func() {
		defer close(next.done)
		defer c.returned.Add(1)
		next.result, next.err = e(ctx, c.Member)
	}()
	c.waitUntil("the call has started", func(int, int) bool {
		returned := int(c.returned.Load()) // first, or a call could count twice
		lockCount, _ := GetComponent[*commit.Writer](c.Collection).CountCallers()
		return lockCount+returned == len(c.callers)
	})
	return next
}

// unblockCommits waits until minQueued calls are queued, and lets them commit.
func (c *concurrentCallers) unblockCommits(minQueued int) *concurrentCallers {
	c.T.Helper()
	c.waitUntil("the calls wait for a commit", func(_, queuedCount int) bool { return queuedCount >= minQueued })
	c.release()
	return c
}

// assertErrors checks each caller's error.
func (c *concurrentCallers) assertErrors(expected ...error) {
	c.T.Helper()
	for i, call := range c.callers {
		if err := call.waitForResult(); i < len(expected) && !errors.Is(err, expected[i]) || i >= len(expected) && err != nil {
			c.T.Errorf("call %d returned %v", i, err)
		}
	}
}

// describeUpdatesAfter describes the updates after a head, except merges.
func describeUpdatesAfter(m *Member, head uint64) (all []string) {
	for _, u := range Must(m.Log(m.Ctx, 0)).Updates {
		if u.Head > head && u.Kind != "merge" {
			all = append(all, fmt.Sprintf("%s +%d -%d", u.Kind, u.Added, u.Removed))
		}
	}
	return all
}

func makeNumberedDocuments(n int) Texts {
	docs := Texts{}
	for i := range n {
		docs[fmt.Sprint("d", i)] = fmt.Sprint("word number ", i)
	}
	return docs
}

func TestConcurrentUpdatesShareOneCommitPerKind(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		m := CreateCollection(t, backend, gateway.Settings{})
		m.MustAdd(makeNumberedDocuments(18))
		expected := []string{"add +6 -3", "move +0 -0", "remove +0 -3", "tag +0 -0", "restore +3 -0", "trash +0 -3"}
		m.NoError(m.Trash(m.Ctx, "d15", "d16", "d17"))
		head, c := m.MustGetStatus().Head, blockCommits(m)
		for i := range 3 {
			name := func(first int) string { return fmt.Sprint("d", first+i) }
			c.startCaller(newAdd(name(100), "fresh"))
			c.startCaller(newAdd(name(0), "fresh"))
			c.startCaller(newRemove(name(3)))
			c.startCaller(func(ctx context.Context, m *Member) (any, error) { return nil, m.Tag(ctx, name(6), "urgent") })
			c.startCaller(func(ctx context.Context, m *Member) (any, error) {
				return m.Move(ctx, gateway.MoveOptions{}, gateway.Move{From: name(9), To: "attic/"})
			})
			c.startCaller(func(ctx context.Context, m *Member) (any, error) { return nil, m.Trash(ctx, name(12)) })
			c.startCaller(func(ctx context.Context, m *Member) (any, error) { return nil, m.Restore(ctx, name(15), 0) })
		}
		c.unblockCommits(len(c.callers)).assertErrors()
		if actual := slices.Sorted(slices.Values(describeUpdatesAfter(m, head))); !slices.Equal(actual, slices.Sorted(slices.Values(expected))) {
			t.Errorf("the updates are %q, expected %q", actual, expected)
		}
		other := m.JoinAs(0)
		other.AssertFinds("fresh", "d0", "d1", "d2", "d100", "d101", "d102")
		other.AssertFinds("urgent", "d6", "d7", "d8")
		other.AssertFinds("in:attic", "attic/d9", "attic/d10", "attic/d11")
		if notes := other.AssertNoFaults().Notes; len(notes) > 0 {
			t.Error(notes)
		}
	})
}

func TestFailingCallerDoesNotFailASharedCommit(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(makeNumberedDocuments(4))
	other, head := m.JoinAs(0), m.MustGetStatus().Head
	absent := func(ctx context.Context, m *Member) (any, error) {
		return m.Add(ctx, gateway.File{Name: "taken", Content: strings.NewReader("mine"), Size: 4, IfAbsent: true})
	}
	stale := func(ctx context.Context, m *Member) (any, error) {
		return m.Erase(ctx, gateway.EraseOptions{IfMatch: "00"}, "d0")
	}
	c := blockCommits(m, absent, stale, newRemove("missing"), newAdd("gone", "word"), newAdd("a", "word"), newAdd("b", "word"), newRemove("d1"), newRemove("d2"))
	c.waitUntil("all have read their files", func(_, queuedCount int) bool { return queuedCount == 8 })
	other.MustAdd(Texts{"taken": "theirs"})
	c.callers[3].cancel()
	if err := c.callers[3].waitForResult(); errors.Is(err, ledger.ErrUnknownOutcome) {
		t.Errorf("a call that was in no commit returned %v", err)
	}
	c.unblockCommits(7).assertErrors(gateway.ErrChanged, gateway.ErrChanged, gateway.ErrNotFound, context.Canceled)
	m.AssertContents(Texts{"a": "word", "b": "word", "taken": "theirs", "d0": "word number 0", "d3": "word number 3"})
	if actual := slices.Sorted(slices.Values(describeUpdatesAfter(m, head+1))); fmt.Sprint(actual) != "[add +2 -0 remove +0 -2]" {
		t.Errorf("the updates are %q", actual)
	}
}

// pauseCommit blocks the next commit until resume is called.
func pauseCommit(m *Member) (reached <-chan struct{}, resume func()) {
	paused, resumed := make(chan struct{}), make(chan struct{})
	m.RunBeforeCall(wire.FnCommit, func() {
		close(paused)
		<-resumed
	})
	resume = sync.OnceFunc(func() { close(resumed) })
	m.T.Cleanup(resume)
	return paused, resume
}

func TestSharedCommitContinuesAfterACallerCancels(t *testing.T) {
	t.Parallel()
	for canceledIndex := range 2 {
		m := CreateCollection(t, Embedded, gateway.Settings{})
		m.MustAdd(Texts{"0": "old", "1": "old"})
		reached, resume := pauseCommit(m)
		c := blockCommits(m, newAdd("0", "new"), newAdd("1", "new")).unblockCommits(2)
		<-reached
		c.callers[canceledIndex].cancel()
		AssertErrorIs(t, c.callers[canceledIndex].waitForResult(), context.Canceled)
		AssertErrorIs(t, c.callers[canceledIndex].err, ledger.ErrUnknownOutcome)

		// Its name stays locked, or this would be found unchanged, and then be overwritten.
		later := make(chan error)
		go func() { later <- m.TryAdd(Texts{fmt.Sprint(canceledIndex): "old"}) }()
		c.waitUntil("the later call waits", func(lockCount, _ int) bool { return lockCount == 3 })
		resume()
		m.NoError(errors.Join(c.callers[1-canceledIndex].waitForResult(), <-later))
		m.AssertVersions(fmt.Sprint(canceledIndex), "old", "new", "old")
		m.AssertVersions(fmt.Sprint(1-canceledIndex), "old", "new")
	}
}

func TestSharedCommitStopsWhenAllCallersCancel(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	var attemptCount atomic.Int32
	m.Interceptor.SetHook(func(_ int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
		if call.Function == wire.FnCommit {
			attemptCount.Add(1)
			return nil, ledger.ErrConflict
		}
		return next()
	})
	c := blockCommits(m, newAdd("a", "word"), newAdd("b", "word")).unblockCommits(2)
	c.waitUntil("the commit is tried", func(int, int) bool { return attemptCount.Load() > 0 })
	for _, call := range c.callers {
		call.cancel()
	}
	c.assertErrors(context.Canceled, context.Canceled)
	if lockCount, queuedCount := GetComponent[*commit.Writer](m.Collection).CountCallers(); lockCount+queuedCount > 0 {
		t.Errorf("%d path locks and %d requests remain", lockCount, queuedCount)
	}
	m.Interceptor.SetHook(nil)
	m.MustAdd(Texts{"c": "word"})
	m.AssertContents(Texts{"c": "word"})
}

func TestSharedCommitWaitsForTheStoresCopyOfTheHead(t *testing.T) {
	t.Parallel()
	var full atomic.Bool
	m := CreateCollection(t, Embedded, gateway.Settings{}, WithStoreHook(func(method, name string) error {
		if method == "Put" && strings.Contains(name, "/heads/") && full.Load() {
			return os.ErrPermission
		}
		return nil
	}))
	m.MustAdd(makeNumberedDocuments(2))
	assertNoneDeleted := WatchForDeletion(t, m.GetStoreDir())
	full.Store(true)
	blockCommits(m, newRemove("d0"), newRemove("d1")).unblockCommits(2).assertErrors(ledger.ErrUnknownOutcome, ledger.ErrUnknownOutcome)
	assertNoneDeleted()
}

func TestDamagedDocumentFailsOnlyItsCaller(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"damaged": strings.Repeat("word ", 10) + fmt.Sprint(makeNumberedDocuments(200))})
	lists := m.ListFiles("store", "lists")
	m.MustAdd(makeNumberedDocuments(2))
	m.FlipBit(lists[0], 20)
	c := blockCommits(m.Reopen(), newRemove("d0"), newRemove("damaged"), newRemove("d1")).unblockCommits(3)
	c.NoError(errors.Join(c.callers[0].waitForResult(), c.callers[2].waitForResult()))
	AssertVerificationError(t, c.callers[1].waitForResult(), "")
}

func TestSharedCommitSizeIsBounded(t *testing.T) {
	// Each document counts for about 465. So the 30 of directory 6 exceed the first limit,
	// and five of the directories of 20 fill a commit.
	mergeableSize, commitSize := *commit.MaxMergeableSize, *commit.FullCommitSize
	t.Cleanup(func() { *commit.MaxMergeableSize, *commit.FullCommitSize = mergeableSize, commitSize })
	*commit.MaxMergeableSize, *commit.FullCommitSize = 10_000, 40_000 // so this test is not parallel
	m, docs := CreateCollection(t, Embedded, gateway.Settings{}), Texts{}
	var text strings.Builder
	for i := range 400 {
		fmt.Fprintln(&text, i)
	}
	for i := range 150 {
		docs[fmt.Sprintf("%d/%d", min(i/20, 6), i)] = text.String()
	}
	m.MustAdd(docs)
	head, c := m.MustGetStatus().Head, blockCommits(m)
	for subdirectory := range 7 {
		c.startCaller(func(ctx context.Context, m *Member) (any, error) {
			return m.Erase(ctx, gateway.EraseOptions{Recursive: true}, fmt.Sprint(6-subdirectory, "/"))
		})
		c.waitUntil("it waits", func(_, queuedCount int) bool { return queuedCount == subdirectory+1 })
	}
	c.startCaller(newRemove("missing"))
	c.unblockCommits(8).assertErrors(nil, nil, nil, nil, nil, nil, nil, gateway.ErrNotFound)
	if actual := slices.Sorted(slices.Values(describeUpdatesAfter(m, head))); fmt.Sprint(actual) != "[remove +0 -100 remove +0 -20 remove +0 -30]" {
		t.Errorf("the updates are %q", actual)
	}
	m.AssertContents(Texts{})
}
