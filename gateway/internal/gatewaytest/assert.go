package gatewaytest

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func ListHitNames(results *gateway.Results) (names []string) {
	for _, hit := range results.Hits {
		names = append(names, hit.Name)
	}
	return names
}

// AssertFinds checks the set of documents that query finds.
func (m *Member) AssertFinds(query string, expected ...string) {
	m.T.Helper()
	got := ListHitNames(m.MustSearch(query, gateway.SearchOptions{Limit: gateway.NoLimit}))
	if slices.Sort(got); !slices.Equal(got, slices.Sorted(slices.Values(expected))) {
		m.T.Errorf("%s finds %q, expected %q", query, got, expected)
	}
}

// ReadContents returns the current version of every document.
func (m *Member) ReadContents() Texts {
	m.T.Helper()
	docs := Texts{}
	for _, d := range Must(m.List(m.Ctx)) {
		var text strings.Builder
		m.NoError(m.Get(m.Ctx, d.Name, &text))
		if _, duplicate := docs[d.Name]; duplicate {
			m.T.Errorf("%s is listed twice", d.Name)
		}
		docs[d.Name] = text.String()
	}
	return docs
}

func (m *Member) AssertContents(expected Texts) {
	m.T.Helper()
	if got := m.ReadContents(); !maps.Equal(got, expected) {
		m.T.Errorf("the collection contains %.40q, expected %.40q", got, expected)
	}
}

// ReadVersions returns the content of each version of a document, oldest first.
func (m *Member) ReadVersions(name string) (contents []string) {
	m.T.Helper()
	for _, v := range Must(m.Versions(m.Ctx, name)) {
		var text strings.Builder
		m.NoError(m.GetVersion(m.Ctx, name, v.Number, &text))
		contents = append(contents, text.String())
	}
	return contents
}

func (m *Member) AssertVersions(name string, expected ...string) {
	m.T.Helper()
	if got := m.ReadVersions(name); !slices.Equal(got, expected) {
		m.T.Errorf("%s has the versions %q, expected %q", name, got, expected)
	}
}

// AssertNoFaults runs Check, and returns its report.
func (m *Member) AssertNoFaults() *gateway.Audit {
	m.T.Helper()
	audit, err := m.Check(m.Ctx)
	if m.NoError(err); len(audit.Faults) > 0 {
		m.T.Errorf("faults: %+v", audit.Faults)
	}
	return audit
}

// CreateSampleCollection returns an embedded collection of several segments, with a tag,
// a removed keyword, an extracted text, earlier versions and a trashed document.
func CreateSampleCollection(t *testing.T) *Member {
	t.Helper()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	docs := Texts{"plan": "first draft", "page.html": "<p>common <b>page</b>", "empty": "", "old": "common rubbish"}
	for i := range 6 {
		docs[fmt.Sprint("notes/", i)] = fmt.Sprint("note", strings.Repeat(" common", i+1), " secret")
	}
	m.MustAdd(docs)
	m.MustAdd(Texts{"plan": "second draft"})
	m.MustAdd(Texts{"plan": "common final plan"})
	m.NoError(m.Tag(m.Ctx, "plan", "urgent"))
	m.NoError(m.Untag(m.Ctx, "notes/0", "secret"))
	m.NoError(m.Trash(m.Ctx, "old"))
	return m
}

// FormatRanking returns the hits of query with their scores.
func (m *Member) FormatRanking(query string) (hits string) {
	m.T.Helper()
	for _, hit := range m.MustSearch(query, gateway.SearchOptions{Limit: gateway.NoLimit}).Hits {
		hits += fmt.Sprintf("%s=%.9f ", hit.Name, hit.Score)
	}
	return hits
}

// SnapshotContents describes all that a user can read from a sample collection.
func (m *Member) SnapshotContents() Texts {
	m.T.Helper()
	all := m.ReadContents()
	for _, d := range append(Must(m.List(m.Ctx)), Must(m.ListTrash(m.Ctx))...) {
		all["versions of "+d.Name] = fmt.Sprintf("%q %v", m.ReadVersions(d.Name), Must(m.Versions(m.Ctx, d.Name)))
		all["record of "+d.Name] = fmt.Sprint(d)
	}
	for _, query := range []string{"comon", "secret", "urgent", "page", "draft OR rubbish"} {
		all["hits of "+query] = m.FormatRanking(query)
	}
	return all
}

// AssertSnapshot compares SnapshotContents with expected.
func (m *Member) AssertSnapshot(expected Texts) {
	m.T.Helper()
	got := m.SnapshotContents()
	for _, key := range ListDifferingKeys(got, expected) {
		m.T.Errorf("%s: got %q, expected %q", key, got[key], expected[key])
	}
}

func ListDifferingKeys(a, b Texts) []string {
	union := maps.Clone(a)
	maps.Copy(union, b)
	return slices.DeleteFunc(slices.Sorted(maps.Keys(union)), func(key string) bool {
		x, inA := a[key]
		y, inB := b[key]
		return x == y && inA == inB
	})
}

func AssertVerificationError(t *testing.T, err error, substring string) {
	t.Helper()
	if _, ok := errors.AsType[*gateway.VerificationError](err); !ok || !strings.Contains(err.Error(), substring) {
		t.Errorf("got %v, expected a verification error with %q", err, substring)
	}
}

func AssertErrorIs(t *testing.T, err, kind error) {
	t.Helper()
	if !errors.Is(err, kind) {
		t.Errorf("got %v, expected %v", err, kind)
	}
}

func AssertErrorContains(t *testing.T, err, kind error, substring string) {
	t.Helper()
	if AssertErrorIs(t, err, kind); err != nil && !strings.Contains(err.Error(), substring) {
		t.Errorf("got %v, expected a message with %q", err, substring)
	}
}
