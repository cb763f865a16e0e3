package ingest

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestOwnFileIsSkippedUnderAnyName(t *testing.T) {
	key, directory := filepath.Join(t.TempDir(), "key"), t.TempDir()
	if err := errors.Join(os.WriteFile(key, nil, 0o600), os.WriteFile(filepath.Join(directory, "a"), nil, 0o600), os.WriteFile(filepath.Join(directory, "c"), nil, 0o600)); err != nil {
		t.Fatal(err)
	}
	if os.Link(key, filepath.Join(directory, "b")) != nil {
		t.Skip("this file system has no hard links")
	}
	sources, err := Walk(t.Context(), []string{directory}, []string{key}, nil, nil)
	if err != nil || len(sources) != 3 {
		t.Fatalf("%d sources: %v", len(sources), err)
	}
	if file, err := sources[0].open(sources[0].path); err != nil || file.close() != nil {
		t.Errorf("another file gave %v", err)
	}
	if err := sources[1].err; !errors.As(err, new(skipError)) {
		t.Errorf("the key gave %v", err)
	}
	if err := errors.Join(os.Remove(sources[2].path), os.Link(key, sources[2].path)); err != nil {
		t.Fatal(err)
	}
	if _, err := sources[2].open(sources[2].path); !errors.As(err, new(skipError)) {
		t.Errorf("a link to the key that was made after the walk gave %v", err)
	}
	if sources[2].reject(os.ErrInvalid); sources[0].err != nil {
		t.Error("one source's rejection is another's too")
	}
}

func TestKeyFileThatIsRewrittenAfterTheWalkIsSkipped(t *testing.T) {
	link, directory := filepath.Join(t.TempDir(), "key"), t.TempDir()
	key := filepath.Join(directory, "papers.secret")
	if err := os.WriteFile(key, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	if os.Symlink(key, link) != nil {
		t.Skip("this file system has no symbolic links")
	}
	sources, err := Walk(t.Context(), []string{directory}, []string{link, ""}, nil, nil)
	if err != nil || len(sources) != 1 {
		t.Fatalf("%d sources: %v", len(sources), err)
	}
	if err := errors.Join(os.WriteFile(key+".new", nil, 0o600), os.Rename(key+".new", key)); err != nil {
		t.Fatal(err)
	}
	if err := sources[0].err; !errors.As(err, new(skipError)) {
		t.Errorf("the key gave %v", err)
	}
}
