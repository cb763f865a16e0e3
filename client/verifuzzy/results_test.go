package main

import (
	"strings"
	"testing"
)

func TestIncompleteDocumentsDropTheClaimOfCompleteness(t *testing.T) {
	s := newShell(t).add("a.txt", "a secure protocol")
	s.write("damaged.pdf", "%PDF-1.7\n\x00\x01\x02 truncated")
	s.run(exitOK, "add", "damaged.pdf")
	if s.run(exitOK, "search", "secure").expectStdout("1 document could not be fully indexed", "ls --unread"); strings.Contains(s.stdout, "left out") {
		t.Errorf("completeness is claimed in %s", s.stdout)
	}
	s.run(exitOK, "search", "--json", "secure").expectStdout(`"incompleteDocuments":1`)
	s.run(exitOK, "search", "secure", "type:txt").expectStdout("nothing was left out")
	s.stdin = "secure type:txt\nsecure\n"
	s.expectOutput("1\ta.txt\n1\ta.txt\n", "search", "-").expectStderr("line 2: Matches may be missing: 1 document").expectNoStderr("line 1")
}

func TestSearchLinesShowCorrections(t *testing.T) {
	s := newShell(t).add("a", "a secure protocol")
	s.stdin = "secure\nsecrue\n"
	s.expectOutput("1\ta\n1\ta\n", "search", "-").expectStderr("line 2: secrue → secure").expectNoStderr("line 1")
}

func TestSuggestionsAreShownAndNotSearched(t *testing.T) {
	s := newShell(t).add("a", "the lepton decays")
	s.run(exitNotFound, "search", "laptop").expectStdout("Did you mean lepton, instead of laptop?", "0 documents")
	s.run(exitNotFound, "search", "--json", "laptop").expectStdout(`"suggestions":["lepton"]`)
	s.stdin = "laptop\n"
	s.expectOutput("0\n", "search", "-").expectStderr("line 1: Did you mean lepton")
}
