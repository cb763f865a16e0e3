package main

import (
	"maps"
	"os"
	"regexp"
	"testing"
)

func newNamedShell(t *testing.T, flags ...string) *shell {
	return (&shell{T: t, home: t.TempDir()}).run(exitOK, append([]string{"init", "--collection", "notes"}, flags...)...)
}

func TestDeleteCollection(t *testing.T) {
	t.Chdir(t.TempDir())
	s := newNamedShell(t, "--ledger", "shared.db").add("a", "text")
	store := s.snapshot(s.path("store"))
	s.run(exitError, "delete-collection").expectStderr("an argument is missing")
	s.run(exitError, "delete-collection", "note").expectStderr("is not named", "verifuzzy status")
	s.run(exitError, "delete-collection", "notes", "--ledger", "other.db").expectStderr("--lost-key")
	s.run(exitError, "delete-collection", "notes", "--head", "0123456789ab").expectStderr("nothing is deleted", "--dry-run")
	s.run(exitOK, "delete-collection", "notes", "--dry-run").expectStdout("Would delete", "1 document", "local/owner").expectOutput("text", "get", "a")

	s.run(exitOK, "delete-collection", "notes").expectStdout("freed its name", "erases no block", s.path("key"), "verifuzzy recover")
	s.run(exitError, "search", "text").expectStderr("was deleted from this ledger by local/owner", "verifuzzy recover").expectNoStderr("verification")
	s.run(exitOK, "delete-collection", "notes", "--json").expectStdout(`"earlier":true`)
	if !maps.Equal(store, s.snapshot(s.path("store"))) {
		t.Error("the store has changed")
	}
	s.run(exitOK, "recover", s.path("key")).expectOutput("text", "get", "a")
}

func TestDeleteCollectionWithALostKey(t *testing.T) {
	t.Chdir(t.TempDir())
	s := newNamedShell(t, "--ledger", "shared.db")
	s.requireNoError(os.RemoveAll(s.home))
	s.run(exitError, "delete-collection", "notes", "--lost-key").expectStderr("name either")
	lost := []string{"delete-collection", "notes", "--lost-key", "--ledger", "shared.db"}
	s.run(exitError, lost...).expectStderr("not seen", "--dry-run")
	s.run(exitOK, append(lost, "--dry-run")...).expectStdout("Would delete", "No store is touched")
	head := regexp.MustCompile(`--head \w+`).FindString(s.stderr)
	s.run(exitOK, append(lost, "--head", head[len("--head "):])...).expectStdout("Deleted")
	newNamedShell(t, "--ledger", "shared.db")
}
