package edit_test

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

func hashText(text string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(text))) }

func assertTrash(m *Member, expected ...string) {
	m.T.Helper()
	var actual []string
	for _, d := range Must(m.ListTrash(m.Ctx)) {
		if actual = append(actual, d.Name); d.Trashed.IsZero() {
			m.T.Errorf("%s has no date", d.Name)
		}
	}
	if !slices.Equal(actual, expected) {
		m.T.Errorf("the trash holds %q, expected %q", actual, expected)
	}
}

func assertObjectCount(m *Member, expected int) {
	m.T.Helper()
	if actual := len(m.ListFiles("store", "documents")); actual != expected {
		m.T.Errorf("the store holds %d objects of documents, expected %d", actual, expected)
	}
}

func TestReplacingKeepsTheEarlierVersion(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		m, all := CreateCollection(t, backend, gateway.Settings{}), []string{"apples", "bananas", ""}
		m.MustAdd(Texts{"a": all[0]})
		m.NoError(m.Tag(m.Ctx, "a", "urgent"))
		m.MustAdd(Texts{"a": all[1]})
		m.MustAdd(Texts{"a": all[1]})
		if report := m.MustAdd(Texts{"a": ""})[0]; report.Outcome != gateway.Replaced || !strings.Contains(report.Warning, "kept as version 2") {
			t.Errorf("report: %+v", report)
		}
		other := m.JoinAs(0)
		other.AssertVersions("a", all...)
		other.AssertFinds("apples OR bananas")
		for i, v := range Must(other.Versions(m.Ctx, "a")) {
			if v.Number != i+1 || v.Size != int64(len(all[i])) || v.Digest != hashText(all[i]) || v.Added.IsZero() || v.Replaced.IsZero() != (i == 2) {
				t.Errorf("version: %+v", v)
			}
		}
		if s := m.MustGetStatus(); !s.KeepsVersions || s.Versions != 2 || s.KeptBytes != 13 || s.Bytes != 0 || Must(m.Stat(m.Ctx, "a")).Versions != 3 {
			t.Errorf("status: %+v", s)
		}

		other.NoError(other.Restore(m.Ctx, "a", 1))
		m.AssertVersions("a", "apples", "bananas", "", "apples")
		m.AssertFinds("apples urgent", "a")
		AssertErrorIs(t, m.GetVersion(m.Ctx, "a", 5, io.Discard), gateway.ErrNotFound)
		AssertErrorIs(t, m.Restore(m.Ctx, "a", 5), gateway.ErrNotFound)
		AssertErrorIs(t, m.Restore(m.Ctx, "b", 0), gateway.ErrNotFound)

		// The restored version does not depend on the one that it was copied from.
		Must(m.Erase(m.Ctx, gateway.EraseOptions{Version: 1}, "a"))
		m.AssertVersions("a", "bananas", "", "apples")
		m.AssertNoFaults()
	})
}

func TestReplacingFromAnotherDirectoryWarns(t *testing.T) {
	m, here, there := CreateCollection(t, Embedded, gateway.Settings{}), t.TempDir(), t.TempDir()
	addFrom := func(dir, text string) gateway.Report {
		t.Chdir(dir)
		m.NoError(os.MkdirAll("docs", 0o700))
		m.NoError(os.WriteFile(filepath.Join("docs", "invoice.txt"), []byte(text), 0o600))
		return Must(m.AddPaths(m.Ctx, "docs"))[0]
	}
	addFrom(here, "ours")
	if report := addFrom(here, "ours, revised"); report.Warning != "" {
		t.Errorf("from the same directory: %+v", report)
	}
	m.NoError(m.Compact(m.Ctx))
	if report := addFrom(there, "theirs"); report.Outcome != gateway.Replaced || !strings.Contains(report.Warning, "another place") {
		t.Errorf("from another directory: %+v", report)
	}
	m.AssertVersions("docs/invoice.txt", "ours", "ours, revised", "theirs")
}

