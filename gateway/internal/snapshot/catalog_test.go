package snapshot_test

import (
	"crypto/sha256"
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

// Searches and adds read a catalog's blocks as they reach them, so any of them can be
// the first to read a corrupt block.
func TestCatalogReadFailureIsAnErrorAndLosesNothing(t *testing.T) {
	t.Parallel()
	m, docs := CreateCollection(t, Embedded, gateway.Settings{}), Texts{}
	for i := range 300 {
		docs[fmt.Sprintf("notes/%d.txt", i)] = fmt.Sprintf("zeppelin number%d of many", i)
	}
	m.MustAdd(docs)
	local, stored := m.ListFiles("repository", ".manifest")[0], m.ListFiles("store", "manifests")[0]
	intact, refused := Must(os.ReadFile(local)), 0
	m.NoError(os.Rename(stored, stored+".away"))
	for fromEnd := 1; fromEnd < len(intact); fromEnd += 4000 {
		m.NoError(os.WriteFile(local, intact, 0o600))
		m.FlipBit(local, fromEnd)
		results, err := m.OpenAgain().Search(t.Context(), "zepelin", gateway.SearchOptions{Sort: gateway.SortDate})
		if err == nil && results.Total != len(docs) {
			t.Errorf("with byte %d damaged, %d documents are found", fromEnd, results.Total)
		}
		_, addErr := m.OpenAgain().Add(t.Context(), MakeFiles(docs)...)
		for _, err := range []error{err, addErr} {
			if err != nil {
				AssertVerificationError(t, err, "missing from the store")
				refused++
			}
		}
	}
	m.NoError(os.Rename(stored+".away", stored))
	if m.OpenAgain().AssertContents(docs); refused < 10 {
		t.Errorf("only %d calls were refused", refused)
	}
}

func TestTransientCatalogFailureCreatesNoDuplicateName(t *testing.T) {
	t.Parallel()
	m, docs := CreateCollection(t, Embedded, gateway.Settings{}), Texts{"z/caf\u00e9": "word"}
	for i := range 600 {
		docs[fmt.Sprintf("notes/%x", sha256.Sum256(fmt.Append(nil, i)))] = "word"
	}
	m.MustAdd(docs)
	local, stored := m.ListFiles("repository", ".manifest")[0], m.ListFiles("store", "manifests")[0]
	intact, refused := Must(os.ReadFile(local)), 0
	for at := 0; at < len(intact)/3; at += 4000 {
		m.NoError(os.WriteFile(local, intact, 0o600))
		m.FlipBit(local, len(intact)-at-1)
		m.NoError(os.Rename(stored, stored+".away"))
		opened, decomposed := m.OpenAgain(), MakeFiles(Texts{"z/cafe\u0301": "word"})
		if _, err := opened.Add(t.Context(), decomposed...); err != nil {
			refused++
		}
		m.NoError(os.Rename(stored+".away", stored))
		Must(opened.Add(t.Context(), MakeFiles(Texts{"z/cafe\u0301": "word"})...))
		if n := opened.MustGetStatus().Documents; n != len(docs) {
			t.Fatalf("with byte %d damaged for a while, there are %d documents", at, n)
		}
	}
	if refused == 0 {
		t.Error("no call was refused")
	}
}

func TestAlteredManifest(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "first"})
	m.FlipBit(m.ListFiles("store", "manifests")[0], 30)
	_, err := m.TryJoin(t.TempDir(), m.MustExportKey(), 0)
	AssertVerificationError(t, err, "manifest of segment")
	if faults := Must(m.Check(m.Ctx)).Faults; len(faults) != 1 || !slices.Equal(faults[0].Documents, []string{"a"}) {
		t.Errorf("faults: %+v", faults)
	}
	m.NoError(m.Compact(m.Ctx))
	m.AssertNoFaults()
	m.JoinAs(0).AssertFinds("first", "a")
}

// A head pairs the salt of a cached manifest with a different digest.
func TestCachedManifestIsBoundToItsDigest(t *testing.T) {
	t.Parallel()
	for _, pin := range []string{"kept", "lost"} {
		t.Run("pin "+pin, func(t *testing.T) {
			m := CreateCollection(t, Embedded, gateway.Settings{})
			m.MustAdd(Texts{"a": "word"})
			head := m.MakeNextHead()
			head.Segments = slices.Clone(head.Segments)
			head.Segments[0].Manifest = wire.Digest{1}
			m.ReadRawKeys().SignHead(head)
			if pin == "lost" {
				m.RemoveFiles(m.ListFiles("repository", "head")...)
				m = m.Reopen()
			}
			for range 2 {
				m.ServeHead(head, 0)
				_, err := m.List(m.Ctx)
				AssertVerificationError(t, err, "segment")
				m = m.Reopen()
			}
			m.AssertFinds("word", "a")
		})
	}
}
