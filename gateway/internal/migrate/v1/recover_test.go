package v1_test

import (
	"crypto/aes"
	"crypto/cipher"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"filippo.io/age"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
)

func readFixtureKey(name string) []byte {
	return Must(os.ReadFile(filepath.Join(fixtureDir, name, "key")))
}

func copyFixtureStore(t *testing.T, name string) string {
	return CopyDir(t, filepath.Join(fixtureDir, name, "store"))
}

// recoverInHome closes m, and recovers the collection in its home, on its ledger if that exists.
func recoverInHome(m *Member) (*Member, *gateway.Recovery) {
	m.T.Helper()
	m.NoError(m.Close())
	return MustRecover(m.T, m.Home, m.ReadKeyFile(), gateway.RecoverSettings{Replace: true})
}

// assertRecovered checks m's documents, before and after compact has deleted the originals.
func assertRecovered(m *Member, name string, allowedNotes ...string) {
	m.T.Helper()
	assertDocuments(m, name)
	m.AssertNoFaults()
	m.NoError(m.Compact(m.Ctx))
	assertConverted(m, name, allowedNotes...)
}

func TestRecoverFromKeyAndStoreAlone(t *testing.T) {
	// Without a head, an erased document whose record remains looks like a lost one.
	erased := map[string][]string{"lexicon": {"old.txt"}, "updated": {"mail.pst"}}
	for _, name := range slices.DeleteFunc(slices.Clone(fixtureNames), func(name string) bool { return name == "empty" }) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			settings := MakeRecoverSettings(copyFixtureStore(t, name))
			assertUnchanged, assertPresent := WatchFiles(t, settings.Store), WatchForDeletion(t, filepath.Dir(listOriginals(t, settings.Store)[0]))
			settings.DryRun = true
			dry := Must(TryRecover(t, t.TempDir(), readFixtureKey(name), settings))
			assertUnchanged()

			settings.DryRun = false
			home := t.TempDir()
			outcome := Must(TryRecover(t, home, readFixtureKey(name), settings, gateway.WithOCR(false)))
			if !reflect.DeepEqual(outcome, dry) || outcome.Documents != len(readExpectation(name).Documents) || len(outcome.Salvaged)+outcome.Unnamed > 0 || !slices.Equal(outcome.Lost, erased[name]) {
				t.Errorf("the dry run said %+v, and the recovery %+v", dry, outcome)
			}
			assertPresent()
			assertRecovered(OpenHome(t, Embedded, home), name)
		})
	}
}

func TestRecoverInAHomeThatLostItsLedger(t *testing.T) {
	for _, name := range []string{"lexicon", "updated", "rekeyed"} {
		m := openFixture(t, name)
		m.RemoveFiles(m.GetLedgerPath())
		if err := tryUpgrade(m); err == nil || !strings.Contains(err.Error(), "recover") {
			t.Errorf("the upgrade of %s without a ledger: %v", name, err)
		}
		m, outcome := recoverInHome(m)
		if len(outcome.Salvaged)+len(outcome.Lost) > 0 {
			t.Errorf("%s: %+v", name, outcome)
		}
		assertRecovered(m, name)
	}
}

func TestRecoverReplacesALedgerOnlyIfTold(t *testing.T) {
	m := openFixture(t, "small")
	settings := MakeRecoverSettings(getStoreDir(m))
	settings.Ledger = m.GetLedgerPath()
	assertNoChange(m, nil, func() {
		AssertErrorIs(t, getError(TryRecover(t, t.TempDir(), m.ReadKeyFile(), settings)), gateway.ErrExists)
	})
	settings.Replace = true
	Must(TryRecover(t, t.TempDir(), m.ReadKeyFile(), settings))
	assertRecovered(m, "small")
	assertUpgraded(openEmbeddedMember(m, "small", "d"), "small")
}

// The fixture's store has a.txt and b.txt, and no head. Its ledger predates b.txt.
func TestStaleLedgerDeletesNothingThatRelease1Stored(t *testing.T) {
	m := openFixture(t, "stale-ledger")
	assertNoChange(m, nil, func() { AssertErrorContains(t, tryUpgrade(m), gateway.ErrOutOfStep, "recover") })
	m, outcome := recoverInHome(m)
	if !slices.Equal(outcome.Salvaged, []string{"b.txt"}) {
		t.Errorf("recovery: %+v", outcome)
	}
	m.NoError(m.Compact(m.Ctx))
	m.AssertContents(Texts{"a.txt": "first zebra\n", "b.txt": "second zebra\n"})
}

