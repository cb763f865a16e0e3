package gateway_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

func TestBadSettingsLeaveNoCollection(t *testing.T) {
	t.Parallel()
	for _, settings := range []gateway.Settings{
		{Language: "klingon"}, {Matcher: "bloom"}, {MaxKeywords: -1}, {Name: "a/b"},
		{Location: gateway.Location{Store: "ftp://host/x"}}, {Location: gateway.Location{Fabric: "absent.yaml"}},
	} {
		home := filepath.Join(t.TempDir(), "home")
		if _, err := gateway.Create(t.Context(), home, settings); err == nil {
			t.Errorf("%+v was accepted", settings)
		}
		_, err := gateway.Open(t.Context(), home)
		AssertErrorIs(t, err, gateway.ErrNoCollection)
	}
}

func TestHomeIsPrivate(t *testing.T) {
	t.Parallel()
	if filepath.Separator != '/' {
		t.Skip("this system has no permission bits")
	}
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "text"})
	for _, path := range m.ListFiles("", "") {
		if mode := Must(os.Stat(path)).Mode(); mode&0o077 != 0 {
			t.Errorf("%s has mode %v", path, mode)
		}
	}
}
