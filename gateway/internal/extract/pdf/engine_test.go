package pdf

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestCacheIsOptional(t *testing.T) {
	setCacheHome := func(dir string) {
		for _, name := range []string{"XDG_CACHE_HOME", "HOME", "LocalAppData"} {
			t.Setenv(name, dir)
		}
	}
	home := t.TempDir()
	setCacheHome(home)
	cache, dir := openCache()
	if cache == nil || !strings.HasPrefix(dir, home) {
		t.Fatalf("cache in %q, want one under %q", dir, home)
	}
	if err := cache.Close(t.Context()); err != nil {
		t.Fatal(err)
	}

	file := filepath.Join(home, "file")
	if err := os.WriteFile(file, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	setCacheHome(file)
	if cache, dir := openCache(); cache != nil {
		t.Errorf("cache opened in %q, below a file", dir)
	}
}
