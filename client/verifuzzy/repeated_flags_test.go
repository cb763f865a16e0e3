package main

import (
	"strings"
	"testing"
)

func TestRepeatedFlagWithDifferentValuesIsAUsageError(t *testing.T) {
	s := newShell(t).add("a", "text")
	for line, flag := range map[string]string{
		"--home other ls":                   "--home",
		"search text --home=other":          "--home",
		"key identity me.age --home other":  "--home",
		"get a -o x --output y":             "--output",
		"get a -ox -o=y":                    "--output",
		"search --limit 1 --limit 2 text":   "--limit",
		"rm a --version 1 --version 2":      "--version",
		"rm a --dry-run --dry-run=false":    "--dry-run",
		"init --store first --store second": "--store",
	} {
		s.run(exitError, strings.Fields(line)...).expectStderr(flag+" takes one value", "usage:")
	}
	s.expectFiles(".", map[string]string{"a": "text"})

	s.expectOutput("a\n", "ls", "--home", s.home)
	s.run(exitOK, "search", "--json", "--json=true", "--limit", "1", "--limit=1", "text", "-draft")
	s.run(exitOK, "add", "a", "--exclude", "x", "--exclude", "y")
	s.run(exitError, "get", "--", "--home=other").expectNoStderr("takes one value")
	s.inNewHome().run(exitError, "init", "--peers", "x", "--peers", "y").expectStderr("needs a Fabric profile")
}
