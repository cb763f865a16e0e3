package edit_test

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

func TestEachVersionKeepsItsTimeAndMode(t *testing.T) {
	t.Parallel()
	m, at := CreateCollection(t, Embedded, gateway.Settings{}), time.Date(2001, 2, 3, 4, 5, 6, 7, time.UTC)
	for i, text := range []string{"one", "two"} {
		Must(m.Add(m.Ctx, gateway.File{Name: "a", Content: strings.NewReader(text), Size: 3, Modified: at.AddDate(i, 0, 0), Mode: 0o640 + os.FileMode(i)}))
	}
	m.NoError(m.Restore(m.Ctx, "a", 1))
	check := func(m *Member) {
		v := Must(m.Versions(m.Ctx, "a"))
		if len(v) != 3 || !v[0].Modified.Equal(at) || v[0].Mode != 0o640 || v[1].Mode != 0o641 || v[1].Modified.Year() != 2002 || !Must(m.Stat(m.Ctx, "a")).Date.Equal(at) {
			t.Errorf("versions: %+v", v)
		}
	}
	check(m)
	dir := CopyDir(t, m.GetStoreDir())
	m.RemoveFiles(ListObjects(t, dir, "manifests")...)
	r, _ := MustRecover(t, t.TempDir(), m.ReadKeyFile(), MakeRecoverSettings(dir))
	check(r)
}
