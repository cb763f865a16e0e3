package v1_test

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/gateway/internal/commit"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ingest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
	"github.com/verifuzzy/verifuzzy/gateway/ledger/embedded"
	"github.com/verifuzzy/verifuzzy/gateway/store"
)

func TestUpgradeKeepsEveryFixture(t *testing.T) {
	for _, name := range fixtureNames {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m := openFixture(t, name)
			assertFormat1(m)
			if plan := Must(m.Upgrade(m.Ctx, gateway.UpgradeOptions{})); plan.Rewritten != len(readExpectation(name).Documents) {
				t.Errorf("plan: %+v", plan)
			}
			assertUpgraded(m, name)
			assertNoChange(m, nil, func() { m.NoError(tryUpgrade(m)) })
			m.NoError(os.RemoveAll(filepath.Join(m.Home, "repository")))
			assertDocuments(m.OpenAgain(), name)

			// Each of these builds the index again.
			m.NoError(m.Compact(m.Ctx))
			m.NoError(m.Rekey(m.Ctx))
			assertUpgraded(m, name)
			m.MustAdd(Texts{"added": "zeppelin"})
			m.AssertFinds("zeppelin", "added")
		})
	}
}

func TestUpgradeKeepsTheLogAndTheTexts(t *testing.T) {
	m := openFixture(t, "lexicon")
	m.NoError(os.RemoveAll(filepath.Join(m.Home, "repository")))
	m.NoError(tryUpgrade(m))
	log := Must(m.Log(m.Ctx, 0))
	if count := len(log.Updates); count != 8 || log.Updates[0].Kind != "create" || log.Updates[count-1].Kind != "upgrade" || len(log.Receipts) != 1 {
		t.Errorf("log: %+v", log)
	}
	var text strings.Builder
	if m.NoError(m.GetText(m.Ctx, "page.html", &text)); strings.TrimSpace(text.String()) != "Secure protocols" {
		t.Errorf("the page's text is %q", &text)
	}
}

// Format 2 has tokens that format 1 lacks, and they must not pass for removed keywords.
func TestUpgradeTellsRemovedKeywordsFromNewTokens(t *testing.T) {
	m := openFixture(t, "heads")
	m.NoError(tryUpgrade(m))
	Must(m.Reindex(m.Ctx, gateway.ReindexOptions{}))
	for _, query := range []string{"1,250.00", "3400", "camel", "overdue", "usa", "notes", `"to camelCase"`} {
		m.AssertFinds(query, "notes/b.txt")
	}
	m.AssertFinds("invoice OR invoices")
}

func TestUpgradeKeepsVersionsUnlessToldNotTo(t *testing.T) {
	for noVersions, expected := range map[bool]int{false: 2, true: 1} {
		m := openFixture(t, "small")
		Must(m.Upgrade(m.Ctx, gateway.UpgradeOptions{NoVersions: noVersions}))
		m.MustAdd(Texts{"a": "withdrawn again"})
		if d := Must(m.Stat(m.Ctx, "a")); d.Versions != expected || m.MustGetStatus().KeepsVersions == noVersions {
			t.Errorf("with NoVersions %v: %+v", noVersions, d)
		}
		m.AssertFinds("withdrawn urgent", "a")
	}
}

func TestUpgradeWithAFaultAtEveryWriteStep(t *testing.T) {
	for name, isTransient := range map[string]bool{"small": false, "updated": true, "bucket": false, "recovered": false} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			RunAtEveryWrite(t, func(t *testing.T, injector *FaultInjector) {
				injector.Transient = isTransient
				victim := injector.Open(t, CopyDir(t, filepath.Join(fixtureDir, name)))
				err := tryUpgrade(victim)
				m := victim.Reopen()
				if name == "small" {
					assertDocuments(RecoverFromStore(t, m.ReadKeyFile(), CopyDir(t, getStoreDir(m))), name)
				}
				if err == nil {
					assertDocuments(m, name)
				}
				if m.NoError(tryUpgrade(m)); name == "recovered" {
					assertUpgraded(m, name, partialObjectNote)
				} else {
					assertUpgraded(m, name)
				}
			})
		})
	}
}

func TestUpgradeOfALargerCollectionKilledMidway(t *testing.T) {
	t.Parallel()
	for failAt := int32(1); ; failAt += 13 {
		victim := (&FaultInjector{FailAt: failAt, AppliesWrite: failAt%2 == 0}).Open(t, CopyDir(t, filepath.Join(fixtureDir, "lexicon")))
		err := tryUpgrade(victim)
		m := victim.Reopen()
		m.NoError(tryUpgrade(m))
		if assertUpgraded(m, "lexicon"); err == nil {
			return
		}
	}
}

