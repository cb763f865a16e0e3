package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func TestPrivateSearchReadsDocumentsOnlyWithSnippets(t *testing.T) {
	s := newShell(t).add("a", "a secure protocol")
	if s.run(exitOK, "search", "--private", "secrue").expectStdout("1. a", "Private: ", "the store saw nothing."); strings.Contains(s.stdout, "protocol") {
		t.Errorf("there is a snippet in %s", s.stdout)
	}
	s.run(exitOK, "search", "--private", "--snippets", "--verbose", `"secure protocol"`).expectStdout("[secure protocol]", "1 document opened", "pages read from embedded", "store saw    which one")
	s.run(exitError, "search", "--private", `"secure protocol"`).expectStderr("--snippets")
	s.run(exitError, "search", "--private", "--record", "secure").expectStderr("cannot be recorded")
	s.expectOutput(s.run(exitOK, "search", "secure").stdout, "search", "--snippets", "secure")

	s.stdin = "secrue\n\"secure protocol\"\n"
	s.run(exitError, "search", "--private", "-").expectStdout("1\ta\nerror: ").expectStderr("line 2", "--snippets")
	s.expectOutput("1\ta\n1\ta\n", "search", "--private", "--snippets", "-")
	s.run(exitError, "search", "--private", "--json", "-").expectStdout(`"private":true`, `"documentsRead":0`)
}

func TestPrivateCollection(t *testing.T) {
	later := newShell(t).add("a", "secure")
	later.run(exitOK, "status").expectStdout("searches    by token")
	later.run(exitOK, "make-private").expectStdout("cannot be undone", "For every member", "earlier searches")
	born := later.inNewHome().run(exitOK, "init", "--private").expectStdout("cannot be undone").add("a", "secure")
	for _, s := range []*shell{later, born} {
		s.run(exitOK, "status").expectStdout("searches    private")
		s.run(exitOK, "search", "secure").expectStdout("Private: ", "the store saw nothing.")
		s.run(exitOK, "search", "--snippets", "secure").expectStdout("[secure]")
		s.run(exitError, "search", "--token", "secure").expectStderr("--token is refused")
		s.run(exitOK, "make-private").expectStdout("already private")
	}
}

func TestTokenFlag(t *testing.T) {
	s := newShell(t).add("a", "a secure protocol")
	s.run(exitOK, "search", "--token", "secrue").expectStdout("[secure]", "Token search: ", "a code for each word")
	s.run(exitError, "search", "--token", "--private", "secure").expectStderr("--token is refused")
}

func TestPrivateVerdictOfTwoOrganisations(t *testing.T) {
	for want, v := range map[string]gateway.Verdict{
		"Private: each peer saw only that a search was made; the store saw nothing.":          {Independent: true, Rounds: 1},
		"Private: each peer saw only a search of 4 rounds; the store saw 2 documents opened.": {Independent: true, Rounds: 4, DocumentsRead: 2},
		"Private: each peer saw a fetch; the store saw 1 document opened.":                    {Caveat: "only Org1MSP", PeersSaw: "a fetch", DocumentsRead: 1},
	} {
		if got := formatPrivacy(v); got != want {
			t.Errorf("%+v: %s", v, got)
		}
	}
}

func TestDemoShowsPrivateSearchesAlike(t *testing.T) {
	s := newShell(t).run(exitOK, "demo").expectStdout("look alike")
	rows := regexp.MustCompile(`(?m)^  (\pL+) +(\d+ B +\d+ B) +\w+  ([0-9a-f]{16})$`).FindAllStringSubmatch(s.stdout, -1)
	if len(rows) != 6 {
		t.Fatal(s.stdout)
	}
	const word, sizes, start = 1, 2, 3
	token, private := rows[:3], rows[3:]
	if token[0][start] != token[2][start] || token[0][start] == token[1][start] {
		t.Errorf("tokens do not repeat with their words: %q", token)
	}
	if private[0][word] == private[1][word] || private[0][sizes] != private[1][sizes] || private[0][start] == private[2][start] {
		t.Errorf("private searches can be told apart: %q", private)
	}
	s.write("mine/a", "peculiar")
	s.run(exitOK, "demo", "mine").expectStdout("reads all of it")
}
