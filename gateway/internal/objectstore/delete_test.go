package objectstore

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

type fixedState struct {
	Snapshot
	head *wire.Head
}

func (s fixedState) Ref() wire.HeadRef  { return s.head.Ref() }
func (s fixedState) Generation() uint32 { return s.head.Generation }

func TestDeletionRule(t *testing.T) {
	earlier, current := &wire.Head{Seq: 1}, &wire.Head{Seq: 2, Generation: 1}
	state, durable := fixedState{head: current}, Durable{HeadCopy{HeadRef: current.Ref(), Name: "head"}}
	for name, c := range map[string]struct {
		evidence   Evidence
		referenced bool
		expected   []Provenance
	}{
		"no durable head":         {Evidence{Snapshot: state, UploadedAt: earlier}, false, []Provenance{NeverOffered}},
		"another head is durable": {Evidence{Durable: durable, Snapshot: fixedState{head: earlier}}, false, []Provenance{NeverOffered}},
		"referenced":              {Evidence{Durable: durable, Snapshot: state, UploadedAt: earlier}, true, []Provenance{NeverOffered}},
		"unknown generation":      {Evidence{Durable: durable, Snapshot: state}, false, []Provenance{NeverOffered, Superseded}},
		"current generation":      {Evidence{Durable: durable, Snapshot: state, UploadedAt: current}, false, []Provenance{NeverOffered, Superseded}},
		"ended generation":        {Evidence{Durable: durable, Snapshot: state, UploadedAt: earlier}, false, []Provenance{NeverOffered, Superseded, OwnUpload, Redundant}},
	} {
		for provenance := Unknown; provenance <= Redundant; provenance++ {
			if got := mayDelete(c.evidence, provenance, c.referenced); got != slices.Contains(c.expected, provenance) {
				t.Errorf("%s: mayDelete is %v for provenance %d", name, got, provenance)
			}
		}
	}
}

func TestOnlyOneCallDeletesFromTheStore(t *testing.T) {
	paths, err := filepath.Glob("*.go")
	callCount := 0
	for _, path := range paths {
		if source, _ := os.ReadFile(path); !strings.HasSuffix(path, "_test.go") {
			callCount += strings.Count(string(source), "store.Delete(")
		}
	}
	if callCount != 1 || err != nil {
		t.Errorf("the package has %d calls of store.Delete, expected only the one behind mayDelete: %v", callCount, err)
	}
}