// interruptUpgrade kills an upgrade of m at a write, and returns the paths of its copies.
func interruptUpgrade(m *Member, failAt int32) (copies []string) {
	m.T.Helper()
	if tryUpgrade((&FaultInjector{FailAt: failAt}).Open(m.T, m.Home)) == nil {
		m.T.Fatal("the upgrade was not interrupted")
	}
	assertFormat1(m)
	originals := listOriginals(m.T, getStoreDir(m))
	return slices.DeleteFunc(ListObjects(m.T, getStoreDir(m), "documents"), func(path string) bool { return slices.Contains(originals, path) })
}

// countDocumentPuts reopens m, and counts the document objects that it writes.
func countDocumentPuts(m *Member, count *atomic.Int32) *Member {
	return m.Reopen(WithStoreHook(func(method, name string) error {
		if method == "Put" && strings.Contains(name, "/documents/") {
			count.Add(1)
		}
		return nil
	}))
}

func TestUpgradeResumes(t *testing.T) {
	m := openFixture(t, "lexicon")
	originalCount, copies := len(listOriginals(t, getStoreDir(m))), interruptUpgrade(m, 40)
	m.FlipBit(copies[0], 5)
	m.RemoveFiles(copies[1])

	var putCount atomic.Int32
	m = countDocumentPuts(m, &putCount)
	m.NoError(tryUpgrade(m))
	if assertUpgraded(m, "lexicon"); int(putCount.Load()) > originalCount/2 {
		t.Errorf("the second run wrote %d objects, and there are %d", putCount.Load(), originalCount)
	}
}

func TestUpgradeRecordsTitlesAndWarningsAcrossAnInterruption(t *testing.T) {
	m := openFixture(t, "small").Reopen(WithStoreHook(func(method, name string) error {
		if method == "Put" && !strings.Contains(name, "/documents/") {
			return io.ErrShortWrite
		}
		return nil
	}))
	AssertErrorIs(t, tryUpgrade(m), io.ErrShortWrite)
	journals := m.ListFiles("", ".journal")
	if len(journals) != 1 {
		t.Fatalf("journals: %q", journals)
	}
	if journal := Must(os.ReadFile(journals[0])); bytes.Contains(journal, []byte("Moorings")) || bytes.Contains(journal, fmt.Appendf(nil, "%x", "Moorings")) {
		t.Error("the journal shows a title")
	}
	var putCount atomic.Int32
	m = countDocumentPuts(m, &putCount)
	m.NoError(tryUpgrade(m))
	unread, title := Must(m.Stat(m.Ctx, "mail.pst")).Unread, Must(m.Stat(m.Ctx, "page.html")).Title
	if !strings.Contains(unread, "PST") || title != "Moorings" || putCount.Load() != 0 {
		t.Errorf("unread %q and title %q, after %d more uploads", unread, title, putCount.Load())
	}
}

// applyOldRelease does to m's ledger and store what the old release did to make the named
// fixture from it. A compaction also deletes the objects that no head references.
func applyOldRelease(m *Member, name string, isCompacted bool) {
	source := filepath.Join(fixtureDir, name)
	old := slices.Concat(listOriginals(m.T, getStoreDir(m)), ListObjects(m.T, getStoreDir(m), "manifests"))
	if isCompacted {
		old = FindFiles(m.T, getStoreDir(m), "")
	}
	for _, path := range old {
		_ = os.Remove(path) // the upgrade may be running
	}
	Must(0, os.CopyFS(getStoreDir(m), os.DirFS(filepath.Join(source, "store"))))
	Must(0, os.WriteFile(m.GetLedgerPath()+".new", Must(os.ReadFile(filepath.Join(source, "ledger.db"))), 0o600))
	Must(0, os.Rename(m.GetLedgerPath()+".new", m.GetLedgerPath()))
}

func TestUpgradeAfterItsCopiesWereCompactedAway(t *testing.T) {
	m := openFixture(t, "small")
	interruptUpgrade(m, 3)
	m.NoError(m.Close())
	applyOldRelease(m, "heads", true)
	m = m.OpenAgain()
	m.NoError(tryUpgrade(m))
	assertUpgraded(m, "heads")
}

// A reopeningLedger opens the ledger's file for each call, so that a test can replace it.
type reopeningLedger struct {
	ledger.Ledger
	path string
}

