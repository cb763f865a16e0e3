package simulation_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/pprof"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

var (
	historyCount   = flag.Int("histories", 60, "number of random histories to simulate")
	historyTimeout = flag.Duration("history-timeout", 2*time.Minute, "time after which one history counts as hung")
	firstSeed      = flag.Uint64("first-seed", 0, "the seed of the first simulated history")
)

const (
	memberCount = 3 // the first is the owner
	stepCount   = 14
)

// historyFailure is the panic value that ends a history.
type historyFailure struct{ error }

var errTimeout = errors.New("the history has hung")

// TestSimulation runs random histories of updates, rekeys and backups by several members,
// with crashes, false commit statuses, rollbacks, and a store that corrupts writes, truncates
// objects, returns spurious 404s and delivers objects late. After each history, every store and
// backup must return, with the key alone, all that was acknowledged and that no member has erased.
func TestSimulation(t *testing.T) {
	t.Parallel()
	var nextIndex, failureCount atomic.Uint64
	var mu sync.Mutex
	var wg sync.WaitGroup
	eventCounts := map[string]int{}
	for range 8 * runtime.GOMAXPROCS(0) { // some histories wait seconds for a write reservation
		wg.Go(func() {
			for n := nextIndex.Add(1) - 1; n < uint64(*historyCount) && failureCount.Load() < 4; n = nextIndex.Add(1) - 1 {
				events, err := runHistory(t.Context(), *firstSeed+n, noRule)
				if err != nil {
					failureCount.Add(1)
					t.Errorf("seed %d: %v", *firstSeed+n, err)
				}
				mu.Lock()
				for event, count := range events {
					eventCounts[event] += count
				}
				mu.Unlock()
			}
		})
	}
	wg.Wait()
	t.Logf("%d histories: %v", *historyCount, eventCounts)
}

func TestSimulationFailsWithoutEachRule(t *testing.T) {
	t.Parallel()
	for name, rule := range map[string]safetyRule{"copy head": ruleCopyHead, "verify commit": ruleVerifyCommit, "reject stale ledger": ruleRejectStaleLedger, "verify writes": ruleVerifyWrites} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for seed := range uint64(500) {
				_, err := runHistory(t.Context(), seed, rule)
				if failure, ok := errors.AsType[historyFailure](err); ok {
					t.Logf("seed %d: %v", seed, failure)
					return
				} else if err != nil {
					t.Fatalf("seed %d: %v", seed, err)
				}
			}
			t.Error("no history failed")
		})
	}
}

func TestSimulationReportsATimeout(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
	defer cancel()
	if _, err := runHistory(ctx, 0, noRule); !errors.Is(err, errTimeout) {
		t.Errorf("error = %v, expected %v", err, errTimeout)
	}
}

// runHistory runs the history of seed for at most historyTimeout, and returns its event
// counts. An error includes the history's trace.
func runHistory(ctx context.Context, seed uint64, disabledRule safetyRule) (events map[string]int, err error) {
	ctx, cancel := context.WithTimeout(ctx, *historyTimeout)
	defer cancel()
	s := &simulator{
		ctx: ctx, random: rand.New(rand.NewPCG(seed, 11)), disabledRule: disabledRule, dir: Must(os.MkdirTemp("", "simulation")),
		contentsByName: map[string][]string{}, erased: map[string]bool{}, events: map[string]int{}, listsSizes: seed%4 > 0,
	}
	defer os.RemoveAll(s.dir) //nolint:errcheck // it is a temporary directory
	result := make(chan error, 1)
	go func() { result <- s.runSteps() }()
	select {
	case err = <-result:
	case <-ctx.Done():
		select {
		case err = <-result:
		case <-time.After(30 * time.Second):
			// The history still runs, so its trace cannot be read.
			var stacks strings.Builder
			_ = pprof.Lookup("goroutine").WriteTo(&stacks, 1)
			return nil, fmt.Errorf("%w for %v, and ignores cancellation\n%s", errTimeout, *historyTimeout, &stacks)
		}
	}
	if ctx.Err() != nil { // the model may have accepted the cancellation as an injected fault
		err = fmt.Errorf("%w for %v", errTimeout, *historyTimeout)
	}
	if err != nil {
		err = fmt.Errorf("%w\n%s", err, strings.Join(s.trace, "\n"))
	}
	return s.events, err
}

// runSteps returns a historyFailure if a check of the model fails.
func (s *simulator) runSteps() (err error) {
	defer func() {
		if r := recover(); r != nil {
			if failure, ok := r.(historyFailure); ok {
				err = failure
			} else {
				err = fmt.Errorf("panic: %v\n%s", r, debug.Stack())
			}
		}
	}()
	s.createCollection()
	for range stepCount {
		s.runStep()
	}
	s.verifyRecovery("the store", s.live.store, s.live.model, 0)
	s.verifyBackup()
	if s.repairCollection(); s.random.IntN(2) == 0 {
		s.runOperation(s.newCompact(0), s.newProcess())
		s.verifyRecovery("the store, repaired and compacted", s.live.store, s.live.model, 0)
	}
	return nil
}
