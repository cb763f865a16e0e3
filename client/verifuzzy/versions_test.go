package main

import (
	"maps"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"
)

func TestVersionsAndTrash(t *testing.T) {
	s := newShell(t).add("a", "first", "second", "third").add("b", "other")
	s.run(exitOK, "versions", "a").expectStdout("   1 ", "replaced", "   3 ", "current")
	s.run(exitOK, "versions", "a", "--json").expectStdout(`{"versions":[{"number":1,"size":5,`)
	s.expectOutput("first", "get", "a", "--version", "1")
	s.run(exitError, "restore", "a").expectStderr("not in the trash", "--version")
	s.run(exitOK, "restore", "a", "--version", "1").expectOutput("first", "get", "a").expectOutput("third", "get", "a", "--version", "3")
	s.run(exitOK, "rm", "a", "--version", "2").expectStdout("removed version 2 of a").expectOutput("third", "get", "a", "--version", "2")

	s.expectOutput("moved a to the trash\n", "rm", "--trash", "a").expectOutput("b\n", "ls").expectOutput("a\n", "ls", "--trash").run(exitNotFound, "search", "first")
	s.run(exitOK, "versions", "a").expectStdout("in the trash")
	s.run(exitOK, "status").expectStdout("2, keeping earlier versions", "2 earlier versions and 1 in the trash")
	s.run(exitOK, "get", "--all", "-o", "out").expectStderr("not written: 2 earlier versions, and 1 document in the trash")
	s.run(exitOK, "restore", "a").run(exitOK, "search", "first")
	s.run(exitOK, "rm", "--trash", "a").run(exitOK, "rm", "a").expectStdout("removed a", "erased 1 document and 2 earlier versions").expectOutput("", "ls", "--trash")
	s.run(exitOK, "get", "--all", "-o", "out").expectNoStderr("not written")

	s.add("b", "newer").add("c", "gone").run(exitOK, "rm", "--trash", "c")
	s.run(exitOK, "prune", "--older-than", "1h").expectStdout("erased 0 documents and 0 earlier versions")
	s.run(exitOK, "prune", "--older-than", "0").expectStdout("removed c", "erased 1 document and 1 earlier version").expectOutput("newer", "get", "b")

	none := s.inNewHome().run(exitOK, "init", "--no-versions").add("a", "first", "second")
	none.expectOutput("second", "get", "a", "--version", "1").run(exitOK, "status").expectStdout("keeping no earlier versions")
}

func TestMistakesAndDryRunsChangeNothing(t *testing.T) {
	s := newShell(t).add("a", "first", "second").add("b", "other")
	store, key, log := s.snapshot(s.path("store")), s.read(s.path("key")), s.run(exitOK, "log").stdout
	for _, command := range []string{"rm", "get", "restore"} {
		for _, number := range []string{"0", "-1", "", "-0", "0x1", "99999999999999999999"} {
			s.run(exitError, command, "a", "--version", number).expectStderr("whole numbers from 1")
		}
	}
	for line, want := range map[string]string{
		"rm a b --version 1": "of one document", "rm a --version 2": "the current one", "rm a --version 1 --trash": "whole documents",
		"rm --trash --dry-run a absent": "no document named", "get --all -o out --version 1": "cannot go with --all",
		"prune": "--older-than is missing", "prune --older-than 30": "no unit", "prune --older-than -1d": "negative",
		"prune --older-than 6m": "minutes or months", "prune --older-than 293y": "too long", "prune --older-than 99999999999999999999h": "too long",
		"prune --older-than=": "not an age", "prune --older-than 1.5d": "not an age", "prune --older-than d": "not an age",
		"upgrade --no-versions": "already has format 2",
	} {
		s.run(exitError, strings.Fields(line)...).expectStderr(want)
	}
	s.write("a", "third")
	for line, want := range map[string]string{
		"add a": "would be replaced a", "rm a": "would erase 1 document and 1 earlier version", "rm a --version 1": "would remove version 1",
		"rm --trash a": "would move a", "prune --older-than 0": "would erase 0 documents and 1 earlier version", "compact": "would merge",
		"rekey": "would seal 2 documents", "backup copy": "would back up 2 documents", "repair": "needs no change", "upgrade": "already has format 2",
	} {
		s.run(exitOK, append(strings.Fields(line), "--dry-run")...).expectStdout(want)
	}
	if _, err := os.Stat("copy"); err == nil || !maps.Equal(store, s.snapshot(s.path("store"))) || key != s.read(s.path("key")) {
		t.Error("a backup was made, or the store or the key changed")
	}
	s.expectOutput(log, "log")
}

func TestAges(t *testing.T) {
	for text, hours := range map[string]time.Duration{"0": 0, "0d": 0, "12h": 12, "030d": 720, "8w": 1344, "1y": 8760, "292y": 292 * 8760} {
		if got, err := parseAge(text); err != nil || got != hours*time.Hour {
			t.Errorf("%s is %v, %v", text, got, err)
		}
	}
}

func TestLogNamesDocumentsAndRoles(t *testing.T) {
	s := newShell(t).run(exitOK, "grant", "local/m", "reader")
	for _, name := range []string{"a", "b", "c", "d", "e"} {
		s.write("in/"+name, name)
	}
	s.run(exitOK, "add", "in").run(exitOK, "revoke", "local/m").run(exitOK, "rm", "--trash", "in/e")
	order := regexp.MustCompile(`(?s)create.*grant local/m reader.*add \+5.*\n +in/a, in/b, in/c and 2 more\n.*revoke local/m.*trash.*\n +in/e\n$`)
	if !order.MatchString(s.run(exitOK, "log").stdout) {
		t.Error(s.stdout)
	}
	s.run(exitOK, "log", "--json").expectStdout(`["in/a","in/b","in/c","in/d","in/e"]`, `"member":"local/m"`)
}