func TestStaleLedgerBesideAStoreWithHeads(t *testing.T) {
	m := openFixture(t, "small")
	RestoreDir(t, getStoreDir(m), filepath.Join(fixtureDir, "heads", "store"))
	assertNoChange(m, nil, func() { AssertErrorContains(t, tryUpgrade(m), gateway.ErrOutOfStep, "recover") })
	m, _ = recoverInHome(m)
	assertRecovered(m, "heads")
}

func TestRepairOfALedgerFromBeforeTheUpgrade(t *testing.T) {
	m := openFixture(t, "small")
	oldLedger := Must(os.ReadFile(m.GetLedgerPath()))
	m.NoError(tryUpgrade(m))
	m = m.RestoreLedger(oldLedger)
	assertNoChange(m, nil, func() { AssertErrorIs(t, tryUpgrade(m), gateway.ErrOutOfStep) })
	m.MustRepair()
	assertRecovered(m, "small")
}

func TestRecoverAStoreFromBeforeTheUpgrade(t *testing.T) {
	for _, name := range []string{"small", "heads"} {
		m := openFixture(t, name)
		m.NoError(tryUpgrade(m))
		RestoreDir(t, getStoreDir(m), filepath.Join(fixtureDir, name, "store"))
		m, _ = recoverInHome(m)
		assertRecovered(m, name)
	}
}

func TestRecoverWithABadHead(t *testing.T) {
	for damage, apply := range map[string]func(path string) error{
		"missing": os.Remove,
		"empty":   func(path string) error { return os.Truncate(path, 0) },
		"altered": func(path string) error { return os.WriteFile(path, append(Must(os.ReadFile(path)), 0), 0o600) },
	} {
		dir := copyFixtureStore(t, "heads")
		Must(0, apply(ListObjects(t, dir, "heads")[0]))
		m, outcome := MustRecover(t, t.TempDir(), readFixtureKey("heads"), MakeRecoverSettings(dir))
		if len(outcome.Lost) > 0 || !strings.Contains(fmt.Sprint(outcome.Notes), "no intact head") {
			t.Errorf("with the head %s: %+v", damage, outcome)
		}
		assertRecovered(m, "heads")
	}
}

func TestRecoverKeepsADamagedDocumentListed(t *testing.T) {
	for size, name := range map[int]string{sizeOfA: "a", sizeOfPage: "page.html"} {
		for _, isMissing := range []bool{false, true} {
			m := openFixture(t, "small")
			path := locateObject(m, size)
			original := Must(os.ReadFile(path))
			if m.FlipBit(path, 5); isMissing {
				m.RemoveFiles(path)
			}
			AssertVerificationError(t, tryUpgrade(m), "recover")
			m, outcome := recoverInHome(m)
			if !slices.Equal(outcome.Lost, []string{name}) || outcome.Documents != 3 {
				t.Errorf("recovery: %+v", outcome)
			}
			m.NoError(m.Compact(m.Ctx))
			m.NoError(os.WriteFile(path, original, 0o600))
			m.AssertNoFaults()
			Must(m.Reindex(m.Ctx, gateway.ReindexOptions{Unread: true}))
			m.AssertFinds("secure", "a", "page.html")
			if content := m.ReadContents()[name]; len(content) != size {
				t.Errorf("%s has the content %q", name, content)
			}
			m.NoError(m.Remove(m.Ctx, name))
			if left := listOriginals(t, getStoreDir(m)); len(left) > 0 {
				t.Errorf("objects of format 1 are left: %q", left)
			}
		}
	}
}

func TestRecoverExtractsAMissingTextAgain(t *testing.T) {
	m := openFixture(t, "small")
	m.RemoveFiles(locateObject(m, sizeOfPageText))
	m, outcome := recoverInHome(m)
	if unread := Must(m.Stat(m.Ctx, "page.html")).Unread; len(outcome.Lost) > 0 || unread != "" {
		t.Errorf("recovery: %+v; unread %q", outcome, unread)
	}
	assertRecovered(m, "small")
}

