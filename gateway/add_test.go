package gateway_test

import (
	"bytes"
	"errors"
	"io"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

func TestAddPaths(t *testing.T) {
	t.Chdir(t.TempDir())
	c := Must(gateway.Create(t.Context(), "input/home", gateway.Settings{}))
	m := &Member{Collection: c, T: t, Ctx: t.Context()}
	t.Cleanup(func() { _ = c.Close() })
	m.NoError(os.Mkdir("input/sub", 0o700))
	for name, text := range (Texts{"input/a.txt": "alpha", "input/sub/empty": "", "input/-odd name": "odd", "outside": "beta"}) {
		m.NoError(os.WriteFile(name, []byte(text), 0o600))
	}
	skipped := 1 // the home
	if os.Symlink("..", "input/sub/loop") == nil {
		skipped++
	}
	t.Chdir("input/sub")
	reports, err := m.AddPaths(m.Ctx, "..", "../a.txt", "absent", "../../outside")
	if failed, ok := errors.AsType[*gateway.FileError](err); !ok || failed.Name != "absent" || !errors.Is(err, os.ErrNotExist) {
		t.Errorf("got %v", err)
	}
	if n := len(slices.DeleteFunc(reports, func(r gateway.Report) bool { return r.Outcome != gateway.Skipped || r.Warning == "" })); n != skipped {
		t.Errorf("%d files were skipped, expected %d", n, skipped)
	}
	m.AssertContents(Texts{"a.txt": "alpha", "sub/empty": "", "-odd name": "odd", "outside": "beta"})
	m.NoError(m.Get(m.Ctx, "./sub//empty", io.Discard))
}

func TestBadFilesDoNotStopTheRest(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	text := strings.NewReader("text")
	reports, err := m.Add(m.Ctx,
		gateway.File{Name: "/../../etc/good", Content: text, Size: 4}, gateway.File{Name: "etc/good", Content: text, Size: 1},
		gateway.File{Name: "short", Content: text, Size: 5}, gateway.File{Name: "short and large", Content: text, Size: 9 << 20},
		gateway.File{Name: "huge", Content: text, Size: gateway.MaxFileSize + 1}, gateway.File{Name: "..", Content: text}, gateway.File{Name: "none"},
	)
	for i, r := range reports {
		if (r.Outcome == gateway.Failed) != (i > 0) {
			t.Errorf("%+v", r)
		}
	}
	if err == nil || strings.Count(err.Error(), "\n") != 5 {
		t.Errorf("got %v", err)
	}
	if m.AssertContents(Texts{"etc/good": "text"}); len(m.AssertNoFaults().Notes) > 0 {
		t.Error("the failed files left objects")
	}
}

// A changingFile switches from before to after once it has been read from offset 0 remainingPasses times.
type changingFile struct {
	before, after   []byte
	remainingPasses atomic.Int32
}

func (f *changingFile) ReadAt(p []byte, offset int64) (int, error) {
	if offset == 0 {
		f.remainingPasses.Add(-1)
	}
	if f.remainingPasses.Load() < 0 {
		return bytes.NewReader(f.after).ReadAt(p, offset)
	}
	return bytes.NewReader(f.before).ReadAt(p, offset)
}

func TestLargeFileThatChangesWhileItIsEncoded(t *testing.T) {
	t.Parallel()
	before, after := make([]byte, 9<<20), makeRandomBytes(9<<20)
	for passes, changed := int32(1), true; changed; passes++ {
		m, file := CreateCollection(t, Embedded, gateway.Settings{}), &changingFile{before: before, after: after}
		file.remainingPasses.Store(passes)
		_, err := m.Add(m.Ctx, gateway.File{Name: "large", Content: file, Size: int64(len(before))}, MakeFiles(Texts{"small": "word"})[0])
		changed = file.remainingPasses.Load() < 0
		if _, ok := errors.AsType[*gateway.FileError](err); ok && changed && strings.Contains(err.Error(), "changed") {
			m.AssertContents(Texts{"small": "word"})
		} else if m.NoError(err); m.ReadContents()["large"] != string(before) && m.ReadContents()["large"] != string(after) {
			t.Errorf("after %d passes, the document is neither of the file's contents", passes)
		}
		m.AssertFinds("word", "small")
		m.AssertNoFaults()
	}
}
