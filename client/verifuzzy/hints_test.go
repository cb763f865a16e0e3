package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
)

// Each test here causes some trouble, reads the hint, and then follows it.

func TestHintsForALostHome(t *testing.T) {
	s := newShell(t).inNewHome().run(exitOK, "init", "--store", "shelf", "--ledger", "index.db").add("a", "text")
	s.write("saved.key", s.read(s.path("key")))
	s.requireNoError(os.RemoveAll(s.home))
	for _, command := range []string{"status", "ls", "check", "repair"} {
		if s.run(exitError, command); !regexp.MustCompile(`verifuzzy join.*verifuzzy recover.*verifuzzy init`).MatchString(s.stderr) {
			t.Error(s.stderr)
		}
	}
	s.run(exitError, "join", "saved.key").expectStderr("--ledger", "verifuzzy recover")
	s.run(exitOK, "join", "saved.key", "--store", "shelf", "--ledger", "index.db").expectStderr("acts as local/owner", "--as NAME").expectOutput("text", "get", "a")
	s.run(exitOK, "grant", "local/m", "reader").run(exitOK, "join", "saved.key", "--as", "m").expectStdout("local/m (reader)").expectNoStderr("--as")
	s.requireNoError(os.Remove(s.path("key")))
	s.run(exitError, "ls").expectStderr("verifuzzy join").run(exitOK, "join", "saved.key").expectOutput("a\n", "ls")
}

func TestHintsForALostLedger(t *testing.T) {
	for name, lose := range map[string]func(*shell){
		"missing": func(s *shell) { s.requireNoError(os.Remove(s.path("ledger.db"))) },
		"another": func(s *shell) {
			s.write(s.path("ledger.db"), s.read(s.inNewHome().run(exitOK, "init").path("ledger.db")))
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := newShell(t).add("a", "text")
			lose(s)
			const hint = `hint: if the ledger is lost, "verifuzzy recover`
			s.run(map[string]int{"missing": exitError, "another": exitUnverified}[name], "status").expectStderr(hint)
			s.run(exitError, "repair").expectStderr(hint)
			s.run(exitOK, "recover", s.path("key"), "--store", s.path("store")).expectStderr("roles must be granted again")
			s.expectOutput("text", "get", "a").run(exitOK, "check")
		})
	}
}

func TestHintsForALostStore(t *testing.T) {
	s := newShell(t).add("a", "text").run(exitOK, "backup", "copy")
	s.requireNoError(os.RemoveAll(s.path("store")))
	s.run(exitError, "add", "a").expectStderr("verifuzzy recover KEYFILE --store BACKUP")
	fresh := s.inNewHome().run(exitError, "recover", s.path("key")).expectStderr("--store")
	fresh.run(exitOK, "recover", s.path("key"), "--store", "copy").expectOutput("text", "get", "a")
}

func TestHintsForAnOldLedger(t *testing.T) {
	s := newShell(t).add("a", "text")
	older := s.read(s.path("ledger.db"))
	s.add("b", "later").write(s.path("ledger.db"), older)
	s.write("old.db", older)
	s.run(exitUnverified, "ls").expectStderr("verifuzzy repair --dry-run")
	s.run(exitOK, "repair", "--dry-run").expectStdout("would repair", "2 documents").run(exitUnverified, "ls")

	s.requireNoError(os.CopyFS("copy", os.DirFS(s.path("store"))))
	fresh, again := s.inNewHome(), []string{"recover", s.path("key"), "--store", "copy", "--ledger", "old.db"}
	fresh.run(exitError, again...).expectStderr("--replace").run(exitOK, append(again, "--replace")...).expectOutput("a\nb\n", "ls")
	s.inNewHome().run(exitOK, "init").run(exitError, again...).expectStderr("--home").expectNoStderr("--replace")

	s.run(exitOK, "repair", "--json").expectStdout(`"changed":true,"documents":2`).expectOutput("a\nb\n", "ls")

	older = s.read(s.path("ledger.db"))
	s.run(exitOK, "compact").write("old.db", older)
	fresh = s.inNewHome().run(exitUnverified, "join", s.path("key"), "--store", s.path("store"), "--ledger", "old.db").expectStderr("verifuzzy recover")
	fresh.run(exitOK, "recover", s.path("key"), "--store", s.path("store"), "--dry-run").expectStdout("would recover 2 documents")
}

