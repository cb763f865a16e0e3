package main

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

func TestOutputsSpareTheCollectionAndKeys(t *testing.T) {
	other := newShell(t)
	s := other.inNewHome().run(exitOK, "init", "--store", "shelf", "--ledger", "index.db").add("a", "text").export("sealed.key")
	folders, err := filepath.Glob("shelf/*")
	s.requireNoError(err)
	if errors.Join(os.Symlink(s.path("key"), "soft"), os.Symlink(s.path("repository"), "cache"), os.Link("index.db", "hard")) != nil {
		t.Skip("this system makes no links")
	}
	here, err := os.Getwd()
	s.requireNoError(err)
	relative, err := filepath.Rel(here, s.path("config.json"))
	s.requireNoError(err)
	own := []string{
		s.path("key"), s.path("KEY"), s.path("repository/new"), relative, "index.db", "index.db.queue", "Index.DB", "soft", "hard", "cache/new",
		filepath.Join(folders[0], "new"), filepath.Join(folders[0], "documents", "deep", "new"),
	}
	if runtime.GOOS != "windows" {
		own = append(own, "cache/../key")
	}
	before, recipient := s.snapshot("."), s.recipient()
	for _, path := range own {
		for _, command := range [][]string{{"get", "a"}, {"get", "a", "--version", "1"}, {"get", "--all"}, {"key", "export", "-r", recipient}} {
			s.run(exitError, append(command, "-o", path)...).expectStderr("could damage the collection's")
		}
	}
	for _, path := range []string{other.path("key"), "sealed.key", "me.age"} {
		s.run(exitError, "get", "a", "-o", path).expectStderr("looks like a key")
		s.run(exitError, "get", "a", "-o", path, "--force").expectStderr("looks like a key")
	}
	s.run(exitError, "get", "a", "-o", "new/").expectStderr("names a directory")
	if !maps.Equal(before, s.snapshot(".")) {
		t.Error("a refused output changed a file")
	}
	other.run(exitOK, "check")

	s.add("repository/new", "text").run(exitError, "get", "--all", "-o", s.home).expectStdout("restored 1 of 2").expectStderr("local repository")
	s.write("settings.json", `{"key":"value"}`)
	for _, path := range []string{"shelf/mine.txt", s.path("mine.txt"), "settings.json"} {
		if s.run(exitOK, "get", "a", "-o", path, "--force").read(path) != "text" {
			t.Errorf("%s was not written", path)
		}
	}
	s.run(exitOK, "get", "a", "-o", os.DevNull).run(exitOK, "check")
}