// Its objects have no labels, so a lost manifest's documents come back under other names.
func TestRecoverWithManifestsMissing(t *testing.T) {
	for _, name := range []string{"small", "heads"} {
		dir := copyFixtureStore(t, name)
		objectCount := len(listOriginals(t, dir))
		for _, path := range ListObjects(t, dir, "manifests") {
			Must(0, os.Remove(path))
		}
		m, outcome := MustRecover(t, t.TempDir(), readFixtureKey(name), MakeRecoverSettings(dir))
		m.NoError(m.Compact(m.Ctx))
		contents := slices.Collect(maps.Values(m.ReadContents()))
		if len(outcome.Salvaged) != objectCount || len(contents) != objectCount || !slices.Contains(contents, "secure protocol withdrawn") {
			t.Errorf("of %d objects, salvaged %q; recovery: %+v", objectCount, contents, outcome)
		}
	}
}

func TestRepairSalvagesADocumentThatArrivesAfterTheRecovery(t *testing.T) {
	m := openFixture(t, "stale-ledger")
	path := locateObject(m, len("second zebra\n"))
	late := Must(os.ReadFile(path))
	m.RemoveFiles(path)
	m, _ = recoverInHome(m)
	m.NoError(os.WriteFile(path, late, 0o600))
	AssertErrorContains(t, m.Compact(m.Ctx), gateway.ErrOutOfStep, "repair")
	outcome := m.MustRepair()
	m.NoError(m.Compact(m.Ctx))
	m.AssertContents(Texts{"a.txt": "first zebra\n", outcome.Salvaged[0]: "second zebra\n"})
}

// Without its manifest, a text is salvaged as a document, and must not be shared afterwards.
func TestRepairNamesTheDocumentsWhoseManifestArrivesLate(t *testing.T) {
	for _, hasText := range []bool{false, true} {
		m := openFixture(t, "small")
		dir, content := getStoreDir(m), locateObject(m, sizeOfPage)
		late := append(ListObjects(t, dir, "manifests"), content)
		if !hasText {
			late = slices.DeleteFunc(FindFiles(t, dir, ""), func(path string) bool { return path == locateObject(m, len("!BDN1234SM\x00")) })
		}
		saved := CopyDir(t, dir)
		m.RemoveFiles(late...)
		m, outcome := MustRecover(t, t.TempDir(), m.ReadKeyFile(), MakeRecoverSettings(dir))
		for _, path := range late {
			m.NoError(os.WriteFile(path, Must(os.ReadFile(saved+strings.TrimPrefix(path, dir))), 0o600))
		}
		m.MustRepair()
		for _, name := range outcome.Salvaged {
			if _, isUnnamed := m.ReadContents()[name]; isUnnamed {
				m.NoError(m.Remove(m.Ctx, name))
			}
		}
		m.NoError(m.Compact(m.Ctx))
		m.AssertFinds("everywhere", "page.html")
		m.AssertFinds("urgent", "a")
		m.AssertNoFaults()
	}
}

func TestCompactKeepsALateManifestThatNamesSalvagedDocuments(t *testing.T) {
	m := openFixture(t, "stale-ledger")
	dir := copyFixtureStore(t, "stale-ledger")
	m.RemoveFiles(ListObjects(t, dir, "manifests")...)
	m = RecoverFromStore(t, m.ReadKeyFile(), dir)
	m.NoError(m.Compact(m.Ctx))
	copyFixtureObjects(t, "stale-ledger", "manifests", dir)
	AssertErrorContains(t, m.Compact(m.Ctx), gateway.ErrOutOfStep, "repair")
	m.MustRepair()
	m.NoError(m.Compact(m.Ctx))
	m.AssertContents(Texts{"a.txt": "first zebra\n", "b.txt": "second zebra\n"})
}

// copyFixtureObjects copies the named fixture's objects of one kind to the store in dir.
func copyFixtureObjects(t *testing.T, name, kind, dir string) {
	source := filepath.Join(fixtureDir, name, "store")
	for _, path := range ListObjects(t, source, kind) {
		Must(0, os.WriteFile(dir+strings.TrimPrefix(path, source), Must(os.ReadFile(path)), 0o600))
	}
}

// The fixture "heads" continues "updated", and adds twin, which has the bytes of a.
func TestLateDocumentWithTheBytesOfAnotherIsSalvaged(t *testing.T) {
	m := RecoverFromStore(t, readFixtureKey("updated"), copyFixtureStore(t, "updated"))
	copyFixtureObjects(t, "heads", "documents", m.GetStoreDir())
	copyFixtureObjects(t, "heads", "manifests", m.GetStoreDir())
	if outcome := m.MustRepair(); !slices.Equal(outcome.Salvaged, []string{"notes/b.txt", "twin"}) {
		t.Errorf("repair: %+v", outcome)
	}
	m.NoError(m.Compact(m.Ctx))
	assertDocuments(m, "heads")
}