func TestConditionalAdd(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	put := func(name, text, ifMatch string, ifAbsent bool) error {
		_, err := m.Add(m.Ctx, gateway.File{Name: name, Content: strings.NewReader(text), Size: int64(len(text)), IfMatch: ifMatch, IfAbsent: ifAbsent})
		return err
	}
	m.NoError(put("a", "one", "", true))
	assertUnchanged := WatchFiles(t, m.GetStoreDir())
	AssertErrorIs(t, put("a", "two", "", true), gateway.ErrChanged)
	AssertErrorIs(t, put("a", "one", "", true), gateway.ErrChanged)
	AssertErrorIs(t, put("a", "two", hashText("other"), false), gateway.ErrChanged)
	AssertErrorIs(t, put("b", "two", "*", false), gateway.ErrChanged)
	assertUnchanged()
	m.NoError(put("a", "two", Must(m.Stat(m.Ctx, "a")).Digest, false))
	m.NoError(put("a", "three", "*", false))

	// The conditions hold at the commit, not only at the start.
	other := m.JoinAs(0)
	m.RunBeforeCall(wire.FnCommit, func() { other.MustAdd(Texts{"a": "theirs"}) })
	AssertErrorIs(t, put("a", "mine", hashText("three"), false), gateway.ErrChanged)
	m.RunBeforeCall(wire.FnCommit, func() { other.MustAdd(Texts{"b": "theirs"}) })
	AssertErrorIs(t, put("b", "mine", "", true), gateway.ErrChanged)
	m.AssertContents(Texts{"a": "theirs", "b": "theirs"})
	m.RunBeforeCall(wire.FnCommit, func() { other.MustAdd(Texts{"b": "theirs, revised"}) })
	_, err := m.Erase(m.Ctx, gateway.EraseOptions{IfMatch: hashText("theirs")}, "b")
	AssertErrorIs(t, err, gateway.ErrChanged)
	Must(m.Erase(m.Ctx, gateway.EraseOptions{IfMatch: hashText("theirs, revised")}, "b"))
	m.AssertContents(Texts{"a": "theirs"})

	m.NoError(m.Trash(m.Ctx, "a"))
	AssertErrorIs(t, put("a", "four", "*", false), gateway.ErrChanged)
	m.NoError(put("a", "four", "", true))
	m.AssertNoFaults()
}

func TestRacingReplacementsAreBothKept(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "first"})
	other := m.JoinAs(0)
	m.RunBeforeCall(wire.FnCommit, func() { other.MustAdd(Texts{"a": "theirs"}) })
	m.MustAdd(Texts{"a": "mine"})
	m.AssertVersions("a", "first", "theirs", "mine")
}

func TestTrashAndRestore(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "draft", "b": "word"})
	m.MustAdd(Texts{"a": "word secret"})
	m.NoError(m.Tag(m.Ctx, "a", "urgent"))
	m.NoError(m.Untag(m.Ctx, "a", "secret"))
	AssertErrorIs(t, m.Trash(m.Ctx, "a", "absent"), gateway.ErrNotFound)
	assertTrash(m)

	m.NoError(m.Trash(m.Ctx, "a"))
	m.NoError(m.Compact(m.Ctx))
	assertTrash(m, "a")
	m.AssertContents(Texts{"b": "word"})
	m.AssertFinds("word OR urgent OR draft", "b")
	m.AssertVersions("a", "draft", "word secret")
	_, err := m.Stat(m.Ctx, "a")
	for _, err := range []error{err, m.Get(m.Ctx, "a", io.Discard), m.Tag(m.Ctx, "a", "late"), m.Trash(m.Ctx, "a")} {
		AssertErrorIs(t, err, gateway.ErrNotFound)
	}
	if s := m.MustGetStatus(); s.Documents != 1 || s.Trash != 1 || s.Versions != 1 || s.KeptBytes != 16 || s.Bytes != 4 {
		t.Errorf("status: %+v", s)
	}

	m.NoError(m.Restore(m.Ctx, "a", 0))
	assertTrash(m)
	m.AssertVersions("a", "draft", "word secret")
	m.AssertFinds("word urgent", "a")
	m.AssertFinds("secret")

	m.NoError(m.Trash(m.Ctx, "a", "b"))
	m.NoError(m.Restore(m.Ctx, "a", 1))
	m.MustAdd(Texts{"b": "anew"})
	assertTrash(m)
	m.AssertContents(Texts{"a": "draft", "b": "anew"})
	m.AssertVersions("b", "word", "anew")

	m.NoError(m.Trash(m.Ctx, "b"))
	m.MustAdd(Texts{"b": "anew"})
	m.AssertFinds("anew", "b")
	m.AssertNoFaults()
}

