package commit_test

import (
	"context"
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
	"github.com/verifuzzy/verifuzzy/gateway/store"
	"github.com/verifuzzy/verifuzzy/internal/s3test"
)

// faultScenario is an operation that must change a collection from before to after, or not at all.
type faultScenario struct {
	batches       []Texts // the adds that lead to before
	before, after Texts
	run           func(*Member) error

	// runWithFault, if set, replaces run in the attempt that meets the fault.
	runWithFault func(*Member) error
	// skippedWrites is the number of initial writes at which no fault is injected.
	skippedWrites int32
}

// runAtEveryWrite runs the scenario with a transient fault and with a kill at each write.
// Fabric is slow, so it gets only the kills, before and after alternate writes.
func (s faultScenario) runAtEveryWrite(t *testing.T, backend Backend) {
	isFabric := backend(t, 0).Fabric != ""
	createHome := func(t *testing.T) string {
		m := CreateCollection(t, backend, gateway.Settings{})
		for _, batch := range s.batches {
			m.MustAdd(batch)
		}
		m.NoError(m.Close())
		return m.Home
	}
	if !isFabric {
		template := createHome(t)
		createHome = func(t *testing.T) string { return CopyDir(t, template) }
	}
	for _, transient := range []bool{false, true} {
		if isFabric && transient {
			continue
		}
		t.Run(fmt.Sprint("transient=", transient), func(t *testing.T) {
			if !isFabric {
				t.Parallel()
			}
			RunAtEveryWrite(t, func(t *testing.T, injector *FaultInjector) {
				if injector.FailAt <= s.skippedWrites || isFabric && injector.AppliesWrite != (injector.FailAt%2 == 1) {
					t.SkipNow()
				}
				injector.Transient = transient
				s.runOnce(injector, injector.Open(t, createHome(t)))
			})
		})
	}
}

// runOnce checks the state after the fault, repeats the operation, compacts, and checks
// that nothing of the failed attempt remains.
func (s faultScenario) runOnce(injector *FaultInjector, m *Member) {
	var mu sync.Mutex
	var salts []wire.Salt // of every segment that was staged
	m.Interceptor.SetHook(func(peer int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
		if part, err := wire.ParsePart(call.Transient[wire.KeyPart]); err == nil {
			mu.Lock()
			salts = append(salts, part.Salt)
			mu.Unlock()
		}
		return injector.InterceptCall(peer, call, next)
	})
	run := s.run
	if s.runWithFault != nil {
		run = s.runWithFault
	}
	acknowledged := run(m) == nil

	m = m.Reopen()
	actual := m.ReadContents()
	if !maps.Equal(actual, s.after) && (acknowledged || !maps.Equal(actual, s.before)) {
		m.T.Fatalf("acknowledged = %v, contents = %q", acknowledged, actual)
	}
	m.AssertFinds("word", slices.Collect(maps.Keys(actual))...)
	m.AssertNoFaults()
	if !maps.Equal(actual, s.after) || maps.Equal(s.before, s.after) {
		m.NoError(s.run(m))
	}
	m.NoError(m.Compact(m.Ctx))
	m.AssertContents(s.after)
	if notes := m.AssertNoFaults().Notes; len(notes) > 0 {
		m.T.Errorf("notes after compact: %v", notes)
	}
	name := m.MustGetStatus().Name
	for _, salt := range salts {
		reply := Must(m.Interceptor.Evaluate(m.Ctx, 0, ledger.Call{Function: wire.FnPages, Args: []string{name, salt.String(), "0", "9"}}))
		if len(slices.Concat(Must(wire.ParsePages(reply))...)) > 0 {
			m.T.Errorf("segment %v still has pages", salt)
		}
	}
}

func TestFaultAtEveryWrite(t *testing.T) {
	before := Texts{"a": "word one", "b.html": "<p>word two", "c": "word three"}
	afterAdd := Texts{"a": "word changed", "b.html": before["b.html"], "c": before["c"], "d": "word four"}
	oneBatch := []Texts{before}
	threeBatches := []Texts{{"a": before["a"]}, {"b.html": before["b.html"]}, {"c": before["c"]}} // so a merge is due next
	add := func(m *Member) error { return m.TryAdd(Texts{"a": "word changed", "d": "word four"}) }
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		for name, scenario := range map[string]faultScenario{
			"add":           {batches: oneBatch, after: afterAdd, run: add},
			"add and merge": {batches: threeBatches, after: afterAdd, run: add},
			"rm":            {batches: oneBatch, after: Texts{"c": before["c"]}, run: func(m *Member) error { return m.Remove(m.Ctx, "a", "b.html") }},
			"compact":       {batches: threeBatches, after: before, run: func(m *Member) error { return m.Compact(m.Ctx) }},
			"rekey":         {batches: oneBatch, after: before, run: func(m *Member) error { return m.Rekey(m.Ctx) }},
		} {
			t.Run(name, func(t *testing.T) {
				if backend(t, 0).Fabric == "" {
					t.Parallel()
				} else {
					Network.Parallel(t)
				}
				scenario.before = before
				scenario.runAtEveryWrite(t, backend)
			})
		}
	})
}