// The fixture "updated" continues "small", and changes the keywords of a.
func TestStaleLedgerNamesTheDocumentsWithOtherKeywords(t *testing.T) {
	var notices NoticeRecorder
	m := openFixture(t, "small").Reopen(notices.Option())
	copyFixtureObjects(t, "updated", "manifests", getStoreDir(m))
	Must(m.Upgrade(m.Ctx, gateway.UpgradeOptions{DryRun: true}))
	const expected = `gives "a" other tags or keywords`
	if _, outcome := recoverInHome(m); !notices.Contains(expected) || !strings.Contains(fmt.Sprint(outcome.Notes), expected) {
		t.Errorf("the upgrade's notices are %q, and the recovery's notes %q", notices.Messages, outcome.Notes)
	}
}

// The text is salvaged as a document before its manifest and its file arrive.
func TestSalvagedDocumentsShareNoObject(t *testing.T) {
	m := openFixture(t, "small")
	dir, saved := getStoreDir(m), CopyDir(t, getStoreDir(m))
	text := locateObject(m, sizeOfPageText)
	late := slices.DeleteFunc(FindFiles(t, dir, ""), func(path string) bool { return path == text })
	m.RemoveFiles(late...)
	m, outcome := MustRecover(t, t.TempDir(), m.ReadKeyFile(), MakeRecoverSettings(dir))
	if len(outcome.Salvaged) != 1 {
		t.Fatalf("recovery: %+v", outcome)
	}
	for _, path := range late {
		m.NoError(os.WriteFile(path, Must(os.ReadFile(saved+strings.TrimPrefix(path, dir))), 0o600))
	}
	m.MustRepair()
	m.NoError(m.Remove(m.Ctx, outcome.Salvaged...))
	assertRecovered(m, "small")
}

// A format1Recipient encrypts an object as release 1 did.
type format1Recipient struct{ key []byte }

func (r format1Recipient) Wrap(fileKey []byte) ([]*age.Stanza, error) {
	return []*age.Stanza{{Type: "verifuzzy-1", Body: Must(cipher.NewGCMWithRandomNonce(Must(aes.NewCipher(r.key)))).Seal(nil, nil, fileKey, nil)}}, nil
}

// The objects are too large for a fixture, and so have no manifest.
func TestRecoverLargeDocuments(t *testing.T) {
	t.Parallel()
	noise := make([]byte, 9<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	m := openFixture(t, "small")
	dir := filepath.Dir(locateObject(m, sizeOfA))
	key, added := keys.Key(m.ReadRawKeys().Key), Texts{}
	for i, content := range []string{string(noise), strings.Repeat("streamed text\n", 700_000) + "finale"} {
		id := fmt.Sprintf("%032x", i)
		recipient := format1Recipient{key.Derive("object", []byte(filepath.Base(filepath.Dir(dir))+"/documents/"+id))}
		m.NoError(os.WriteFile(filepath.Join(dir, id), Must(io.ReadAll(Must(age.EncryptReader(strings.NewReader(content), recipient)))), 0o600))
		added["recovered/"+id] = content
	}
	m, outcome := recoverInHome(m)
	m.NoError(m.Compact(m.Ctx))
	contents := m.ReadContents()
	for name, content := range added {
		if contents[name] != content || len(outcome.Salvaged) != len(added) {
			t.Errorf("%s has %d bytes, expected %d; recovery: %+v", name, len(contents[name]), len(content), outcome)
		}
	}
	m.AssertFinds("stremed finale", fmt.Sprintf("recovered/%032x", 1))
	m.AssertNoFaults()
}

func TestRecoverKilledAtEveryWriteStep(t *testing.T) {
	for _, name := range []string{"small", "rekeyed"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			RunAtEveryWrite(t, func(t *testing.T, injector *FaultInjector) {
				home, settings := t.TempDir(), MakeRecoverSettings(copyFixtureStore(t, name))
				interceptor := new(LedgerInterceptor)
				interceptor.SetHook(injector.InterceptCall)
				_, _ = TryRecover(t, home, readFixtureKey(name), settings, gateway.WrapStore(injector.WrapStore), gateway.WrapLedger(interceptor.Wrap))
				m, _ := MustRecover(t, home, readFixtureKey(name), settings)
				assertRecovered(m, name, partialObjectNote)
			})
		})
	}
}

