package v1_test

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/gateway/internal/config"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

func TestMain(m *testing.M) { RunTests(m) }

// fixtureDir has collections that old releases made. They are never made again: a change that
// breaks these tests breaks users' data.
const fixtureDir = "../../../testdata/format1"

var fixtureNames = []string{"lexicon", "bucket", "small", "updated", "heads", "rekeyed", "recovered", "empty", "limit", "ocr"}

// openFixture opens a copy of a fixture, without OCR.
func openFixture(t *testing.T, name string) *Member {
	t.Helper()
	home := CopyDir(t, filepath.Join(fixtureDir, name))
	Must(0, os.MkdirAll(filepath.Join(home, "store"), 0o700)) // git keeps no empty directory
	return OpenHome(t, Embedded, home, gateway.WithOCR(false))
}

func getStoreDir(m *Member) string { return filepath.Join(m.Home, "store") }

func tryUpgrade(m *Member) error {
	_, err := m.Upgrade(m.Ctx, gateway.UpgradeOptions{})
	return err
}

// An expectation is what a conversion must keep of a fixture.
type expectation struct {
	Members   map[string]gateway.Role
	Documents []struct {
		Name, Digest string
		Size         int64
		Added        time.Time
		Tags         []string
	}
	Searches map[string][]struct {
		Name, Snippet string
		Tags          []string
		Marks         []struct{ Start, End int }
	}
}

func readExpectation(name string) (e expectation) {
	decodeJSON(Must(os.ReadFile(filepath.Join(fixtureDir, "expected", name+".json"))), &e)
	return e
}

func decodeJSON(data []byte, target any) { Must(0, json.Unmarshal(data, target)) }

// assertDocuments checks that m has the named fixture's documents, with their dates, tags
// and bytes, and gives its search results.
func assertDocuments(m *Member, name string) {
	m.T.Helper()
	expected, actual := readExpectation(name), expectation{}
	searches := map[string][]gateway.Hit{}
	for query := range expected.Searches {
		hits := append([]gateway.Hit{}, m.MustSearch(query, gateway.SearchOptions{Limit: gateway.NoLimit}).Hits...)
		slices.SortFunc(hits, func(a, b gateway.Hit) int { return strings.Compare(a.Name, b.Name) })
		searches[query] = hits
	}
	decodeJSON(Must(json.Marshal(map[string]any{"documents": Must(m.List(m.Ctx)), "searches": searches})), &actual)
	if a, e := fmt.Sprint(actual.Documents), fmt.Sprint(expected.Documents); a != e {
		m.T.Fatalf("the documents are %.2000s, expected %.2000s", a, e)
	}
	for query := range expected.Searches {
		if a, e := fmt.Sprint(actual.Searches[query]), fmt.Sprint(expected.Searches[query]); a != e {
			m.T.Errorf("%s finds %.400s, expected %.400s", query, a, e)
		}
	}
	contents := m.ReadContents()
	for _, d := range expected.Documents {
		if digest := fmt.Sprintf("%x", sha256.Sum256([]byte(contents[d.Name]))); digest != d.Digest {
			m.T.Errorf("%s has the content %q, with digest %s, expected %s", d.Name, contents[d.Name], digest, d.Digest)
		}
	}
}

// assertConverted is assertDocuments, and checks that nothing of format 1 is left in the store.
// Check may note only what contains one of allowedNotes.
func assertConverted(m *Member, name string, allowedNotes ...string) {
	m.T.Helper()
	assertDocuments(m, name)
	for _, note := range m.AssertNoFaults().Notes {
		if !slices.ContainsFunc(allowedNotes, func(allowed string) bool { return strings.Contains(note, allowed) }) {
			m.T.Errorf("check notes %q", note)
		}
	}
	if left := listOriginals(m.T, m.GetStoreDir()); len(left) > 0 {
		m.T.Errorf("objects of format 1 are left: %q", left)
	}
}

// partialObjectNote is check's note of a half-written object, which stays in a recovered store.
const partialObjectNote = "has not arrived whole"

// assertUpgraded is assertConverted, and checks the members.
func assertUpgraded(m *Member, name string, allowedNotes ...string) {
	m.T.Helper()
	assertConverted(m, name, allowedNotes...)
	if status, expected := m.MustGetStatus(), readExpectation(name).Members; status.Format != 2 || !maps.Equal(status.Members, expected) {
		m.T.Errorf("status %+v, expected format 2 and the members %v", status, expected)
	}
}

// listOriginals returns the paths of a store's document objects in format 1.
func listOriginals(t *testing.T, dir string) []string {
	return slices.DeleteFunc(ListObjects(t, dir, "documents"), func(path string) bool { return filepath.Base(filepath.Dir(path)) != "documents" })
}

func assertFormat1(m *Member) {
	m.T.Helper()
	_, err := m.Status(m.Ctx)
	AssertErrorContains(m.T, err, gateway.ErrOlderFormat, "upgrade")
}

// assertNoChange checks that run submits nothing, and changes neither the store, the key nor
// the config. hook, if set, intercepts the ledger's calls.
func assertNoChange(m *Member, hook LedgerHook, run func()) {
	m.T.Helper()
	defer WatchFiles(m.T, getStoreDir(m), filepath.Join(m.Home, "key"), filepath.Join(m.Home, "config.json"))()
	m.Interceptor.SetHook(func(peer int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
		if peer == SubmitPeer {
			m.T.Errorf("%s was submitted", call.Function)
		}
		if hook != nil {
			return hook(peer, call, next)
		}
		return next()
	})
	defer m.Interceptor.SetHook(nil)
	run()
}

// openMemberHome opens a home with the named fixture's key and local repository, as another
// member would have had before the upgrade.
func openMemberHome(t *testing.T, name string, location gateway.Location) *Member {
	home := CopyDir(t, filepath.Join(fixtureDir, name))
	Must(0, config.WriteLocation(home, config.Location(location)))
	return OpenHome(t, Embedded, home)
}

func openEmbeddedMember(owner *Member, name, identity string) *Member {
	return openMemberHome(owner.T, name, gateway.Location{Identity: identity, Ledger: owner.GetLedgerPath(), Store: getStoreDir(owner)})
}

// locateObject returns the path of a format 1 object of m's store whose plaintext has this size.
func locateObject(m *Member, size int) string {
	m.T.Helper()
	for _, path := range listOriginals(m.T, getStoreDir(m)) {
		if Must(os.Stat(path)).Size() == keys.CiphertextSize(int64(size)) {
			return path
		}
	}
	m.T.Fatalf("the store has no object of %d bytes", size)
	return ""
}

// The sizes of objects in the fixture "small".
const (
	sizeOfA        = len("secure protocol withdrawn")
	sizeOfPage     = len("<html><head><title>Moorings</title></head><body><p>secure <b>everywhere</b>")
	sizeOfPageText = 27
)
