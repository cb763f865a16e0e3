package simulation_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"sync"
)

// storeFaultKind is a way in which a store misbehaves without returning an error.
type storeFaultKind int

const (
	noStoreFault    storeFaultKind = iota
	flippedWrite                   // one Put stores a flipped bit
	truncatedWrite                 // one Put stores half of its bytes
	corruptWrites                  // every Put from then on stores a flipped bit
	spurious404                    // one Get reports a stored object as missing
	persistent404                  // every Get of one object does, until the process ends
	truncatedObject                // every Get of one object returns half, until the process ends
	storeFaultKindCount
)

// storeFault affects one process, from its Put or Get number callIndex.
type storeFault struct {
	kind      storeFaultKind
	callIndex int

	mu        sync.Mutex
	callCount int
	target    string
	triggered bool
}

func newStoreFault(r *rand.Rand) *storeFault {
	return &storeFault{kind: 1 + storeFaultKind(r.IntN(int(storeFaultKindCount)-1)), callIndex: 1 + r.IntN(10)}
}

func (f *storeFault) String() string {
	if f == nil {
		return "none"
	}
	return fmt.Sprintf("%d on %q", f.kind, f.target)
}

// isPersistent reports whether the fault outlasts a retry, and so may fail a command.
func (f *storeFault) isPersistent() bool {
	return f != nil && f.triggered && (f.kind == corruptWrites || f.kind >= persistent404)
}

// appliesTo counts a call, and reports whether the fault applies to it.
func (f *storeFault) appliesTo(name string, isPut bool) bool {
	if f == nil || isPut != (f.kind <= corruptWrites) {
		return false
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.callCount++; f.callCount == f.callIndex {
		f.target, f.triggered = name, true
		return true
	}
	return f.triggered && (f.kind == corruptWrites || f.kind >= persistent404 && name == f.target)
}

// corruptData returns data truncated, or with one bit flipped.
func (f *storeFault) corruptData(data []byte) []byte {
	if f.kind == truncatedWrite || f.kind == truncatedObject || len(data) == 0 {
		return data[:len(data)/2]
	}
	data = bytes.Clone(data)
	data[len(data)/2] ^= 1
	return data
}

// addStoreFault gives one process in three a fault of the store.
func (s *simulator) addStoreFault(p *process) {
	if s.random.IntN(3) == 0 {
		p.storeFault = newStoreFault(s.random)
	}
}

func (s *simulator) countStoreFault(p *process) {
	if f := p.storeFault; f != nil && f.triggered {
		s.events[map[storeFaultKind]string{
			flippedWrite: "corrupt write", truncatedWrite: "corrupt write", corruptWrites: "corrupt write",
			spurious404: "spurious 404", persistent404: "spurious 404", truncatedObject: "truncated object",
		}[f.kind]]++
	}
}
