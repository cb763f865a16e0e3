package restore

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func TestOutputSparesAFileSavedDuringTheWrite(t *testing.T) {
	t.Chdir(t.TempDir())
	saveThenFill := func(w io.Writer) error {
		createFile(t, "a", "just saved")
		_, err := io.WriteString(w, "output")
		return err
	}
	document := new(Restorer).newDocumentOutput(t.Context(), "a", gateway.Version{}, saveThenFill)
	if err := writeFile(t.Context(), "a", document); !errors.Is(err, ErrFileDiffers) {
		t.Errorf("document: got %v", err)
	}
	expectFiles(t, ".", map[string]string{"a": "just saved"})
	for _, prepare := range []func() error{func() error { return os.Remove("a") }, func() error { return os.Truncate("a", 0) }} {
		requireNoError(t, prepare())
		if err := WriteKeyFile(t.Context(), "a", saveThenFill); err == nil {
			t.Error("a key replaced the file")
		}
		expectFiles(t, ".", map[string]string{"a": "just saved"})
	}
}

func TestCanceledOutputLeavesNoFile(t *testing.T) {
	t.Chdir(t.TempDir())
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	err := WriteKeyFile(ctx, "a", func(w io.Writer) error {
		_, err := io.WriteString(w, "first")
		requireNoError(t, err)
		cancel()
		if _, err := io.WriteString(w, "second"); !errors.Is(err, context.Canceled) {
			t.Errorf("a write after the cancellation returned %v", err)
		}
		return nil
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	expectFiles(t, ".", map[string]string{})
}

// Systems without anonymous files use this implementation.
func TestNamedPendingFile(t *testing.T) {
	t.Chdir(t.TempDir())
	root, err := os.OpenRoot(".")
	requireNoError(t, err)
	t.Cleanup(func() { requireNoError(t, root.Close()) })
	for _, step := range []struct {
		content, expected string
		commit            func(*pendingFile) error
		expectedErr       error
	}{
		{"first", "first", (*pendingFile).commitNew, nil},
		{"second", "first", (*pendingFile).commitNew, fs.ErrExist},
		{"third", "third", (*pendingFile).commitReplacing, nil},
	} {
		file, err := createNamedPendingFile(root, "a")
		requireNoError(t, err)
		_, err = file.WriteString(step.content)
		requireNoError(t, errors.Join(err, file.finishWriting(true)))
		if partial, _ := filepath.Glob("verifuzzy-*.partial"); len(partial) != 1 {
			t.Errorf("%s: the temporary files are %q", step.content, partial)
		}
		if err := step.commit(file); !errors.Is(err, step.expectedErr) {
			t.Errorf("%s: got %v, expected %v", step.content, err, step.expectedErr)
		}
		file.cleanUp()
		expectFiles(t, ".", map[string]string{"a": step.expected})
	}
}
