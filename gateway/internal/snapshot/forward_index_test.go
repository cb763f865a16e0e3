package snapshot_test

import (
	"fmt"
	"io"
	"path"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

func TestForwardIndexIsFetchedOnDemand(t *testing.T) {
	t.Parallel()
	var text strings.Builder
	for i := range 3000 {
		fmt.Fprintf(&text, "%d ", i)
	}
	owner, docs := CreateCollection(t, Embedded, gateway.Settings{}), Texts{}
	for i := range 100 {
		docs[fmt.Sprintf("d%02d", i)] = text.String()
	}
	if owner.MustAdd(docs); len(ListObjects(t, owner.GetStoreDir(), "lists")) != 3 {
		t.Fatalf("the lists are %q", ListObjects(t, owner.GetStoreDir(), "lists"))
	}
	assertFetches := func(name string, maxFetches int32, run func(*Member)) {
		t.Helper()
		existing := strings.Join(ListObjects(t, owner.GetStoreDir(), "lists"), "\n")
		var fetchCount atomic.Int32
		run(Connect(t, Embedded, "", func(opts ...gateway.Option) (*gateway.Collection, error) {
			return owner.TryJoin(t.TempDir(), owner.MustExportKey(), 0, opts...)
		}, WithStoreHook(func(method, object string) error {
			// New objects are only read back.
			if method == "Get" && strings.Contains(object, "/lists/") && strings.Contains(existing, path.Base(object)) {
				fetchCount.Add(1)
			}
			return nil
		})))
		if fetchCount.Load() > maxFetches {
			t.Errorf("%s fetches %d forward index objects, expected at most %d", name, fetchCount.Load(), maxFetches)
		}
	}
	assertFetches("a reader", 0, func(m *Member) {
		m.MustSearch(`w17 w29* -qqqq "w1 w2"`, gateway.SearchOptions{Explain: true})
		m.MustSearch("w17", gateway.SearchOptions{Private: true, Limit: gateway.NoLimit})
		m.NoError(m.Get(m.Ctx, "d50", io.Discard))
		Must(m.List(m.Ctx))
		Must(m.Log(m.Ctx, 0))
		m.ReadVersions("d50")
		m.MustGetStatus()
	})
	assertFetches("a new document", 0, func(m *Member) { m.MustAdd(Texts{"new": "w17"}) })
	owner.NoError(owner.Compact(owner.Ctx))
	assertFetches("a removal", 1, func(m *Member) { m.NoError(m.Remove(m.Ctx, "d60")) })
	owner.NoError(owner.Compact(owner.Ctx))
	assertFetches("a tag", 1, func(m *Member) { m.NoError(m.Tag(m.Ctx, "d10", "urgent")) })
	owner.AssertFinds("urgent", "d10")
	owner.AssertNoFaults()
}

func TestLostForwardIndexIsReportedAndRebuilt(t *testing.T) {
	t.Parallel()
	damages := map[string]func(*Member, string){
		"lost":    func(m *Member, path string) { m.RemoveFiles(path) },
		"damaged": func(m *Member, path string) { m.FlipBit(path, 20) },
	}
	remedies := map[string]func(*Member) *Member{
		"compact": func(m *Member) *Member { m.NoError(m.Compact(m.Ctx)); return m },
		"repair":  func(m *Member) *Member { m.MustRepair(); return m },
		"recover": func(m *Member) *Member { return RecoverFromStore(m.T, m.ReadKeyFile(), CopyDir(m.T, m.GetStoreDir())) },
	}
	for how, damage := range damages {
		for name, remedy := range remedies {
			t.Run(how+"/"+name, func(t *testing.T) {
				m := CreateSampleCollection(t)
				expected, lists := m.SnapshotContents(), ListObjects(t, m.GetStoreDir(), "lists")
				for _, path := range lists {
					damage(m, path)
				}
				m = m.Reopen()
				m.AssertSnapshot(expected)
				faults := fmt.Sprint(Must(m.Check(m.Ctx)).Faults)
				for _, path := range lists {
					if !strings.Contains(faults, filepath.Base(path)) {
						t.Errorf("the faults do not name %s: %s", filepath.Base(path), faults)
					}
				}
				AssertVerificationError(t, m.Tag(m.Ctx, "notes/1", "later"), "compact")
				m = remedy(m)
				m.AssertNoFaults()
				m.AssertSnapshot(expected)
				m.NoError(m.Remove(m.Ctx, "notes/1"))
			})
		}
	}
}
