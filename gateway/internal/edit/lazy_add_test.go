package edit_test

import (
	"fmt"
	"os"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

// A damaged block fails every call that reads it. A listing reads all record blocks, so an
// add that succeeds where the listing fails has not loaded them.
func TestAddOfOneDocumentReadsOnlySomeCatalogBlocks(t *testing.T) {
	const sampleCount = 8
	m, docs := CreateCollection(t, Embedded, gateway.Settings{}), Texts{}
	for i := range 500 {
		docs[fmt.Sprintf("notes/%d.txt", i)] = "word"
	}
	m.MustAdd(docs)
	cachedPath, storedPath := m.ListFiles("repository", ".manifest")[0], m.ListFiles("store", "manifests")[0]
	catalog := Must(os.ReadFile(cachedPath))
	m.NoError(os.Remove(storedPath))
	unreadCount := 0
	for i := 1; i <= sampleCount; i++ {
		m.NoError(os.WriteFile(cachedPath, catalog, 0o600))
		m.FlipBit(cachedPath, i*len(catalog)/(sampleCount+1))
		if _, err := m.OpenAgain().List(t.Context()); err == nil {
			continue
		}
		if _, err := m.OpenAgain().Add(t.Context(), MakeFiles(Texts{fmt.Sprint("new", i): "word"})...); err == nil {
			unreadCount++
		}
	}
	if unreadCount < sampleCount/2 {
		t.Errorf("the add skipped %d of %d damaged blocks, expected at least half", unreadCount, sampleCount)
	}
}
