package store

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway/internal/fsutil"
)

func TestLargeBatchFlushesItsVolumeOnce(t *testing.T) {
	dir := t.TempDir()
	if v := openVolume(dir); v == nil {
		t.Skip("this file system cannot be flushed whole")
	} else {
		release(v.folder)
	}
	var volumes, singles atomic.Int32
	var failure error
	host, whole := fsutil.Host, syncfs
	t.Cleanup(func() { fsutil.Host, syncfs = host, whole })
	fsutil.Host.Fsync = func(*os.File) error { singles.Add(1); return nil }
	syncfs = func(int) error { volumes.Add(1); return failure }

	s, _ := openDir(dir)
	batch := func(n int) error {
		volumes.Store(0)
		singles.Store(0)
		for i := range n {
			if err := s.Put(t.Context(), fmt.Sprint(i), strings.NewReader("x"), 1); err != nil {
				t.Fatal(err)
			}
		}
		return s.Sync(t.Context())
	}
	if err := batch(3 * bulkObjects); err != nil || volumes.Load() != 1 || singles.Load() != bulkObjects+1 {
		t.Errorf("a large batch flushed %d volumes and %d files and folders: %v", volumes.Load(), singles.Load(), err)
	}
	if err := batch(bulkObjects); err != nil || volumes.Load() != 0 || singles.Load() != bulkObjects+1 {
		t.Errorf("a small batch flushed %d volumes and %d files and folders: %v", volumes.Load(), singles.Load(), err)
	}
	failure = syscall.EIO
	if err := batch(2 * bulkObjects); !errors.Is(err, errFlush) {
		t.Errorf("a failed flush gave %v", err)
	}
	failure = nil
	if err := batch(1); !errors.Is(err, errFlush) {
		t.Errorf("the next one gave %v", err)
	}
}

func TestPutThatOutlastsItsVolumeIsFlushedByName(t *testing.T) {
	d := &dirStore{bulk: new(volume)}
	d.markPut("covered", d.bulk)
	d.markPut("late", new(volume))
	d.markPut("elsewhere", nil)
	if got := strings.Join(d.unsynced, " "); got != "late elsewhere" {
		t.Errorf("the names to flush are %q", got)
	}
}

func TestVolumeCreatesNothingThroughALinkOrOnceFlushed(t *testing.T) {
	dir, outside := t.TempDir(), t.TempDir()
	v := openVolume(dir)
	if v == nil {
		t.Skip("this file system cannot be flushed whole")
	}
	if err := errors.Join(os.Symlink(outside, dir+"/folder"), os.Symlink(outside+"/x", dir+"/file")); err != nil {
		t.Fatal(err)
	}
	if v.create("folder/x") != nil || v.create("file") != nil {
		t.Error("a file was made through a link")
	}
	if err := v.flush(); err != nil || v.create("late") != nil {
		t.Errorf("a file was made on a volume that has been flushed: %v", err)
	}
}
