//go:build unix

package main

import (
	"bytes"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// unprivilegedID is the user that a test running as root takes, since root ignores modes.
const unprivilegedID = 65534

// A readOnlyShell runs commands in a process to which file modes apply.
type readOnlyShell struct {
	*shell
	program string
}

// newReadOnlyShell creates a collection with one document, in the directory "home".
func newReadOnlyShell(t *testing.T, initFlags ...string) *readOnlyShell {
	directory := t.TempDir()
	t.Chdir(directory)
	s := &readOnlyShell{shell: &shell{T: t, home: filepath.Join(directory, "home")}}
	s.run(exitOK, append([]string{"init"}, initFlags...)...).add("a", "secure")
	s.write("d/b", "new")
	var err error
	s.program, err = os.Executable()
	s.requireNoError(err)
	if os.Geteuid() == 0 {
		// That user can reach neither the test binary nor the parent directory.
		copied := filepath.Join(t.TempDir(), "verifuzzy")
		s.requireNoError(os.WriteFile(copied, []byte(s.read(s.program)), 0o755))
		s.program = copied
		s.requireNoError(os.Chmod(filepath.Dir(directory), 0o755))
	}
	t.Cleanup(func() { s.setModes(directory, 0o700) })
	return s
}

func (s *readOnlyShell) setModes(root string, mode fs.FileMode) {
	s.requireNoError(filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		return os.Chmod(path, mode)
	}))
}

// makeReadOnly leaves everything writable except path.
func (s *readOnlyShell) makeReadOnly(path string) {
	s.setModes(".", 0o777)
	s.setModes(path, 0o555)
}

func (s *readOnlyShell) runUnprivileged(expected int, line string) *shell {
	s.Helper()
	var stdout, stderr bytes.Buffer
	cmd := s.process(strings.Fields(line)...)
	cmd.Path, cmd.Stdout, cmd.Stderr = s.program, &stdout, &stderr
	if os.Geteuid() == 0 {
		cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: unprivilegedID, Gid: unprivilegedID}}
	}
	err := cmd.Run()
	if s.stdout, s.stderr = stdout.String(), stderr.String(); cmd.ProcessState.ExitCode() != expected {
		s.Errorf("%s: got %v, expected exit status %d\n%s%s", line, err, expected, s.stdout, s.stderr)
	}
	return s.shell
}

func TestReadOnlyHomeServesReads(t *testing.T) {
	s := newReadOnlyShell(t)
	for _, name := range []string{"lock", "key.lock", "ledger.db.queue", "repository/lock"} {
		s.requireNoError(os.Remove(s.path(name)))
	}
	s.makeReadOnly("home")
	before := s.snapshot("home")
	for line, expected := range map[string]string{
		"search secrue": "Verified", "search --private secure": "Verified", "get a": "secure", "get --all -o out": "restored 1 of 1",
		"backup copy": "backed up 1 document", "ls": "a\n", "status": "owner", "log": "add", "check": "", "versions a": "",
	} {
		s.runUnprivileged(exitOK, line).expectStdout(expected).expectNoStderr("warning")
	}
	if !maps.Equal(before, s.snapshot("home")) {
		t.Error("the home was changed")
	}
	s.inNewHome().run(exitOK, "recover", s.path("key"), "--store", "copy").expectOutput("secure", "get", "a")
}

func TestReadOnlyHomeComparesTheLedgerWithItsPin(t *testing.T) {
	s := newReadOnlyShell(t, "--ledger", "ledger.db", "--store", "store")
	oldLedger := s.read("ledger.db")
	s.add("b", "secure")
	s.inNewHome().run(exitOK, "join", s.path("key"), "--ledger", "ledger.db", "--store", "store").add("c", "later")
	s.makeReadOnly("home")
	s.runUnprivileged(exitOK, "get c").expectStdout("later").expectStderr("cannot record head")
	s.write("ledger.db", oldLedger)
	for _, line := range []string{"search secure", "get a", "backup copy"} {
		s.runUnprivileged(exitUnverified, line).expectStderr("rolled back")
	}
}

func TestReadOnlyHomeOrLedgerRefusesWrites(t *testing.T) {
	s := newReadOnlyShell(t, "--ledger", "ledger.db", "--store", "store", "--collection", "notes")
	s.run(exitOK, "grant", "local/ann", "reader")
	for _, path := range []string{"home", "ledger.db"} {
		s.makeReadOnly(path)
		before := s.snapshot(".")
		for _, line := range []string{
			"add d", "sync d", "rm a", "mv a b", "tag add a urgent", "compact", "rekey", "repair", "make-private", "grant local/bob reader",
			"revoke local/ann", "key passphrase --remove", "join home/key", "recover home/key --replace", "delete-collection notes",
			"delete-collection notes --ignore-store",
		} {
			s.runUnprivileged(exitError, line).expectStderr(path, "is read-only, so nothing is changed")
		}
		if !maps.Equal(before, s.snapshot(".")) {
			t.Errorf("with %s read-only, a file was changed", path)
		}
	}
}
