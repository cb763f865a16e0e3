package commit_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

func TestLocalRepositoryIsRebuilt(t *testing.T) {
	t.Parallel()
	for name, damage := range map[string]func(m *Member){
		"lost":           func(m *Member) { m.NoError(os.RemoveAll(filepath.Join(m.Home, "repository"))) },
		"pin damaged":    func(m *Member) { m.FlipBit(m.ListFiles("repository", "head")[0], 40) },
		"manifest empty": func(m *Member) { m.NoError(os.Truncate(m.ListFiles("repository", ".manifest")[0], 0)) },
		"manifest bit":   func(m *Member) { m.FlipBit(m.ListFiles("repository", ".manifest")[0], 40) },
		"not writable": func(m *Member) {
			m.NoError(os.RemoveAll(filepath.Join(m.Home, "repository")))
			m.NoError(os.WriteFile(filepath.Join(m.Home, "repository"), nil, 0o600))
		},
	} {
		t.Run(name, func(t *testing.T) {
			m := CreateCollection(t, Embedded, gateway.Settings{})
			m.MustAdd(Texts{"a": "secure", "b": "secure"})
			damage(m)
			m.OpenAgain().AssertFinds("secrue", "a", "b")
			m.NoError(m.Remove(m.Ctx, "b"))
			m.OpenAgain().AssertFinds("secrue", "a")
			m.AssertNoFaults()
		})
	}
}

// A search reads only some blocks of a large manifest, so it finds the damage late.
func TestDamagedBlockOfACachedManifest(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	var text strings.Builder
	for i := range 5000 {
		fmt.Fprintln(&text, i)
	}
	m.MustAdd(Texts{"a": text.String()})
	damage := func() {
		path := m.ListFiles("repository", ".manifest")[0]
		data := Must(os.ReadFile(path))
		clear(data[10_000:])
		m.NoError(os.WriteFile(path, data, 0o600))
	}
	damage()
	m.OpenAgain().AssertFinds("4999", "a")
	damage()
	m.FlipBit(m.ListFiles("store", "manifests")[0], 30)
	_, err := m.OpenAgain().Search(m.Ctx, "4999", gateway.SearchOptions{})
	AssertVerificationError(t, err, "manifest")
}