// A home that has its key already goes on from a committed recovery without running it again.
func TestErasureAfterARecoverKilledAtEveryWriteStep(t *testing.T) {
	t.Parallel()
	RunAtEveryWrite(t, func(t *testing.T, injector *FaultInjector) {
		m := openFixture(t, "heads")
		m.RemoveFiles(m.GetLedgerPath())
		m.Interceptor.SetHook(injector.InterceptCall)
		_, _ = TryRecover(t, m.Home, m.ReadKeyFile(), gateway.RecoverSettings{}, gateway.WrapStore(injector.WrapStore), gateway.WrapLedger(m.Interceptor.Wrap))
		m = OpenHome(t, Embedded, m.Home)
		if m.Remove(m.Ctx, "new.html") != nil {
			m, _ = recoverInHome(m)
			m.NoError(m.Remove(m.Ctx, "new.html"))
		}
		expected := m.ReadContents()
		if outcome := m.MustRepair(); len(outcome.Salvaged) > 0 {
			t.Errorf("repair: %+v", outcome)
		}
		m.NoError(m.Compact(m.Ctx))
		m.AssertContents(expected)
	})
}

func TestRecoverWithCorruptWritesOrASpuriousNotFound(t *testing.T) {
	t.Parallel()
	recoverWith := func(name string, fault gateway.Option) {
		home := t.TempDir()
		Must(TryRecover(t, home, readFixtureKey(name), MakeRecoverSettings(copyFixtureStore(t, name)), fault))
		assertRecovered(OpenHome(t, Embedded, home), name)
	}
	for _, kind := range []string{"documents", "manifests", "heads"} {
		recoverWith("heads", WithCorruptWrites(kind, 1))
	}
	for first, isReached := int32(1), new(atomic.Bool); first == 1 || isReached.Swap(false); first++ {
		recoverWith("small", withSpuriousNotFound(first, 1, isReached))
	}
}

func TestRecoverFromABackup(t *testing.T) {
	backup := filepath.Join(fixtureDir, "heads", "backup")
	assertRecovered(RecoverFromStore(t, readFixtureKey("heads"), CopyDir(t, backup)), "heads")

	// The backup is from before the rekey.
	m, outcome := MustRecover(t, t.TempDir(), readFixtureKey("rekeyed"), MakeRecoverSettings(CopyDir(t, backup)))
	if !strings.Contains(fmt.Sprint(outcome.Notes), "retired key") {
		t.Errorf("recovery: %+v", outcome)
	}
	AssertErrorIs(t, m.TryAdd(Texts{"new": "text"}), gateway.ErrDenied)
	m.NoError(m.Rekey(m.Ctx))
	assertConverted(m, "heads")

	AssertErrorIs(t, getError(TryRecover(t, t.TempDir(), readFixtureKey("heads"), MakeRecoverSettings(copyFixtureStore(t, "rekeyed")))), gateway.ErrRekeyed)
}

func TestRecoverAnEarlierStateInFormat1(t *testing.T) {
	m := openFixture(t, "heads")
	settings := MakeRecoverSettings(filepath.Join(m.Home, "backup"))
	m.NoError(tryUpgrade(m))
	m.NoError(m.Remove(m.Ctx, "new.html"))
	if result := m.MustBackUp(settings.Store, gateway.BackupOptions{Verify: true}); result.ErasedDocuments != 1 {
		t.Errorf("backup: %+v", result)
	}
	RecoverFromStore(t, m.ReadKeyFile(), CopyDir(t, settings.Store)).AssertContents(m.ReadContents())

	defer WatchFiles(t, settings.Store)()
	settings.At, settings.DryRun = 13, true
	dry := Must(TryRecover(t, t.TempDir(), m.ReadKeyFile(), settings))
	settings.DryRun = false
	earlier, outcome := MustRecover(t, t.TempDir(), m.ReadKeyFile(), settings)
	if !reflect.DeepEqual(outcome, dry) {
		t.Errorf("the dry run said %+v, and the recovery %+v", dry, outcome)
	}
	assertRecovered(earlier, "heads")
}
