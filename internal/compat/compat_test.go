package compat

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestEveryReleaseIsKeptAndAdditionsPass(t *testing.T) {
	dir := t.TempDir()
	first := filepath.Join(dir, "release1")
	check(t, Offer{"b", "a", "b"}.record(first, "flags"))
	check(t, Offer{"a", "b", "c", "old flag"}.record(filepath.Join(dir, "release2"), "flags"))
	check(t, os.WriteFile(filepath.Join(dir, "withdrawn.txt"), []byte("# c\r\n\r\nold \r\n"), 0o600))
	if err := (Offer{"a"}).record(first, "flags"); !errors.Is(err, fs.ErrExist) {
		t.Errorf("recording a release again gives %v", err)
	}
	if text, err := os.ReadFile(filepath.Join(first, "flags.txt")); string(text) != "a\nb\n" {
		t.Errorf("recorded %q, %v", text, err)
	}

	got, err := Offer{"a", "bb", "d"}.missing(os.DirFS(dir), "flags")
	if want := []string{"b (release1/flags.txt)", "b (release2/flags.txt)", "c (release2/flags.txt)"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
	if _, err := (Offer{"a"}).missing(os.DirFS(dir), "routes"); err == nil {
		t.Error("a surface that no release has recorded passes")
	}
}

func TestJSONBecomesPathsAndTypes(t *testing.T) {
	var got Offer
	got.AddJSON(t, "ls", []byte(`{"all":[{"n":1},{"s":""}],"none":null,"ok":false,"12":1}`))
	slices.Sort(got)
	want := Offer{"ls: $ object", "ls: $.N number", "ls: $.all array", "ls: $.all[] object", "ls: $.all[].n number", "ls: $.all[].s string", "ls: $.ok boolean"}
	if !slices.Equal(slices.Compact(got), want) {
		t.Errorf("got %q", got)
	}
}

func TestRequireWantsThePartsInOrder(t *testing.T) {
	for fact, want := range map[string]bool{"ls -l --json": true, "ls": false, "tools --json": false, "--json ls ": false} {
		if hasInOrder(fact, []string{"ls ", "--json"}) != want {
			t.Errorf("%q: want %v", fact, want)
		}
	}
}
