package main

import (
	"encoding/json"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func TestCommandsByFolder(t *testing.T) {
	s := newShell(t).add("d/a", "one").add("d/e/b", "two").add("c", "three")
	s.expectOutput("d/a\nd/e/b\n", "ls", "d").expectOutput("d/e/\nd/a\n", "ls", "d", "--folders").expectOutput("c\n", "ls", "c")
	s.run(exitError, "ls", "x").expectStderr(`no folder named "x"`)
	s.expectOutput("moved c to d/c\n", "mv", "c", "d")
	s.run(exitError, "mv", "d/a", "d/c").expectStderr("there is a document named", "nothing was moved")
	s.expectOutput("would move d/e/b to f/b\n", "mv", "d/e", "f", "--dry-run")
	s.expectOutput("moved d/a to a\nmoved d/e/b to e/b\n", "mv", "d/a", "d/e", ".")
	s.run(exitError, "rm", "e").expectStderr("is a folder; -r")
	s.run(exitError, "get", "e").expectStderr("is a folder; -r")
	s.run(exitError, "rm", "-r", ".").expectStderr("the whole collection")
	s.run(exitError, "rm", "-r", "e/x/..").expectStderr(`stands for all of "e"`)
	s.run(exitError, "rm", "-r", "--trash", "e/.").expectStderr(`stands for all of "e"`)
	s.expectOutput("moved e/b to the trash\n", "rm", "-r", "--trash", "e").run(exitOK, "restore", "-r", "e")
	s.run(exitOK, "rm", "-r", "d", "e").expectStdout("erased 2 documents").expectOutput("a\n", "ls")
}

func TestGetRestoresAFolderWithTimesAndModes(t *testing.T) {
	s, at := newShell(t), time.Date(2001, 2, 3, 4, 5, 6, 0, time.UTC)
	s.write("d/e/run", "first")
	s.requireNoError(errors.Join(os.Chmod("d/e/run", 0o750), os.Chtimes("d/e/run", at, at)))
	s.run(exitOK, "add", "d").add("d/e/run", "second").add("d/key", "mine").add("d/folders.json", "{}").add("other", "x")
	s.run(exitOK, "get", "d/e/run", "--version", "1", "-o", "old")
	if info, err := os.Stat("old"); err != nil || info.Mode() != 0o750 || !info.ModTime().Equal(at) {
		t.Errorf("version 1 is %+v, %v", info, err)
	}
	if s.run(exitOK, "get", "-r", "d", "-o", "out"); !maps.Equal(s.tree("out"), s.tree("d")) {
		t.Errorf("got %q, want %q", s.tree("out"), s.tree("d"))
	}

	s.write("out/key", "edited")
	s.requireNoError(errors.Join(os.RemoveAll("out/e"), os.Mkdir("outside", 0o700), os.Symlink("../outside", "out/e")))
	s.run(exitError, "get", "-r", "d", "-o", "out").expectStderr(`"d/key" is not restored: something else is already at`, `"d/e/run" is not restored`)
	key := s.read(s.path("key"))
	s.run(exitError, "get", "-r", "d", "-o", s.home).expectStderr("own key file", "own list of followed folders")
	if s.read("out/key") != "edited" || len(s.snapshot("outside")) > 0 || s.read(s.path("key")) != key {
		t.Error("something was overwritten, or written outside")
	}
}

func TestNamesAreUsableAsShown(t *testing.T) {
	s := newShell(t)
	if os.WriteFile("caf\xe9", nil, 0o600) != nil {
		t.Skip("this file system takes only UTF-8")
	}
	s.add("caf\xe9", "boiler one").add("caf\xe8", "boiler two").add("new\nline", "boiler three")
	var results gateway.Results
	s.requireNoError(json.Unmarshal([]byte(s.run(exitOK, "search", "--json", "boiler").stdout), &results))
	var inJSON []string
	for _, h := range results.Hits {
		inJSON = append(inJSON, h.Name)
	}
	for _, names := range [][]string{inJSON, strings.Fields(s.run(exitOK, "ls").stdout)} {
		texts := map[string]bool{}
		for _, name := range names {
			texts[s.run(exitOK, "get", name).stdout] = true
		}
		if len(texts) != 3 {
			t.Errorf("%q give %v", names, texts)
		}
	}
	if s.run(exitOK, "get", "--all", "-o", "out"); s.read(filepath.Join("out", "caf\xe9")) != "boiler one" {
		t.Error("the name's bytes did not come back")
	}
}
