package main

import (
	"io"
	"os"
	"regexp"
	"strings"
	"testing"

	"filippo.io/age/armor"
	"golang.org/x/text/encoding/unicode"

	"github.com/verifuzzy/verifuzzy/internal/smallfile"
)

func (s *shell) expectProtected(expected bool) *shell {
	s.Helper()
	if protected := strings.HasPrefix(s.read(s.path("key")), "-----BEGIN AGE"); protected != expected {
		s.Errorf("the key file has a passphrase: %v, expected %v", protected, expected)
	}
	return s
}

func TestProtectedKeyStaysProtected(t *testing.T) {
	owner := newShell(t).add("a", "text").run(exitOK, "backup", "copy").export("unprotected.age")
	member := owner.inNewHome().run(exitOK, "join", "unprotected.age", "-i", "me.age").expectProtected(false)
	owner.write("phrase", "open sesame\n")
	owner.run(exitOK, "key", "passphrase", "--passphrase-file", "phrase")

	recovered := owner.inNewHome().run(exitOK, "recover", owner.path("key"), "--store", "copy", "--passphrase-file", "phrase").expectProtected(true)
	owner.inNewHome().run(exitOK, "join", owner.path("key"), "--passphrase-file", "phrase", "--store", owner.path("store"), "--ledger", owner.path("ledger.db")).
		expectStderr("takes the passphrase").expectProtected(true)
	t.Setenv(passphraseVariable, "open sesame")
	recovered.expectOutput("text", "get", "a")

	owner.export("protected.age")
	owner.inNewHome().run(exitOK, "join", "protected.age", "-i", "me.age").expectProtected(true)
	member.run(exitOK, "join", "protected.age", "-i", "me.age").expectStderr("has none").expectProtected(false)
	t.Setenv(passphraseVariable, "")
	newcomer := owner.inNewHome().run(exitError, "join", "protected.age", "-i", "me.age").expectStderr("needs one too", passphraseVariable)
	if _, err := os.Stat(newcomer.path("key")); err == nil {
		t.Error("a key file was written without a passphrase")
	}
}

// The tests lower scrypt's cost in their own process only.
func TestCommandEncryptsAtFullCost(t *testing.T) {
	s := newShell(t)
	s.write("phrase", "open sesame\n")
	s.requireNoError(s.process("key", "export", "--passphrase-file", "phrase", "-o", "key.age").Run())
	export, err := io.ReadAll(armor.NewReader(strings.NewReader(s.read("key.age"))))
	if s.requireNoError(err); !regexp.MustCompile(`\n-> scrypt \S+ (1[89]|2\d)\n`).Match(export) {
		t.Errorf("the export starts with %.60q, expected a work factor of 18 or more", export)
	}
}

func TestOversizedFilesAreRefused(t *testing.T) {
	s := newShell(t).export("key.age")
	s.write("large", strings.Repeat("x", smallfile.MaxSize+1))
	s.write("profile.json", `{"organizations":{"Org1":{"mspid":"Org1MSP"}},"peers":{"p":{"url":"grpc://127.0.0.1:1"}},"channels":{"c":{}}}`)
	paths := []string{"large"}
	if _, err := os.Stat("/dev/zero"); err == nil {
		paths = append(paths, "/dev/zero")
	}
	for _, path := range paths {
		for _, args := range [][]string{
			{"join", path}, {"recover", path, "--store", "copy"}, {"join", "key.age", "-i", path},
			{"init", "--fabric", path}, {"init", "--fabric", "profile.json", "--wallet", path},
			{"serve", "--tls-cert", path, "--tls-key", "me.age"}, {"serve", "--tls-cert", "me.age", "--tls-key", path},
		} {
			s.inNewHome().run(exitError, args...).expectStderr("more than 8 MiB")
		}
		s.run(exitError, "key", "export", "--passphrase-file", path).expectStderr(path, "more than 8 MiB")
		s.run(exitError, "key", "passphrase", "--passphrase-file", path).expectStderr("more than 8 MiB")
	}
	for _, name := range []string{"key", "config.json"} {
		s.requireNoError(os.Truncate(s.path(name), smallfile.MaxSize+1))
		s.run(exitError, "ls").expectStderr(s.path(name), "more than 8 MiB")
	}
}