func (l reopeningLedger) Evaluate(ctx context.Context, peer int, call ledger.Call) ([]byte, error) {
	opened := Must(embedded.Open(l.path, "a"))
	defer opened.Close() //nolint:errcheck // it was only read
	return opened.Evaluate(ctx, peer, call)
}

func (l reopeningLedger) Submit(ctx context.Context, call ledger.Call) ([]byte, error) {
	opened := Must(embedded.Open(l.path, "a"))
	reply, err := opened.Submit(ctx, call)
	return reply, cmp.Or(err, opened.Close())
}

func TestUpgradeOvertakenByAnOldRelease(t *testing.T) {
	for name, isCompacted := range map[string]bool{"updated": false, "heads": true} {
		for _, moment := range []string{"copy", "commit"} {
			t.Run(name+" before the "+moment, func(t *testing.T) {
				m := openFixture(t, "small")
				overtake := sync.OnceFunc(func() { applyOldRelease(m, name, isCompacted) })
				upgrader := Must(gateway.Open(m.Ctx, m.Home, gateway.WrapLedger(func(inner ledger.Ledger) ledger.Ledger {
					return m.Interceptor.Wrap(reopeningLedger{inner, m.GetLedgerPath()})
				}), WithStoreHook(func(_, object string) error {
					if moment == "copy" && strings.Contains(object, "/documents/") {
						overtake()
					}
					return nil
				})))
				m.RunBeforeCall(wire.FnCommit, overtake)
				_, err := upgrader.Upgrade(m.Ctx, gateway.UpgradeOptions{})
				m.NoError(errors.Join(err, upgrader.Close()))
				assertUpgraded(m.Reopen(), name)
			})
		}
	}
}

func TestUpgradeOvertakenByAnotherUpgrade(t *testing.T) {
	m := openFixture(t, "small")
	other := openEmbeddedMember(m, "small", "a")
	m.RunBeforeCall(wire.FnCommit, func() { other.NoError(tryUpgrade(other)) })
	m.NoError(tryUpgrade(m))
	assertUpgraded(m, "small")
}

func TestUpgradeOvertakenByAnotherUpgradeWhileReading(t *testing.T) {
	m := openFixture(t, "small")
	other := openEmbeddedMember(m, "small", "a")
	overtake := sync.OnceValue(func() error { return tryUpgrade(other) })
	m = m.Reopen(WithStoreHook(func(_, name string) error {
		if strings.Contains(name, "/documents/") {
			return overtake()
		}
		return nil
	}))
	m.NoError(tryUpgrade(m))
	assertUpgraded(m, "small")
}

func TestUpgradeKeepsTheKeywordLimit(t *testing.T) {
	m := openFixture(t, "limit")
	m.NoError(tryUpgrade(m))
	m.AssertFinds("apple OR fig")
	m.AssertFinds("empty", "empty")
	if status := m.MustGetStatus(); status.MaxKeywords != 2 || status.Unread != 3 || !strings.Contains(Must(m.Stat(m.Ctx, "a")).Unread, "limit is 2") {
		t.Errorf("status: %+v", status)
	}
}

func TestUpgradeIntoSeveralSegments(t *testing.T) {
	for name, recordCount := range map[string]int{"lexicon": 7, "limit": 1} {
		m := openFixture(t, name)
		GetComponent[*ingest.Ingester](m.Collection).SetPackRecords(recordCount)
		GetComponent[*commit.Writer](m.Collection).SetPartPages(1)
		m.NoError(tryUpgrade(m))
		assertUpgraded(m.OpenAgain(), name)
		updates := slices.DeleteFunc(Must(m.Log(m.Ctx, 0)).Updates, func(u gateway.Update) bool { return u.Kind != "upgrade" })
		if segmentCount := m.MustGetStatus().Segments; segmentCount < 3 || len(updates) != 1 {
			t.Errorf("%d segments from the updates %+v", segmentCount, updates)
		}
	}
}

func TestUpgradeMakesDocumentsReadableWithoutManifests(t *testing.T) {
	for _, name := range []string{"lexicon", "bucket"} {
		m := openFixture(t, name)
		m.NoError(tryUpgrade(m))
		dir := CopyDir(t, getStoreDir(m))
		m.RemoveFiles(ListObjects(t, dir, "manifests")...)
		recovered := RecoverFromStore(t, m.ReadKeyFile(), dir)
		recovered.AssertContents(m.ReadContents())
		for _, d := range readExpectation(name).Documents {
			if added := Must(recovered.Stat(m.Ctx, d.Name)).Added; !added.Equal(d.Added) {
				t.Errorf("%s was added at %v, and is recovered with %v", d.Name, d.Added, added)
			}
		}
		recovered.AssertNoFaults()
	}
}

