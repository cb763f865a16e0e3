package fabrictest

import (
	"os"
	"strings"
	"sync"
	"testing"
)

// A Shared is one network for all the tests of a package, started on first use.
// It has the options in VERIFUZZY_NETWORK_SETUP.
type Shared struct {
	Users int // in each organisation

	once    sync.Once
	network *Network
	err     error
}

// Get returns the network, or skips the test if Fabric's binaries are missing.
func (s *Shared) Get(t testing.TB) *Network {
	t.Helper()
	if !Available() {
		t.Skip(Missing)
	}
	s.once.Do(func() { s.network, s.err = Start(s.Users) })
	if s.err != nil {
		t.Fatal(s.err)
	}
	return s.network
}

// Parallel lets a test run beside others if the network will have SlowBlocks, where
// tests mostly wait. The test must not stop a node, or call t.Parallel itself.
func (*Shared) Parallel(t *testing.T) {
	if strings.Contains(os.Getenv(setupVariable), string(SlowBlocks)) {
		t.Parallel()
	}
}

// Close takes the network down, if it was started.
func (s *Shared) Close() error {
	if s.network == nil {
		return nil
	}
	return s.network.Close()
}