func TestKeyAndPassphraseSavedAsUTF16(t *testing.T) {
	s := newShell(t).add("a", "text")
	s.write("phrase", "öpen sesame")
	export := s.run(exitOK, "key", "export", "--passphrase-file", "phrase").stdout
	for name, text := range map[string]string{"key.age": export, "phrase": "öpen sesame\n"} {
		encoded, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
		s.requireNoError(err)
		s.write(name, encoded)
	}
	s.inNewHome().run(exitOK, "join", "key.age", "--passphrase-file", "phrase").expectProtected(false).expectOutput("text", "get", "a")
	s.run(exitError, "get", "a", "-o", "key.age", "--force").expectStderr("looks like a key")
}

func TestReaderExportCannotActAsItsExporter(t *testing.T) {
	owner := newShell(t).add("a", "text").run(exitOK, "grant", "local/deputy", "owner")
	owner.run(exitError, "key", "export", "--reader", "--as", "owner", "-r", owner.recipient()).expectStderr("cannot act as its exporter")
	owner.export("unnamed.age", "--reader").expectStderr("local/reader").export("named.age", "--reader", "--as", "ann")
	for _, export := range []string{"unnamed.age", "named.age"} {
		owner.inNewHome().run(exitError, "join", export, "-i", "me.age", "--as", "local/owner").expectStderr("cannot act as its exporter", "--as NAME")
	}

	reader := owner.inNewHome().run(exitOK, "join", "unnamed.age", "-i", "me.age").expectStdout("local/reader (reader)").expectOutput("text", "get", "a")
	reader.run(exitError, "join", reader.path("key"), "--as", "owner").expectStderr("cannot act as its exporter")
	reader.export("again.age").run(exitError, "join", "again.age", "-i", "me.age", "--as", "owner").expectStderr("cannot act as its exporter")
	owner.inNewHome().run(exitOK, "join", reader.path("key"), "--store", owner.path("store"), "--ledger", owner.path("ledger.db")).expectStdout("local/reader (reader)")

	// No role makes up for the write key.
	reader.run(exitOK, "join", reader.path("key"), "--as", "deputy")
	reader.run(exitError, "revoke", "local/owner").expectStderr("this key only reads")
	reader.run(exitError, "grant", "local/owner", "reader").expectStderr("this key only reads")
	owner.run(exitOK, "status", "--json").expectStdout(`"local/owner":"owner"`)
}

func TestWritersReaderExportNeedsAGrant(t *testing.T) {
	owner := newShell(t).run(exitOK, "grant", "local/bob", "writer").export("bob.age", "--as", "bob")
	owner.inNewHome().run(exitOK, "join", "bob.age", "-i", "me.age").export("reader.age", "--reader").expectStderr("an owner must first grant")
	owner.inNewHome().run(exitError, "join", "reader.age", "-i", "me.age").expectStderr("local/reader is not a member")
}

func TestGrantRefusesImpossibleIdentities(t *testing.T) {
	s := newShell(t)
	for identity, reason := range map[string]string{
		"Org2MSP/*": "wildcards", "local/*": "wildcards", "*/ann": "wildcards", "local/an?": "wildcards",
		"Org2MSP/ann": "local/NAME", "Local/ann": "local/NAME", "ann": "local/NAME", "local/ann ": "white space",
		"local/": "1 to 64", "local/a/b": "no slash", "local/" + strings.Repeat("a", 65): "1 to 64",
	} {
		s.run(exitError, "grant", identity, "reader").expectStderr(reason)
		s.run(exitError, "revoke", identity).expectStderr("is not a member")
	}
	s.run(exitOK, "grant", "local/Ann Lée", "reader").run(exitOK, "status", "--json").expectStdout(`"members":{"local/Ann Lée":"reader","local/owner":"owner"}`)
}
