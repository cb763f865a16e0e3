package simulation_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
	"github.com/verifuzzy/verifuzzy/gateway/store"
)

// safetyRule is a rule that prevents data loss. A history may disable one.
type safetyRule int

const (
	noRule                safetyRule = iota
	ruleCopyHead                     // every head is copied to the store
	ruleVerifyCommit                 // a commit is read back, whatever its status
	ruleRejectStaleLedger            // a ledger that lacks the store's newest head is rejected
	ruleVerifyWrites                 // every object is read back from the store
)

// statusFault is a way in which a ledger misreports a commit.
type statusFault int

const (
	noStatusFault statusFault = iota
	falseSuccess              // it does not commit
	falseConflict             // it commits
	delayedCommit             // it reports a conflict, and commits before the next transaction
	falseOutage               // it commits, and reports that it could not be reached
	statusFaultCount
)

// process is one command's view of the store and the ledger, with its faults.
type process struct {
	disabledRule     safetyRule
	crashAt          int32
	appliesWrite     bool // write number crashAt takes effect
	statusFault      statusFault
	faultyPeers      [2]bool // the peers whose replies confirm the false status
	concurrentUpdate func()  // runs at the first commit
	concurrentFirst  bool    // whether concurrentUpdate runs before that commit or after it
	storeFault       *storeFault

	writeCount      atomic.Int32
	mu              sync.Mutex
	misreportedHead *wire.Head // the head whose commit was misreported
	delayedCall     *ledger.Call
	writtenData     sync.Map // with ruleVerifyWrites disabled, the bytes of each Put by objectKey
}

func (p *process) hasCrashed() bool { return p.crashAt > 0 && p.writeCount.Load() >= p.crashAt }

var errCrashed = errors.New("the process has crashed")

func (p *process) runWrite(do func() error) error {
	switch n := p.writeCount.Add(1); {
	case p.crashAt == 0 || n < p.crashAt:
		return do()
	case n == p.crashAt && p.appliesWrite:
		_ = do()
	}
	return errCrashed
}

type objectKey struct {
	store *memoryStore
	name  string
}

// storeView is a store as one process sees it.
type storeView struct {
	*memoryStore
	process   *process
	headStore *memoryStore // if set, receives the copies of heads instead
}

func (v storeView) selectStore(name string) *memoryStore {
	if v.headStore != nil && strings.Contains(name, "/heads") {
		return v.headStore
	}
	return v.memoryStore
}

func (v storeView) Put(ctx context.Context, name string, r io.Reader, size int64) error {
	return v.process.runWrite(func() error {
		data, err := io.ReadAll(r)
		if err != nil {
			return err
		}
		if v.process.disabledRule == ruleVerifyWrites {
			v.process.writtenData.Store(objectKey{v.memoryStore, name}, data)
		}
		if v.process.storeFault.appliesTo(name, true) {
			data = v.process.storeFault.corruptData(data)
		}
		return v.selectStore(name).Put(ctx, name, bytes.NewReader(data), size)
	})
}

func (v storeView) Sync(ctx context.Context, _ ...string) error {
	return v.process.runWrite(func() error { return v.memoryStore.Sync(ctx) })
}

func (v storeView) Delete(ctx context.Context, name string) error {
	return v.process.runWrite(func() error { return v.selectStore(name).Delete(ctx, name) })
}

func (v storeView) Get(ctx context.Context, name string) (io.ReadCloser, error) {
	if v.process.hasCrashed() {
		return nil, errCrashed
	}
	if data, ok := v.process.writtenData.Load(objectKey{v.memoryStore, name}); ok {
		return io.NopCloser(bytes.NewReader(data.([]byte))), nil
	}
	body, err := v.selectStore(name).Get(ctx, name)
	switch fault := v.process.storeFault; {
	case err != nil || !fault.appliesTo(name, false):
		return body, err
	case fault.kind == truncatedObject:
		return io.NopCloser(bytes.NewReader(fault.corruptData(Must(io.ReadAll(body))))), nil
	}
	return nil, store.ErrNotFound
}

// sizedStoreView is a view whose listing has sizes, as those of a directory and S3 do.
type sizedStoreView struct{ storeView }

func (v sizedStoreView) ListSizes(ctx context.Context, dir string, visit func(name string, size int64)) error {
	names, err := v.List(ctx, dir)
	v.mu.Lock()
	defer v.mu.Unlock()
	for _, name := range names {
		visit(name, int64(len(v.objects[name])))
	}
	return err
}

func (v storeView) List(ctx context.Context, dir string) ([]string, error) {
	if v.process.hasCrashed() {
		return nil, errCrashed
	}
	return v.selectStore(dir).List(ctx, dir)
}
