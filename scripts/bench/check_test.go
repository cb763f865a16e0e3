package main

import (
	"context"
	"os"
	"path/filepath"
	"testing"

	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/corpus"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/engine"
)

// fixed gives one hit to every query.
type fixed engine.Hit

func (f fixed) Search(context.Context, corpus.Query) (engine.Answer, error) {
	return engine.Answer{Total: 1, Hits: []engine.Hit{engine.Hit(f)}}, nil
}

func (f fixed) Finds(_ context.Context, q corpus.Query) (bool, error) { return q.Source == f.Name, nil }

func TestWrongAnswersSetTheExitStatus(t *testing.T) {
	right := fixed{Name: "a", Score: 1}
	for name, c := range map[string]struct {
		got, want fixed
		typos     bool
		status    int
	}{
		"right":              {right, right, false, exitOK},
		"source missed":      {fixed{Name: "b"}, fixed{Name: "b"}, false, exitWrong},
		"missed with a typo": {fixed{Name: "b"}, fixed{Name: "b"}, true, exitOK},
		"other score":        {fixed{Name: "a", Score: 2}, right, false, exitWrong},
		"other snippet":      {fixed{Name: "a", Score: 1, Snippet: "x"}, right, true, exitWrong},
	} {
		b, set := new(bench), corpus.Set{Typos: c.typos, Queries: []corpus.Query{{Words: []string{"word"}, Source: "a"}}}
		heats, err := b.race(t.Context(), set, contender{"got", c.got}, contender{"want", c.want})
		if err != nil {
			t.Fatal(err)
		}
		b.checkSame(heats[0], heats[1])
		if _, err := b.checkSources(t.Context(), heats[0]); b.status(err) != c.status {
			t.Errorf("%s: status %d, want %d: %q", name, b.status(err), c.status, b.wrongs)
		}
	}
}

func TestPrivateSearchMustMakeARound(t *testing.T) {
	b := new(bench)
	h := heat{set: corpus.Set{Queries: make([]corpus.Query, 4)}, answers: []engine.Answer{{Rounds: 1}, {Rounds: 2}, {Rounds: 1}, {}}}
	if share := b.oneRoundShare(h); share != "50%" || len(b.wrongs) != 1 {
		t.Errorf("got %s, and the wrong answers %q", share, b.wrongs)
	}
}

func TestLoneSizes(t *testing.T) {
	if got := loneSizes([]corpus.Document{{Size: 1}, {Size: 2}, {Size: 2}, {Size: 3}}); got != 2 {
		t.Errorf("got %d", got)
	}
}

func TestShowsNeedsEveryHitInOrder(t *testing.T) {
	a, b := engine.Hit{Name: "a.txt", Snippet: "one [1] word"}, engine.Hit{Name: "b.txt", Snippet: "more"}
	const output = " 1. a.txt\n  one [1] [word]\n 2. b.txt\n  more\n"
	if !shows(output, []engine.Hit{a, b}) || shows(output, []engine.Hit{b, a}) || shows(output[:len(output)-3], []engine.Hit{a, b}) {
		t.Error("the output was misjudged")
	}
}

func TestSameBytes(t *testing.T) {
	dir, long := t.TempDir(), string(make([]byte, 1<<20))
	for name, content := range map[string]string{"a": long + "x", "same": long + "x", "other": long + "y", "short": long} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for _, name := range []string{"same", "other", "short"} {
		if same, err := sameBytes(filepath.Join(dir, name), filepath.Join(dir, "a")); err != nil || same != (name == "same") {
			t.Errorf("%s: got %v, %v", name, same, err)
		}
	}
}