func TestEraseDeletesEveryVersion(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	for _, text := range []string{"one", "three", "seventy"} {
		m.MustAdd(Texts{"payroll": text, "trashed": text, "kept": text})
	}
	m.NoError(m.Trash(m.Ctx, "trashed"))
	_, err := m.Erase(m.Ctx, gateway.EraseOptions{}, "payroll", "absent")
	AssertErrorIs(t, err, gateway.ErrNotFound)
	for version, kind := range map[int]error{3: gateway.ErrInvalid, 4: gateway.ErrNotFound} {
		_, err = m.Erase(m.Ctx, gateway.EraseOptions{Version: version}, "kept")
		AssertErrorIs(t, err, kind)
	}
	_, err = m.Erase(m.Ctx, gateway.EraseOptions{Version: 1}, "kept", "payroll")
	AssertErrorIs(t, err, gateway.ErrInvalid)
	assertObjectCount(m, 9)

	plan := Must(m.Erase(m.Ctx, gateway.EraseOptions{}, "payroll", "trashed"))
	if !slices.Equal(plan.Documents, []string{"payroll", "trashed"}) || plan.Versions != 4 || plan.Bytes != 30 || plan.Objects != 6 {
		t.Errorf("plan: %+v", plan)
	}
	plan = Must(m.Erase(m.Ctx, gateway.EraseOptions{Version: 2}, "kept"))
	if len(plan.Documents) > 0 || plan.Versions != 1 || plan.Bytes != 5 || plan.Objects != 1 {
		t.Errorf("plan: %+v", plan)
	}
	assertObjectCount(m, 2)
	assertTrash(m)
	m.AssertVersions("kept", "one", "seventy")
	m.AssertFinds("seventy", "kept")
	m.NoError(m.Compact(m.Ctx))
	if manifests := strings.ToLower(readManifests(m)); strings.Contains(manifests, "payroll") || strings.Contains(manifests, "trashed") || !strings.Contains(manifests, "kept") {
		t.Error("the manifests name an erased document, or lack the remaining one")
	}
	m.MustAdd(Texts{"payroll": "new"})
	m.AssertVersions("payroll", "new")
}

func TestPruneErasesOnlyWhatIsOld(t *testing.T) {
	t.Parallel()
	m := CreateSampleCollection(t)
	expected, documents := m.SnapshotContents(), m.ReadContents()
	replaced := Must(m.Versions(m.Ctx, "plan"))[0].Replaced
	for _, before := range []time.Time{{}, replaced.Add(-time.Second)} {
		if plan := Must(m.Prune(m.Ctx, gateway.PruneOptions{Before: before})); len(plan.Documents)+plan.Versions+plan.Objects > 0 {
			t.Errorf("before %v: %+v", before, plan)
		}
	}
	m.AssertSnapshot(expected)
	if plan := Must(m.Prune(m.Ctx, gateway.PruneOptions{Before: replaced, DryRun: true})); plan.Versions == 0 {
		t.Errorf("at the moment itself: %+v", plan)
	}

	plan := Must(m.Prune(m.Ctx, gateway.PruneOptions{Before: time.Now().Add(time.Hour)}))
	if !slices.Equal(plan.Documents, []string{"old"}) || plan.Versions != 2 || plan.Bytes != int64(len("first draft"+"second draft"+"common rubbish")) {
		t.Errorf("plan: %+v", plan)
	}
	m.AssertContents(documents)
	assertTrash(m)
	m.AssertVersions("plan", "common final plan")
	m.AssertFinds("urgent", "plan")
	if actual := m.FormatRanking("comon"); actual != expected["hits of comon"] {
		t.Errorf("the hits are %s, and were %s", actual, expected["hits of comon"])
	}
	if notes := m.AssertNoFaults().Notes; len(notes) > 0 {
		t.Error(notes)
	}
}