func TestUpgradeReadsALostManifestFromTheLocalRepository(t *testing.T) {
	m := openFixture(t, "small")
	m.RemoveFiles(ListObjects(t, getStoreDir(m), "manifests")...)
	m.NoError(tryUpgrade(m))
	assertUpgraded(m, "small")
}

func TestUpgradeWithADamagedObjectLosesNothing(t *testing.T) {
	for size, name := range map[int]string{sizeOfA: `"a"`, sizeOfPageText: "page.html"} {
		m := openFixture(t, "small")
		path := locateObject(m, size)
		m.FlipBit(path, 5)
		assertPresent := WatchForDeletion(t, getStoreDir(m))
		err := tryUpgrade(m)
		AssertVerificationError(t, err, name)
		AssertVerificationError(t, err, "recover")
		assertPresent()
		assertFormat1(m)
		m.FlipBit(path, 5)
		m.NoError(tryUpgrade(m))
		assertUpgraded(m, "small")
	}
}

func TestUpgradeWithCorruptWritesLosesNoOriginal(t *testing.T) {
	for _, kind := range []string{"documents", "manifests"} {
		m := openFixture(t, "small").Reopen(WithCorruptWrites(kind, math.MaxInt32))
		assertPresent := WatchForDeletion(t, getStoreDir(m))
		AssertVerificationError(t, tryUpgrade(m), "as it was written")
		assertPresent()
		assertFormat1(m)

		m = m.Reopen(WithCorruptWrites(kind, 1))
		m.NoError(tryUpgrade(m))
		assertUpgraded(m, "small")
		assertConverted(RecoverFromStore(t, m.ReadKeyFile(), CopyDir(t, getStoreDir(m))), "small")
	}
}

// withSpuriousNotFound fails count Gets in a row, from the one with this number, and sets isReached.
func withSpuriousNotFound(first, count int32, isReached *atomic.Bool) gateway.Option {
	var getCount atomic.Int32
	return WithStoreHook(func(method, _ string) error {
		if method != "Get" {
			return nil
		}
		if number := getCount.Add(1); number < first || number-first >= count {
			return nil
		}
		isReached.Store(true)
		return store.ErrNotFound
	})
}

func TestUpgradeWithASpuriousNotFoundAtEveryRead(t *testing.T) {
	t.Parallel()
	for _, count := range []int32{1, math.MaxInt32} {
		for first, isReached := int32(1), new(atomic.Bool); first == 1 || isReached.Swap(false); first++ {
			m := openFixture(t, "small").Reopen(withSpuriousNotFound(first, count, isReached))
			if err := tryUpgrade(m); err != nil && count == 1 {
				t.Errorf("with read %d not found once: %v", first, err)
			}
			m = m.Reopen()
			m.NoError(tryUpgrade(m))
			assertUpgraded(m, "small")
		}
	}
}

func TestUpgradeWritesNothingToAnEmptyMountPoint(t *testing.T) {
	m := openFixture(t, "small")
	RestoreDir(t, getStoreDir(m), t.TempDir())
	assertNoChange(m, nil, func() { AssertErrorContains(t, tryUpgrade(m), gateway.ErrNoCollection, "mounted") })
}

func TestUpgradeRefusesAnAlteredHead(t *testing.T) {
	m := openFixture(t, "small")
	m.NoError(os.RemoveAll(filepath.Join(m.Home, "repository")))
	assertNoChange(m, func(_ int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
		reply, err := next()
		if call.Function == wire.FnHead {
			reply[len(reply)-1] ^= 1
		}
		return reply, err
	}, func() { AssertVerificationError(t, tryUpgrade(m), "MAC") })
}

func TestUpgradeNeedsAnOwner(t *testing.T) {
	m := openFixture(t, "small")
	for _, identity := range []string{"b", "d"} {
		other := openEmbeddedMember(m, "small", identity)
		assertNoChange(m, nil, func() { AssertErrorIs(t, tryUpgrade(other), gateway.ErrDenied) })
	}
	assertFormat1(m)
}

