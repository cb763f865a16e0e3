package fsutil

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
)

func requireNoError(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func simulateSystem(t *testing.T, system System) {
	original := Host
	t.Cleanup(func() { Host = original })
	Host = system
}

func assertContent(t *testing.T, path, expected string) {
	t.Helper()
	if got, err := Read(path); string(got) != expected || err != nil {
		t.Fatalf("%s holds %q, %v, expected %q", path, got, err, expected)
	}
}

// simulateCachingDrive simulates macOS, and returns the steps taken, such as "fsync file".
// A step fails with the error that fail has for it.
func simulateCachingDrive(t *testing.T, fail map[string]error) *[]string {
	var steps []string
	step := func(op string) func(*os.File) error {
		return func(f *os.File) error {
			info, err := f.Stat()
			requireNoError(t, err)
			name := op + " file"
			if info.IsDir() {
				name = op + " directory"
			}
			steps = append(steps, name)
			return fail[name]
		}
	}
	simulateSystem(t, System{
		Fsync: step("fsync"), Drain: step("drain"), Open: os.Open,
		Drive: func(f *os.File) (uint64, error) { return uint64(filepath.Base(f.Name())[0]), nil },
		Rename: func(from, to string) error {
			steps = append(steps, "rename")
			return os.Rename(from, to)
		},
	})
	return &steps
}

func assertSteps(t *testing.T, steps *[]string, expected ...string) {
	t.Helper()
	if !slices.Equal(*steps, expected) {
		t.Errorf("the steps were %q, expected %q", *steps, expected)
	}
	*steps = nil
}

func TestReplaceDrainsBeforeAndAfterItRenames(t *testing.T) {
	steps, path := simulateCachingDrive(t, nil), filepath.Join(t.TempDir(), "key")
	requireNoError(t, Replace(path, nil, true))
	assertSteps(t, steps, "fsync file", "drain file", "rename", "fsync directory", "drain directory")
	requireNoError(t, Replace(path, nil, false))
	assertSteps(t, steps, "rename")
}

func TestWhichFlushErrorsCount(t *testing.T) {
	lacking := []error{syscall.EINVAL, syscall.ENOTSUP, syscall.ENOSYS, syscall.ENOTTY}
	for step, passed := range map[string][]error{
		"fsync file":      nil,
		"drain file":      lacking,
		"fsync directory": append(lacking, syscall.EBADF, syscall.EISDIR),
		"drain directory": lacking,
	} {
		for _, cause := range append(lacking, syscall.EBADF, syscall.EISDIR, syscall.EIO, syscall.ENOSPC, syscall.EROFS) {
			path := filepath.Join(t.TempDir(), "key")
			requireNoError(t, os.WriteFile(path, []byte("old"), 0o600))
			simulateCachingDrive(t, map[string]error{step: &os.PathError{Op: "sync", Err: cause}})
			expected, content := cause, "new"
			if slices.Contains(passed, cause) {
				expected = nil
			} else if step == "fsync file" || step == "drain file" {
				content = "old"
			}
			if err := Replace(path, []byte("new"), true); !errors.Is(err, expected) {
				t.Errorf("%s gave %q, and Replace %v", step, cause, err)
			}
			assertContent(t, path, content)
		}
	}
}

func TestBatchDrainsEachDriveThroughAFile(t *testing.T) {
	steps, dir := simulateCachingDrive(t, nil), t.TempDir()
	var b Batch
	var opened []*os.File
	for _, name := range []string{"a0", "a1", "a2", "b1", "b0"} { // the letter is the drive, and 0 a directory
		path, add := filepath.Join(dir, name), b.AddFile
		if name[1] == '0' {
			add = b.AddDirectory
			requireNoError(t, os.Mkdir(path, 0o700))
		} else {
			requireNoError(t, os.WriteFile(path, nil, 0o600))
		}
		f, err := os.Open(path)
		requireNoError(t, err)
		requireNoError(t, add(f))
		opened = append(opened, f)
	}
	assertSteps(t, steps, "fsync directory", "fsync file", "fsync file", "fsync file", "fsync directory")
	requireNoError(t, b.Finish())
	assertSteps(t, steps, "drain file", "drain file")
	for _, f := range opened {
		if !errors.Is(f.Close(), os.ErrClosed) {
			t.Errorf("%s was left open", f.Name())
		}
	}
}

func TestMakeDirectory(t *testing.T) {
	steps, dir := simulateCachingDrive(t, nil), t.TempDir()
	requireNoError(t, MakeDirectory(filepath.Join(dir, "a", "b")))
	assertSteps(t, steps, "fsync directory", "drain directory", "fsync directory", "drain directory")

	Host.Open = func(string) (*os.File, error) { return nil, fs.ErrPermission }
	requireNoError(t, MakeDirectory(filepath.Join(dir, "in a drop box")))
	Host.Open = func(string) (*os.File, error) { return nil, syscall.EIO }
	if err := MakeDirectory(filepath.Join(dir, "c")); !errors.Is(err, syscall.EIO) {
		t.Errorf("on a failing disk: %v", err)
	}
	requireNoError(t, os.WriteFile(filepath.Join(dir, "file"), nil, 0o600))
	if err := MakeDirectory(filepath.Join(dir, "file")); !errors.Is(err, syscall.ENOTDIR) {
		t.Errorf("where a file is: %v", err)
	}
}