func TestNoVersionsErasesWhatIsReplaced(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{NoVersions: true})
	m.MustAdd(Texts{"a": "one"})
	m.NoError(m.Rekey(m.Ctx))
	other := m.JoinAs(0)
	other.MustAdd(Texts{"a": "two"})
	m.AssertVersions("a", "two")
	if assertObjectCount(m, 1); other.MustGetStatus().KeepsVersions {
		t.Error("the status says that versions are kept")
	}
}

func TestVersionsAndTrashChangeNoSearchResult(t *testing.T) {
	t.Parallel()
	docs := Texts{"a": "common word", "b": "common common other", "c": "ledger"}
	plain, m := CreateCollection(t, Embedded, gateway.Settings{}), CreateCollection(t, Embedded, gateway.Settings{})
	plain.MustAdd(docs)
	m.MustAdd(Texts{"a": "common ledges ledges", "c": "word word word", "t": strings.Repeat("common ledges word ", 50)})
	m.MustAdd(docs)
	m.NoError(m.Trash(m.Ctx, "t"))
	for range 2 {
		for _, query := range []string{"common", "word OR other", "ledges", "ledge*", "common -word", "t"} {
			actual, expected := m.MustSearch(query, gateway.SearchOptions{}), plain.MustSearch(query, gateway.SearchOptions{})
			for i := range min(len(actual.Hits), len(expected.Hits)) {
				actual.Hits[i].Date = expected.Hits[i].Date // the two adds may be in different seconds
			}
			if fmt.Sprint(actual.Hits, actual.Terms, actual.Total) != fmt.Sprint(expected.Hits, expected.Terms, expected.Total) {
				t.Errorf("%s: result = %+v, expected %+v", query, actual, expected)
			}
		}
		m.NoError(m.Compact(m.Ctx))
	}
}

func TestVersionsAndTrashSurviveRewrites(t *testing.T) {
	t.Parallel()
	m := CreateSampleCollection(t)
	expected := m.SnapshotContents()
	for i := range 12 {
		m.MustAdd(Texts{"passing": fmt.Sprint(i)})
	}
	m.NoError(m.Remove(m.Ctx, "passing"))
	if !slices.ContainsFunc(Must(m.Log(m.Ctx, 12)).Updates, func(u gateway.Update) bool { return u.Kind == "merge" }) {
		t.Error("no merge was due")
	}
	m.JoinAs(0).AssertSnapshot(expected)
	m.NoError(m.Compact(m.Ctx))
	m.JoinAs(0).AssertSnapshot(expected)
	m.NoError(m.Rekey(m.Ctx))
	m.JoinAs(0).AssertSnapshot(expected)
	m.NoError(m.Restore(m.Ctx, "old", 0))
	m.AssertFinds("rubbish", "old")
	if notes := m.AssertNoFaults().Notes; len(notes) > 0 {
		t.Error(notes)
	}
}

func TestCheckFindsADamagedVersion(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.FlipBit(m.AddAndLocate("a", "one"), 5)
	m.FlipBit(m.AddAndLocate("t", "trashed"), 5)
	m.MustAdd(Texts{"a": "two"})
	m.NoError(m.Trash(m.Ctx, "t"))
	var touched []string
	for _, f := range Must(m.Check(m.Ctx)).Faults {
		touched = append(touched, f.Documents...)
	}
	if slices.Sort(touched); !slices.Equal(touched, []string{"a", "t"}) {
		t.Errorf("the faults touch %q", touched)
	}
	AssertVerificationError(t, m.GetVersion(m.Ctx, "a", 1, io.Discard), "altered")
	AssertVerificationError(t, m.Restore(m.Ctx, "a", 1), "altered")
	m.AssertContents(Texts{"a": "two"})
}

func TestReplacingWhatIsInTheTrashWarnsWithoutVersions(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{NoVersions: true})
	m.MustAdd(Texts{"a": "alpha"})
	m.NoError(m.Trash(m.Ctx, "a"))
	if r := m.MustAdd(Texts{"a": "beta"})[0]; r.Outcome != gateway.Replaced || r.Warning == "" {
		t.Errorf("add: %+v", r)
	}
}
