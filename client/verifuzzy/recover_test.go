package main

import (
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestBackupAndRecoveryNameWhatIsLost(t *testing.T) {
	s := newShell(t).add("a", "doomed")
	doomed := s.snapshot(s.path("store"))
	s.add("b", "intact").run(exitOK, "backup", "whole").expectStdout("backed up 2 documents").expectStderr("the key file is not in the backup")
	s.run(exitOK, "backup", "whole", "--verify", "--json").expectStdout(`"copied":0`)
	s.run(exitError, "backup", s.path("store")).expectStderr("own store").run(exitError, "backup", s.path("repository")).expectStderr("own local repository")
	for path := range doomed {
		if strings.Contains(filepath.ToSlash(path), "/documents/") {
			s.requireNoError(os.Remove(path))
		}
	}
	s.run(exitUnverified, "backup", "partial").expectStdout("failed a\n", "less the 1 that failed")
	s.run(exitUnverified, "repair", "--dry-run").expectStdout("lost a\n")
	s.inNewHome().run(exitUnverified, "recover", s.path("key"), "--store", "partial", "--json").expectStdout(`"lost":["a"]`).expectOutput("intact", "get", "b")

	manifests, err := filepath.Glob("whole/*/manifests")
	s.requireNoError(err)
	s.requireNoError(os.RemoveAll(manifests[0]))
	s.inNewHome().run(exitOK, "recover", s.path("key"), "--store", "whole").expectStdout("salvaged a\n", "salvaged b\n").expectOutput("doomed", "get", "a")
}

func TestDrillInTheLiveHomeIsRefused(t *testing.T) {
	s := newShell(t).add("a", "text").run(exitOK, "backup", "copy")
	backup := s.snapshot("copy")
	s.run(exitError, "recover", s.path("key"), "--store", "copy").expectStderr("this home is in use", "its own --home").add("b", "later").run(exitOK, "check")
	s.run(exitError, "key", "export", "--as", "a/b", "--passphrase-file", "a").expectStderr("no slash")
	if !maps.Equal(backup, s.snapshot("copy")) {
		t.Error("the backup was written to")
	}
}
