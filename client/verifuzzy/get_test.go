package main

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func (s *shell) expectFiles(directory string, expected map[string]string) {
	s.Helper()
	actual := map[string]string{}
	for path, content := range s.snapshot(directory) {
		actual[strings.TrimPrefix(filepath.ToSlash(path), directory+"/")] = content
	}
	if !maps.Equal(actual, expected) {
		s.Errorf("%s has %.60q, expected %.60q", directory, actual, expected)
	}
}

func TestGetReplacesADifferentFileOnlyWithForce(t *testing.T) {
	s := newShell(t).add("d/a", "original")
	for _, args := range [][]string{{"d/a", "-o", "d/a"}, {"d/a", "--version", "1", "-o", "d/a"}, {"-r", "d", "-o", "d"}, {"--all", "-o", "."}} {
		args = append([]string{"get"}, args...)
		for _, edited := range []string{"Original", "original, extended", "orig", ""} {
			s.write("d/a", edited)
			s.run(exitError, args...).expectStderr("differs", "--force")
			s.expectFiles("d", map[string]string{"a": edited})
			s.run(exitOK, append(args, "--force")...)
			s.expectFiles("d", map[string]string{"a": "original"})
		}
		before, beforeErr := os.Stat("d/a")
		s.run(exitOK, args...).run(exitOK, append(args, "--force")...)
		after, afterErr := os.Stat("d/a")
		if s.requireNoError(errors.Join(beforeErr, afterErr)); !os.SameFile(before, after) {
			t.Errorf("%q replaced an identical file", args)
		}
	}
}

func TestForceSparesKeysDirectoriesAndLinks(t *testing.T) {
	s := newShell(t).add("d/key", "text").add("d/directory", "text").add("d/link", "text")
	s.write("out/directory/file", "mine")
	s.write("target", "mine")
	if os.Symlink("../target", "out/link") != nil {
		t.Skip("symbolic links are unavailable")
	}
	s.run(exitOK, "key", "identity", "out/key")
	before := s.snapshot(".")
	s.run(exitError, "get", "-r", "d", "-o", "out", "--force").expectStdout("restored 0 of 3").expectStderr("looks like a key", "not a regular file")
	if !maps.Equal(before, s.snapshot(".")) {
		t.Error("a file was changed")
	}
}

func TestForceKeepsTheFileIfVerificationFails(t *testing.T) {
	s := newShell(t).add("d/a", "original")
	s.requireNoError(flipBits(s.path("store")))
	s.run(exitUnverified, "get", "d/a", "-o", "d/a")
	s.write("d/a", "edited")
	s.run(exitUnverified, "get", "d/a", "-o", "d/a", "--force")
	s.expectFiles("d", map[string]string{"a": "edited"})
}

func TestKeyCommandsOverwriteNoFile(t *testing.T) {
	s := newShell(t)
	s.write("out/a", "notes")
	s.run(exitError, "key", "export", "-r", s.recipient(), "-o", "out/a").expectStderr("exists")
	s.run(exitError, "key", "identity", "out/a").expectStderr("exists")
	s.expectFiles("out", map[string]string{"a": "notes"})
}

func TestJoinOverwritesNoForeignConfig(t *testing.T) {
	member := newShell(t).export("key.age").inNewHome()
	member.write(member.path("config.json"), `{"editor":"vi"}`)
	member.run(exitError, "join", "key.age", "-i", "me.age").expectStderr("config.json", "would be overwritten")
	if config := member.read(member.path("config.json")); config != `{"editor":"vi"}` {
		t.Errorf("config.json has %q", config)
	}
}