func TestSharedCommitWithAFaultAtEveryWrite(t *testing.T) {
	t.Parallel()
	before, after := Texts{"a": "word one", "b": "word two"}, Texts{"a": "word changed", "b": "word again", "c.html": "<p>word three"}
	faultScenario{
		batches: []Texts{{"a": "word zero"}, {"a": before["a"]}, before}, // so a merge is due next
		before:  before, after: after,
		run:           func(m *Member) error { return m.TryAdd(after) },
		skippedWrites: 4, // the uploads, which precede the shared commit
		runWithFault: func(m *Member) (err error) {
			c, acknowledged := blockCommits(m), false
			for _, name := range slices.Sorted(maps.Keys(after)) {
				c.startCaller(newAdd(name, after[name]))
			}
			for _, call := range c.unblockCommits(len(after)).callers {
				err = call.waitForResult()
				acknowledged = acknowledged || err == nil
			}
			if acknowledged {
				return nil
			}
			return err
		},
	}.runAtEveryWrite(t, Embedded)
}

// Without its forward index, a rekey reads the words of a document from the new copy.
// No later update explains that this copy is missing, so the retries must end.
func TestUpdateGivesUpOnItsOwnMissingObject(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	original := filepath.Base(m.AddAndLocate("a", "word"))
	m.RemoveFiles(m.ListFiles("store", "lists")...)
	ctx, cancel := context.WithCancel(m.Ctx)
	defer cancel()
	var readCount atomic.Int32
	m = m.Reopen(WithStoreHook(func(method, name string) error {
		if method != "Get" || !strings.Contains(name, "/documents/") || path.Base(name) == original {
			return nil
		}
		switch n := readCount.Add(1); {
		case n == 1: // the read-back
			return nil
		case n > 5000:
			cancel()
		}
		return store.ErrNotFound
	}))
	if err := m.Rekey(ctx); err == nil || ctx.Err() != nil {
		t.Errorf("rekey returned %v after %d reads of its copy, expected it to give up", err, readCount.Load())
	}
	m.Reopen().AssertContents(Texts{"a": "word"})
}

func TestLostCommitStatusIsResolvedFromTheLog(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		m := CreateCollection(t, backend, gateway.Settings{})
		other := m.JoinAs(0)
		m.Interceptor.SetHook(func(peer int, _ ledger.Call, next func() ([]byte, error)) ([]byte, error) {
			reply, err := next()
			if peer == SubmitPeer {
				other.MustAdd(Texts{"b": "word"})
				return nil, ledger.ErrUnknownOutcome
			}
			return reply, err
		})
		if reports := m.MustAdd(Texts{"a": "word"}); reports[0].Outcome != gateway.Added || len(Must(m.Log(m.Ctx, 0)).Updates) != 3 {
			t.Errorf("reports: %v; log: %v", reports, Must(m.Log(m.Ctx, 0)))
		}
		m.AssertFinds("word", "a", "b")
	})
}

func TestTransactionsShrinkToTheOrderersLimit(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.Interceptor.SetHook(func(peer int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
		if len(call.Transient[wire.KeyPart])+len(call.Transient[wire.KeyUpdate]) > 20_000 {
			return nil, ledger.ErrTooLarge
		}
		return next()
	})
	var text strings.Builder
	for i := range 2000 {
		fmt.Fprintln(&text, i)
	}
	m.MustAdd(Texts{"a": text.String()})
	m.AssertFinds("1999", "a")
}

// The S3 server sets environment variables, so this test cannot be parallel.
func TestS3Store(t *testing.T) {
	for name, backend := range map[string]Backend{"embedded": Embedded, "fabric": Fabric} {
		t.Run(name, func(t *testing.T) {
			server := s3test.Start(t)
			server.FailEvery(7)
			m := CreateCollection(t, backend, gateway.Settings{Location: gateway.Location{Store: server.Location("team")}})
			docs := Texts{"large": strings.Repeat("streamed text\n", 700_000)}
			for i := range 20 {
				docs[fmt.Sprint(i)] = fmt.Sprint("number ", i)
			}
			m.MustAdd(docs)
			m.NoError(m.Remove(m.Ctx, "3"))
			delete(docs, "3")
			m.NoError(m.Rekey(m.Ctx))
			other := m.JoinAs(0)
			other.AssertFinds("stremed", "large")
			other.AssertContents(docs)
			if notes := other.AssertNoFaults().Notes; len(notes) > 0 {
				t.Error(notes)
			}
		})
	}
}
