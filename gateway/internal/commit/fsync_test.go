package commit_test

import (
	"errors"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fsutil"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

func TestDirectoriesThatCannotBeSynced(t *testing.T) {
	original := fsutil.Host
	t.Cleanup(func() { fsutil.Host = original })
	refuse := func(refusal error) {
		fsutil.Host.NoDirectorySync = false
		fsutil.Host.Fsync = func(f *os.File) error {
			if Must(f.Stat()).IsDir() {
				return refusal
			}
			return original.Fsync(f)
		}
	}
	for _, refusal := range []error{syscall.EINVAL, syscall.ENOTSUP} {
		refuse(refusal)
		m := CreateCollection(t, Embedded, gateway.Settings{})
		m.MustAdd(Texts{"a": "secure protocol"})
		m.NoError(m.Rekey(m.Ctx))
		if hits := Must(m.OpenAgain().Search(m.Ctx, "protocl", gateway.SearchOptions{})).Hits; len(hits) != 1 {
			t.Errorf("with directory sync failing with %q, the search found %v", refusal, hits)
		}
		m.NoError(m.Close())
	}
	refuse(syscall.EIO)
	if _, err := gateway.Create(t.Context(), filepath.Join(t.TempDir(), "home"), gateway.Settings{}); !errors.Is(err, syscall.EIO) {
		t.Errorf("on a failing disk, Create gave %v", err)
	}
}