func TestHintForAnAlteredHead(t *testing.T) {
	s := newShell(t).add("a", "text")
	heads, err := filepath.Glob(s.path("store/*/heads/*"))
	s.requireNoError(err)
	head, file := s.read(heads[len(heads)-1]), s.read(s.path("ledger.db"))
	parsed, err := wire.ParseHead([]byte(head))
	s.requireNoError(err)
	parsed.Signed.Signature[0] ^= 1
	s.write(s.path("ledger.db"), strings.ReplaceAll(file, head, string(parsed.Marshal())))
	s.requireNoError(os.RemoveAll(s.path("repository")))
	s.run(exitUnverified, "ls").expectStderr("fails its signature", `an owner's "verifuzzy repair"`)
	s.run(exitOK, "repair").expectOutput("text", "get", "a")
}

func TestHintsForFormat1(t *testing.T) {
	s := newFormat1Shell(t)
	s.write("a", "text")
	for _, line := range []string{
		"status", "ls", "ls --trash", "log", "search secure", "search --private secure", "get page.html", "versions page.html", "add a", "sync .",
		"rm --trash page.html", "rm --trash --dry-run page.html", "prune --older-than 0", "make-private", "check", "compact", "serve --listen 127.0.0.1:0",
	} {
		s.run(exitError, strings.Fields(line)...).expectStderr(`hint: an owner runs "verifuzzy upgrade"`)
	}
	s.run(exitOK, "upgrade", "--dry-run").expectStdout("would encrypt").run(exitError, "ls")
	s.run(exitOK, "upgrade").expectStdout("Upgraded").run(exitOK, "ls").expectStdout("page.html").run(exitOK, "rm", "--trash", "page.html")
	s.run(exitError, "key", "export", "--reader", "-r", s.recipient(), "-o", "reader.key").expectStderr("verifuzzy rekey")
	s.run(exitOK, "rekey").expectStdout("keeps the retired key").export("reader.key", "--reader")
	if hint := selectHint(fmt.Errorf("the chaincode on a peer is too old: %w", gateway.ErrOlderFormat)); hint != "" {
		t.Errorf("an upgrade cannot help, yet the hint is %q", hint)
	}
}

func TestHintForAKeyThatOnlyReads(t *testing.T) {
	owner := newShell(t).add("a", "text").export("reader.key", "--reader", "--as", "m").export("writer.key", "--as", "m")
	owner.run(exitOK, "grant", "local/m", "reader")
	m := owner.inNewHome().run(exitOK, "join", "reader.key", "-i", "me.age").expectStdout("local/m (reader)").expectNoStderr("--as")
	m.run(exitOK, "status").expectStdout("read-only")
	m.run(exitError, "rm", "a").expectStderr("without --reader").expectNoStderr("verifuzzy grant")
	owner.run(exitOK, "grant", "local/m", "writer")
	m.run(exitError, "rm", "a").expectStderr("without --reader").expectNoStderr("verifuzzy grant")
	m.run(exitOK, "join", "writer.key", "-i", "me.age").run(exitOK, "rm", "a")
}

func TestHintsAroundARetiredKey(t *testing.T) {
	s := newShell(t).add("a", "text").run(exitOK, "backup", "before")
	s.write("old.key", s.read(s.path("key")))
	s.run(exitOK, "rekey").run(exitOK, "backup", "after")
	s.inNewHome().run(exitError, "recover", "old.key", "--store", "after").expectStderr("newest copy").run(exitOK, "recover", s.path("key"), "--store", "after")
	old := s.inNewHome().run(exitOK, "recover", s.path("key"), "--store", "before")
	old.run(exitError, "compact").expectStderr("verifuzzy rekey").expectNoStderr("verifuzzy grant").run(exitOK, "rekey").run(exitOK, "compact")
}

func TestStatusTellsOfAnUnfinishedRekey(t *testing.T) {
	s := newShell(t).add("a", "text")
	intact := s.snapshot(s.path("store"))
	s.requireNoError(flipBits(s.path("store")))
	s.run(exitUnverified, "rekey")
	for path, content := range intact {
		s.write(path, content)
	}
	s.run(exitOK, "status").expectStdout("unfinished", "verifuzzy rekey")
	if s.run(exitOK, "rekey").run(exitOK, "status"); strings.Contains(s.stdout, "unfinished") {
		t.Error(s.stdout)
	}
}
