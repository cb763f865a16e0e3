// Package endtoend takes a collection through its whole life, by the command and by
// the Go API, on each set-up of the Fabric network that the other tests do not use.
// With VERIFUZZY_NETWORK_SETUP, it runs on that set-up instead.
//
// The go command's test cache does not see what is built: pass -count=1.
package endtoend

import (
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"github.com/verifuzzy/verifuzzy/internal/fabrictest"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestSetups(t *testing.T) {
	if !fabrictest.Available() {
		t.Skip(fabrictest.Missing)
	}
	program := filepath.Join(t.TempDir(), "verifuzzy")
	if out, err := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", program, "../../client/verifuzzy").CombinedOutput(); err != nil {
		t.Fatalf("building the command: %v\n%s", err, out)
	}
	setups := []fabrictest.Option{fabrictest.SlowBlocks, fabrictest.ThreeOrgs, fabrictest.BFT}
	if chosen := os.Getenv("VERIFUZZY_NETWORK_SETUP"); chosen != "" {
		setups = []fabrictest.Option{fabrictest.Option(chosen)}
	}
	for _, setup := range setups {
		t.Run(string(setup), func(t *testing.T) {
			t.Parallel()
			n := fabrictest.New(t, 2, setup)
			byCommand := func(t *testing.T) client { return &command{t.Context(), program, t.TempDir(), t.TempDir} }

			// Both spend most of their time waiting for blocks.
			var lives sync.WaitGroup
			lives.Go(func() { t.Run("command", func(t *testing.T) { live(t, n, byCommand) }) })
			lives.Go(func() { t.Run("api", func(t *testing.T) { live(t, n, byAPI) }) })
			lives.Wait()

			for _, node := range spareNodes(n) {
				t.Run("without "+node, func(t *testing.T) { liveWithout(t, n, node, byCommand) })
			}
		})
	}
}
