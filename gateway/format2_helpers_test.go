package gateway_test

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

// A fixture is a stored format 2 collection. The fixtures are
// never regenerated, and nor are the descriptions beside them: a change that breaks these
// tests breaks users' data. testdata/format2/README.md says what each holds.
type fixture struct {
	name         string
	expectedHits map[string][]string
}

var (
	lexiconFixture = fixture{"lexicon", map[string][]string{
		"secrue protocl":             {"page.html", "plan.txt"},
		`"secure protocol" urgent`:   {"plan.txt"},
		"everywere":                  listManyNames(),
		"everywhere 41":              {"many/41"},
		"=universe":                  {"many/1"},
		"=universities":              {"many/2"},
		"lighthouse keeper":          {"bundle.zip"},
		"from:accounts date:2021-03": {"letter.eml"},
		"harbour in:moved":           {"moved/harbourMap2.txt"},
		"later tide":                 {"long.txt"},
		"swapped OR quorum":          {"team/minutes.txt", "team/rota.txt"},
		"café":                       {"caf\xe9.bin", "forms.txt"},

		`10.0.0.1 snake_case e-mail C++ 2024-03-05 1234.50 o'brien 報告書 "to be or not to be"`: {"forms.txt"},
		"sketch OR confidence OR mouldy OR withdrawn OR earlier OR inbox":                    nil,
	}}
	privateFixture  = fixture{"private", map[string][]string{"Haus": {"a.txt", "b.txt"}, "Strasse Schlüsel": {"a.txt"}, "Entwurf": nil}}
	bucketFixture   = fixture{"bucket", map[string][]string{"jounral": {"a.txt"}, "chevaux": {"b.txt"}, "zinc": nil}}
	upgradedFixture = fixture{"upgraded", map[string][]string{
		"secrue protocl": {"notes/a.txt", "page.html"}, "urgent": {"notes/a.txt"}, "withdrawn OR obsolete": nil, "notes 報告書": {"notes/b.txt"},
	}}

	fixtureFileTime    = time.Date(2020, 2, 3, 4, 5, 6, 7000, time.UTC)
	fixtureSyncedFiles = Texts{"minutes.txt": "There was a quorum.", "rota.txt": "Monday and Tuesday.", "scratch.tmp": "left out"}
)

// makeLongText returns a highly compressible text of over 8 MiB.
func makeLongText(word string) string {
	return strings.Repeat(word+" tide"+strings.Repeat(" ", 1000)+"\n", 8400)
}

func runOnEachFixture(t *testing.T, test func(*testing.T, fixture)) {
	for _, f := range []fixture{lexiconFixture, privateFixture, bucketFixture, upgradedFixture} {
		t.Run(f.name, func(t *testing.T) {
			t.Parallel()
			test(t, f)
		})
	}
}

func (f fixture) getPath(names ...string) string {
	return filepath.Join("testdata", "format2", f.name, filepath.Join(names...))
}

func (f fixture) readFile(names ...string) []byte { return Must(os.ReadFile(f.getPath(names...))) }

func (f fixture) readRecorded(what string) string { return string(f.readFile(what + ".txt")) }

func (f fixture) openCopy(t *testing.T) *Member {
	return OpenHome(t, Embedded, CopyDir(t, f.getPath("home")))
}

// assertMatches checks every document and version, and each query by token and privately.
func (f fixture) assertMatches(m *Member) {
	m.T.Helper()
	if got, expected := formatInventory(m), f.readRecorded("documents"); got != expected {
		m.T.Errorf("the documents are\n%s\nwant\n%s", got, expected)
	}
	for query, expected := range f.expectedHits {
		for _, private := range []bool{false, true} {
			results := m.MustSearch(query, gateway.SearchOptions{Limit: gateway.NoLimit, Private: private, Snippets: true, Sort: gateway.SortName})
			if !slices.Equal(ListHitNames(results), expected) || results.Verdict.Private != (private || f.name == "private") {
				m.T.Errorf("%s finds %q, expected %q; %+v", query, ListHitNames(results), expected, results.Verdict)
			}
		}
	}
}

// formatInventory describes the settings and the documents, with the digest of the bytes that
// each version gives. It names each field, so that a new one changes nothing.
func formatInventory(m *Member) string {
	var b strings.Builder
	s := m.MustGetStatus()
	fmt.Fprintf(&b, "%s: format %d, %s, %s, keywords %d, versions %v, private %v\n", s.Name, s.Format, s.Language, s.Matcher, s.MaxKeywords, s.KeepsVersions, s.Private)
	for _, d := range append(Must(m.List(m.Ctx)), Must(m.ListTrash(m.Ctx))...) {
		// The recorded inventories say which texts could not be read, not which met a keyword limit.
		unread := d.Unread != "" && !strings.Contains(d.Unread, "keyword")
		fmt.Fprintf(&b, "%q: date %d, trashed %v, title %q, tags %q, followed %v, unread %v\n", d.Name, d.Date.Unix(), !d.Trashed.IsZero(), d.Title, d.Tags, d.Followed, unread)
		for _, v := range Must(m.Versions(m.Ctx, d.Name)) {
			hash := sha256.New()
			m.NoError(m.GetVersion(m.Ctx, d.Name, v.Number, hash))
			fmt.Fprintf(&b, "\t%d bytes %.8x %.16s, added %d, modified %s, mode %o\n", v.Size, hash.Sum(nil), v.Digest, v.Added.Unix(), v.Modified.Format(time.RFC3339Nano), v.Mode)
		}
	}
	return b.String()
}

// formatHistory describes what only the ledger has.
func formatHistory(m *Member) string {
	var b strings.Builder
	log := Must(m.Log(m.Ctx, 0))
	for _, u := range log.Updates {
		fmt.Fprintf(&b, "%d %s +%d -%d at %d by %s in %.8s, of %d documents", u.Head, u.Kind, u.Added, u.Removed, u.Time.Unix(), u.By, u.Transaction, len(log.Documents[u.Head]))
		for _, move := range log.Moves[u.Head] {
			fmt.Fprintf(&b, ", %s to %s", move.From, move.To)
		}
		b.WriteString("\n")
	}
	for _, r := range log.Receipts {
		fmt.Fprintf(&b, "receipt at head %d: %d results, %.16s, by %s in %.8s\n", r.Head, r.Results, r.Digest, r.By, r.Transaction)
	}
	for _, r := range log.Roles {
		fmt.Fprintf(&b, "role at head %d: %s becomes %q, by %s\n", r.Head, r.Member, r.Role, r.By)
	}
	fmt.Fprintf(&b, "%d segments, members %v\n", m.MustGetStatus().Segments, Must(m.Members(m.Ctx)))
	return b.String()
}

// listManyNames returns the sorted names of the lexicon fixture's documents in many/.
func listManyNames() (names []string) {
	for i := range 60 {
		if i != 7 {
			names = append(names, fmt.Sprint("many/", i))
		}
	}
	slices.Sort(names)
	return names
}