func TestUpgradeDryRun(t *testing.T) {
	m := openFixture(t, "lexicon")
	var dry *gateway.Plan
	assertNoChange(m, nil, func() { dry = Must(m.Upgrade(m.Ctx, gateway.UpgradeOptions{DryRun: true})) })
	assertFormat1(m)
	objectCount := len(m.ListFiles("store", ""))
	if plan := Must(m.Upgrade(m.Ctx, gateway.UpgradeOptions{})); !reflect.DeepEqual(plan, dry) || dry.Rewritten != len(m.ReadContents()) || dry.Objects != objectCount {
		t.Errorf("of %d objects, the dry run said %+v, and the upgrade %+v", objectCount, dry, plan)
	}
}

func TestUpgradeChecksTheChaincodeFirst(t *testing.T) {
	m := openFixture(t, "lexicon")
	for _, dryRun := range []bool{false, true} {
		assertNoChange(m, func(_ int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
			if call.Function == wire.FnFormat {
				return nil, errors.New("unknown function")
			}
			return next()
		}, func() {
			_, err := m.Upgrade(m.Ctx, gateway.UpgradeOptions{DryRun: dryRun})
			AssertErrorContains(t, err, gateway.ErrOlderFormat, "chaincode")
		})
	}
}

func getError(_ any, err error) error { return err }

func TestEveryOtherCallNamesUpgrade(t *testing.T) {
	for _, fixture := range []string{"small", "heads"} {
		m := openFixture(t, fixture)
		ctx, name := m.Ctx, "a"
		for call, run := range map[string]func() error{
			"Add":         func() error { return m.TryAdd(Texts{"new": "text"}) },
			"Search":      func() error { return getError(m.Search(ctx, "secure", gateway.SearchOptions{})) },
			"List":        func() error { return getError(m.List(ctx)) },
			"Get":         func() error { return m.Get(ctx, name, io.Discard) },
			"Log":         func() error { return getError(m.Log(ctx, 0)) },
			"Tag":         func() error { return m.Tag(ctx, name, "word") },
			"Remove":      func() error { return m.Remove(ctx, name) },
			"Versions":    func() error { return getError(m.Versions(ctx, name)) },
			"GetVersion":  func() error { return m.GetVersion(ctx, name, 1, io.Discard) },
			"Restore":     func() error { return m.Restore(ctx, name, 0) },
			"Trash":       func() error { return m.Trash(ctx, name) },
			"ListTrash":   func() error { return getError(m.ListTrash(ctx)) },
			"Erase":       func() error { return getError(m.Erase(ctx, gateway.EraseOptions{Version: 1}, name)) },
			"Prune":       func() error { return getError(m.Prune(ctx, gateway.PruneOptions{Before: time.Now(), DryRun: true})) },
			"Reindex":     func() error { return getError(m.Reindex(ctx, gateway.ReindexOptions{})) },
			"Check":       func() error { return getError(m.Check(ctx)) },
			"Compact":     func() error { return m.Compact(ctx) },
			"Rekey":       func() error { return m.Rekey(ctx) },
			"Repair":      func() error { return getError(m.Repair(ctx, gateway.RepairOptions{})) },
			"Backup":      func() error { return getError(m.Backup(ctx, t.TempDir(), gateway.BackupOptions{})) },
			"MakePrivate": func() error { return m.MakePrivate(ctx) },
			"Delete":      func() error { return getError(m.Delete(ctx, m.ReadRawKeys().Name, gateway.DeleteOptions{})) },
			"ExportKey":   func() error { return m.ExportKey(ctx, io.Discard, AgeIdentity.Recipient()) },
		} {
			assertNoChange(m, nil, func() {
				if err := run(); !errors.Is(err, gateway.ErrOlderFormat) || !strings.Contains(err.Error(), "upgrade") {
					t.Errorf("%s on %s: %v", call, fixture, err)
				}
			})
		}
	}
}

func TestNewerFormatIsRefusedByName(t *testing.T) {
	for _, file := range []string{"key", "config.json"} {
		m := openFixture(t, "lexicon")
		path := filepath.Join(m.Home, file)
		data := bytes.ReplaceAll(Must(os.ReadFile(path)), []byte(" "), nil)
		m.NoError(os.WriteFile(path, bytes.Replace(data, []byte(`"format":1`), []byte(`"format":3`), 1), 0o600))
		AssertErrorContains(t, getError(gateway.Open(m.Ctx, m.Home)), gateway.ErrNewerFormat, file+" has format 3")
	}
	m := openFixture(t, "lexicon")
	m.Interceptor.SetHook(func(_ int, _ ledger.Call, next func() ([]byte, error)) ([]byte, error) {
		return append([]byte{3}, Must(next())[1:]...), nil
	})
	AssertErrorIs(t, getError(m.List(m.Ctx)), gateway.ErrNewerFormat)
}
