package simulation_test

import (
	"context"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

// documentState is a document as acknowledged operations have left it.
type documentState struct {
	versions   []string // the last is the current one
	trashed    bool
	tags       []string
	unreadable []string // the digests of the versions that are listed and cannot be read
}

// model is what a recovery from one store must return.
type model struct {
	documents      map[string]documentState
	uncertain      map[string]bool // names that an unacknowledged update may have changed
	possiblyErased map[string]bool // contents that such an update may have erased

	listsErased bool // an older head has restored the record of an erased version
}

func newModel() *model {
	return &model{documents: map[string]documentState{}, uncertain: map[string]bool{}, possiblyErased: map[string]bool{}}
}

func (m *model) clone() *model {
	return &model{maps.Clone(m.documents), maps.Clone(m.uncertain), maps.Clone(m.possiblyErased), m.listsErased}
}

// readDocuments downloads every version of every document.
func readDocuments(ctx context.Context, c *gateway.Collection) (map[string]documentState, error) {
	listed, err := c.List(ctx)
	if err != nil {
		return nil, err
	}
	trash, err := c.ListTrash(ctx)
	if err != nil {
		return nil, err
	}
	documents := map[string]documentState{}
	for _, d := range append(listed, trash...) {
		doc := documentState{trashed: !d.Trashed.IsZero(), tags: d.Tags}
		for n := 1; n <= d.Versions; n++ {
			var text strings.Builder
			if c.GetVersion(ctx, d.Name, n, &text) == nil {
				doc.versions = append(doc.versions, text.String())
			} else {
				doc.unreadable = append(doc.unreadable, Must(c.Versions(ctx, d.Name))[n-1].Digest)
			}
		}
		documents[d.Name] = doc
	}
	return documents, nil
}

// compareDocuments fails unless actual has all that was acknowledged and not erased, and differs
// from the model only where an update went unacknowledged, or in the salvaged names.
// A content may be under any name that contentsByName lists it for.
func (m *model) compareDocuments(actual map[string]documentState, salvaged []string, contentsByName map[string][]string) error {
	for name, expected := range m.documents {
		for _, content := range expected.versions {
			if m.possiblyErased[content] || slices.Contains(actual[name].versions, content) {
				continue
			}
			if !slices.ContainsFunc(slices.Collect(maps.Keys(actual)), func(other string) bool {
				return slices.Contains(contentsByName[path.Base(other)], content) && slices.Contains(actual[other].versions, content)
			}) {
				return fmt.Errorf("%s has lost %q, and is %+v", name, content, actual[name])
			}
		}
	}
	for _, name := range slices.AppendSeq(slices.Collect(maps.Keys(actual)), maps.Keys(m.documents)) {
		if !m.uncertain[name] && !slices.Contains(salvaged, name) && !strings.HasPrefix(name, "recovered/") && fmt.Sprint(actual[name]) != fmt.Sprint(m.documents[name]) {
			return fmt.Errorf("%s is %+v, expected %+v", name, actual[name], m.documents[name])
		}
	}
	return nil
}

// beginOperation records what u may change, even if it is never acknowledged.
func (m *model) beginOperation(u *operation, contentsByName map[string][]string) {
	for name, contents := range contentsByName {
		if u.name != name && u.to != name && u.name != "*" {
			continue
		}
		// A prune keeps the current version, if it is known which that is.
		keptContent := ""
		if d := m.documents[name]; u.name == "*" && !m.uncertain[name] && !d.trashed && len(d.versions) > 0 {
			keptContent = d.versions[len(d.versions)-1]
		}
		m.uncertain[name] = true
		for _, content := range contents {
			if u.erases && content != keptContent {
				m.possiblyErased[content] = true
			}
		}
	}
}
