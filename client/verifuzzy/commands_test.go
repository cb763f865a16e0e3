package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func TestEverydayUse(t *testing.T) {
	s := newShell(t).expectStdout("Back up", "key")
	s.run(exitError, "init").expectStderr("already holds a collection")
	s.write("notes/a.txt", "A secure protocol.")
	s.write("notes/b.txt", "A secure draft.")
	s.run(exitError, "add", "./notes/", "absent").expectStdout("2 added", "1 failed").expectStderr(`"absent"`)
	s.run(exitOK, "search", "secrue", "-draft").expectStdout("secrue → secure", "1. notes/a.txt", "A [secure] protocol.", "1 document. Verified")
	s.run(exitNotFound, "search", "zebra").expectStderr(`"zebra" matches nothing`)
	s.run(exitNotFound, "search", "--typos", "off", "secrue")
	s.run(exitOK, "search", "draft", "protocol", "--any", "--limit", "1", "--record").expectStdout("2 documents, the best 1 shown", "Recorded")

	var results gateway.Results
	s.requireNoError(json.Unmarshal([]byte(s.run(exitOK, "search", "--json", "--limit", "0", "secrue").stdout), &results))
	if s.expectStdout(`{"total":2,"verified":true,"terms":[{"typed":"secrue","matched":["secure"]`); len(results.Hits) != 2 || strings.Count(s.stdout, "\n") != 1 {
		t.Error(s.stdout)
	}
	s.write("notes/b.txt", "Final.")
	s.run(exitOK, "add", "notes").expectStdout("replaced notes/b.txt", "1 unchanged")
	if s.run(exitOK, "get", "notes/b.txt").stdout != "Final." {
		t.Error(s.stdout)
	}
	s.run(exitOK, "tag", "add", "notes/b.txt", "urgent").run(exitOK, "ls", "-l").expectStdout("notes/b.txt  (tags: urgent)")
	s.run(exitOK, "tag", "rm", "notes/b.txt", "urgent").run(exitNotFound, "search", "urgent")
	if s.run(exitOK, "rm", "notes/a.txt").run(exitOK, "ls").stdout != "notes/b.txt\n" {
		t.Error(s.stdout)
	}
	s.run(exitOK, "compact").run(exitOK, "status").expectStdout("documents   1,", "1 segment")
	s.run(exitOK, "log").expectStdout("add +2", "verified search, 2 results", "remove -1", "compact")
	s.run(exitOK, "check").expectStdout("no faults")
}

func TestVerdictKeepsItsDetailForVerbose(t *testing.T) {
	s := newShell(t)
	s.write("a", "secure")
	s.run(exitOK, "add", "a")
	const verdict = "1 document. Verified: nothing was left out or altered.\n"
	if !strings.HasSuffix(s.run(exitOK, "search", "secure").stdout, verdict) {
		t.Error(s.stdout)
	}
	s.run(exitOK, "search", "--verbose", "secure").expectStdout(verdict, "update 1,", "search contract (embedded)", "verify contract (embedded)")
	s.run(exitNotFound, "search", "--verbose", "zebra").expectStdout("0 documents. Verified", "update 1,")
	if plain := s.run(exitOK, "search", "--json", "secure").stdout; s.run(exitOK, "search", "--json", "--verbose", "secure").stdout != plain {
		t.Errorf("--verbose changed the JSON to %s", s.stdout)
	}
}

func TestVerdictOfSeveralPeers(t *testing.T) {
	s, out := &shell{T: t}, new(strings.Builder)
	c := newConsole(out, out)
	c.printResults(&gateway.Results{Verdict: gateway.Verdict{Caveat: "only Org1MSP could be reached"}}, gateway.SearchOptions{})
	s.has("a verdict", out.String(), []string{"Verified", "No second organisation confirmed this: only Org1MSP could be reached."})
	c.printChecks(gateway.Verdict{Head: 7, SearchedBy: "Org1MSP a:1", VerifiedBy: "Org2MSP b:2", Independent: true})
	s.has("the checks", out.String(), []string{"update 7,", "search contract (Org1MSP a:1)", "verify contract (Org2MSP b:2, of another organisation)"})
}

func TestBadUsage(t *testing.T) {
	s := newShell(t)
	for want, args := range map[string][]string{
		"unknown command": {"serach"}, "argument is missing": {"add"}, "unknown flag": {"ls", "--wide"}, "unexpected argument": {"status", "x"},
		"a command is missing": {"tag"}, "cannot be negative": {"search", "--limit", "-1", "x"}, "not auto, all or off": {"search", "--typos", "some", "x"},
		"no document named": {"get", "x"}, "give one name": {"get", "--all"}, "not owner, writer or reader": {"grant", "local/x", "boss"},
	} {
		s.run(exitError, args...).expectStderr("verifuzzy: ", want)
	}
	s.home = t.TempDir()
	s.run(exitError, "ls").expectStderr("there is no collection", "hint: ")
	s.run(exitOK, "--version").expectStdout("verifuzzy version ")
	s.run(exitOK, "completion", "bash").expectStdout("__start_verifuzzy")
}

func TestQueriesFromStdin(t *testing.T) {
	s := newShell(t)
	s.write("a", "secure")
	s.run(exitOK, "add", "a")
	s.stdin = "\ufeffsecrue\r\n\nthe\nzebra"
	if s.run(exitOK, "search", "-").stdout != "1\ta\n0\n0\n0\n" {
		t.Errorf("%q", s.stdout)
	}
	s.stdin = strings.Repeat("x", 200_000) + "\nsecure\n"
	lines := strings.Split(s.run(exitError, "search", "--json", "-").expectStderr("line 1").stdout, "\n")
	if len(lines) != 3 || !strings.Contains(lines[0], `"verified":false`) || !strings.Contains(lines[1], `"total":1`) {
		t.Errorf("%q", lines)
	}
}

