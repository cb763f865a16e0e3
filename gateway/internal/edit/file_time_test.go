package edit_test

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

func TestUnusualFileTimesAreKept(t *testing.T) {
	t.Parallel()
	times := []time.Time{time.Unix(0, 0), time.Unix(-1e9, 1), time.Date(1601, 6, 1, 0, 0, 0, 0, time.UTC), time.Date(2400, 6, 1, 1, 2, 3, 0, time.UTC)}
	m := CreateCollection(t, Embedded, gateway.Settings{})
	for i, modified := range times {
		name := strconv.Itoa(i)
		for _, text := range []string{"first", "later"} {
			Must(m.Add(m.Ctx, gateway.File{Name: name, Content: strings.NewReader(text), Size: 5, Modified: modified}))
		}
	}
	location := CopyDir(t, m.GetStoreDir())
	m.RemoveFiles(ListObjects(t, location, "manifests")...) // so that only the labels have the times
	for _, m := range []*Member{m, RecoverFromStore(t, m.ReadKeyFile(), location)} {
		for i, expected := range times {
			name := strconv.Itoa(i)
			d, earlier := Must(m.Stat(m.Ctx, name)), Must(m.Versions(m.Ctx, name))[0]
			if !d.Modified.Equal(expected) || !d.Date.Equal(expected) || !earlier.Modified.Equal(expected) {
				t.Errorf("modified = %v, date = %v, version 1 = %v, expected %v", d.Modified, d.Date, earlier.Modified, expected)
			}
			m.AssertFinds("date:"+expected.Local().Format(time.DateOnly), name)
		}
	}
}