func TestTamperingExitsWith3(t *testing.T) {
	s := newShell(t)
	s.write("a", "secure")
	ledger := filepath.Join(s.home, "ledger.db")
	older := s.read(ledger)
	s.run(exitOK, "add", "a")
	newer := s.read(ledger)

	s.write(ledger, older)
	s.run(exitUnverified, "search", "secure").expectStderr("rolled back")
	s.write(ledger, newer)
	s.requireNoError(flipBits(filepath.Join(s.home, "store")))
	s.write("out", "precious")
	for _, args := range [][]string{{"search", "--json", "secure"}, {"get", "a"}, {"get", "a", "-o", "out"}} {
		if s.run(exitUnverified, args...).expectStderr("verification failed", "altered").stdout != "" || s.read("out") != "precious" {
			t.Errorf("%q printed %q", args, s.stdout)
		}
	}
	s.run(exitUnverified, "check").expectStdout("the manifest of segment", "the forward index", "its ciphertext was altered", "touches a", " faults")
	s.requireNoError(os.RemoveAll(filepath.Join(s.home, "repository")))
	s.run(exitUnverified, "ls").expectStderr("manifest")
}

func TestOddNamesStayText(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("this system may refuse such names")
	}
	s, name := newShell(t), "d/\x1b[2Jodd\n\xff\u009b\u202e.txt"
	s.write(name, "secure \x1b]0;title\a text")
	s.run(exitOK, "add", "d")
	for _, args := range [][]string{{"ls"}, {"search", "secure"}, {"search", "--json", "secure"}, {"tag", "add", name, "x"}} {
		if s.run(exitOK, args...).expectStdout("odd"); strings.ContainsAny(s.stdout, "\x1b\a\u009b\u202e") {
			t.Errorf("%q printed %q", args, s.stdout)
		}
	}
	if s.run(exitOK, "get", "--all", "-o", "back"); s.read(filepath.Join("back", name)) != s.read(name) {
		t.Error("the restored file differs")
	}
}

func TestRestoreStaysInItsFolder(t *testing.T) {
	s := newShell(t)
	for _, name := range []string{"link/a", "b", "c", "same"} {
		s.write(name, "from the collection")
	}
	s.run(exitOK, "add", ".")
	outside := t.TempDir()
	s.write("back/b", "precious")
	s.write("back/same", "from the collection")
	if os.Symlink(outside, "back/link") != nil {
		t.Skip("this system makes no symbolic links")
	}
	s.run(exitError, "get", "--all", "-o", "back").expectStdout("restored 2 of 4").expectStderr(`"link/a"`, `"b"`)
	if escaped, _ := os.ReadDir(outside); len(escaped) > 0 || s.read("back/b") != "precious" || s.read("back/c") != "from the collection" {
		t.Errorf("outside: %v", escaped)
	}
}

func TestTeamCommands(t *testing.T) {
	owner := newShell(t)
	owner.write("a", "secure")
	owner.write("phrase", "open sesame\r\n")
	member := &shell{T: t, home: t.TempDir()}
	recipient := strings.TrimSpace(member.run(exitOK, "key", "identity", "me.age").stdout)
	member.run(exitError, "key", "identity", "me.age").expectStderr("exists")
	owner.run(exitOK, "add", "a").run(exitOK, "key", "export", "-r", recipient, "-o", "first.age")
	member.run(exitError, "join", "first.age").expectStderr("--identity")
	member.run(exitError, "join", "first.age", "-i", "me.age", "--as", "m").expectStderr("local/m is not a member", "grant")
	owner.run(exitOK, "grant", "local/m", "reader")
	member.run(exitOK, "join", "first.age", "-i", "me.age", "--as", "m").run(exitOK, "search", "secure").run(exitError, "rm", "a")

	owner.run(exitOK, "rekey").run(exitOK, "key", "export", "--passphrase-file", "phrase", "-o", "second.age")
	member.run(exitError, "search", "secure").expectStderr("new key")
	member.run(exitOK, "join", "second.age", "--passphrase-file", "phrase").expectStdout("local/m (reader)")
	member.run(exitOK, "key", "passphrase", "--passphrase-file", "phrase").run(exitError, "ls").expectStderr(passphraseVariable)
	t.Setenv(passphraseVariable, "open sesame")
	member.run(exitOK, "key", "passphrase", "--remove").run(exitOK, "search", "secure")
	owner.run(exitOK, "revoke", "local/m")
	member.run(exitError, "search", "secure").expectStderr("not a member")
}

func TestDemo(t *testing.T) {
	s := newShell(t)
	s.run(exitOK, "demo").expectStdout("built-in manual", "→", "Verified", "a result was dropped", "was altered")
	s.write("mine/a", "a peculiar word")
	s.run(exitOK, "demo", "mine").expectStdout("→ peculiar").run(exitOK, "demo", "mine", "wrod").expectStdout("wrod → word")
	s.run(exitError, "demo", "absent")
	s.write("docs/page.md", "a peculiar word")
	s.write("docs/images/picture.txt", "a peculiar picture")
	s.run(exitOK, "demo").expectStdout("1 added").run(exitOK, "demo", "docs").expectStdout("2 added")
}
