package main

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
)

var (
	syncRounds = flag.Int("sync-rounds", 30, "how many times to change a tree and sync it")
	syncSeed   = flag.Uint64("sync-seed", 1, "the seed of those changes")
)

// tree returns the content, mode and time of each file, by its path within a folder.
func (s *shell) tree(dir string) map[string]string {
	s.Helper()
	files := map[string]string{}
	for path, text := range s.snapshot(dir) {
		info, err := os.Stat(path)
		s.requireNoError(err)
		files[strings.TrimPrefix(path, dir)] = fmt.Sprint(text, " ", info.Mode(), " ", info.ModTime().UnixNano())
	}
	return files
}

// A churner changes the folder team at random.
type churner struct {
	*shell
	r       *rand.Rand
	written int
}

// anyPath returns one of few paths, so that they collide, and files and folders change places.
func (c *churner) anyPath() string {
	names := []string{"a", "b", "c.txt", "d.html", "caf\u00e9", "cafe\u0301", "\xe9", "x y"}
	path := "team"
	for range 1 + c.r.IntN(3) {
		path += "/" + names[c.r.IntN(len(names))]
	}
	return path
}

func (c *churner) anyFile() string {
	files := slices.Sorted(maps.Keys(c.snapshot("team")))
	if len(files) == 0 {
		return c.anyPath()
	}
	return files[c.r.IntN(len(files))]
}

// change makes one change. Many cannot be made, as when a file is in a folder's way.
func (c *churner) change() {
	from, to := c.anyFile(), c.anyPath()
	if c.r.IntN(4) == 0 {
		to = c.anyFile()
	}
	c.written++
	text := fmt.Sprintf("<p>shared text %05d", c.written) // all of one size
	_ = os.MkdirAll(filepath.Dir(to), 0o700)
	before, err := os.Stat(from)
	switch op := c.r.IntN(16); {
	case op < 4 || err != nil || before.IsDir():
		_ = os.WriteFile(to, []byte(text), 0o600)
	case op == 4:
		c.write(from, text)
		c.requireNoError(os.Chtimes(from, time.Time{}, before.ModTime()))
	case op == 5:
		c.write(from, text[:c.r.IntN(2)*len(text)])
	case op < 8:
		_ = os.Rename(from, to)
	case op == 8:
		other := c.anyFile()
		_, _, _ = os.Rename(from, "team/t"), os.Rename(other, from), os.Rename("team/t", other)
	case op == 9:
		_, _ = os.Rename(from, to), os.Rename(c.anyFile(), from)
	case op == 10 && filepath.Dir(from) != "team":
		_ = os.Rename(filepath.Dir(from), to)
	case op == 11 && filepath.Dir(from) != "team":
		c.requireNoError(os.RemoveAll(filepath.Dir(from)))
		c.write(filepath.Dir(from), text)
	case op == 12:
		_ = os.WriteFile(to, []byte(c.read(from)), 0o600)
	case op == 13:
		c.requireNoError(errors.Join(os.Chmod(from, 0o600|fs.FileMode(c.r.IntN(0o200))), os.Chtimes(from, time.Time{}, time.Unix(c.r.Int64N(1<<31), 0))))
	default:
		c.requireNoError(os.Remove(from))
	}
}

// restorable returns every version of every document, also in the trash, as get writes it.
func (s *shell) restorable() map[string]bool {
	s.Helper()
	texts := map[string]bool{}
	for _, args := range [][]string{{"ls", "--json"}, {"ls", "--json", "--trash"}} {
		var listed struct{ Documents []gateway.Document }
		s.requireNoError(json.Unmarshal([]byte(s.run(exitOK, args...).stdout), &listed))
		for _, d := range listed.Documents {
			for n := range d.Versions {
				texts[s.run(exitOK, "get", d.Name, "--version", fmt.Sprint(n+1)).stdout] = true
			}
		}
	}
	return texts
}

func TestSyncWithRandomChangesAndKills(t *testing.T) {
	s := newShell(t)
	c := &churner{shell: s, r: rand.New(rand.NewPCG(*syncSeed, 15))}
	s.write("team/first", "shared")
	held, span, killed, landed := map[string]bool{}, 30*time.Millisecond, 0, 0
	for round := range *syncRounds {
		for range 1 + c.r.IntN(3) {
			for range 1 + c.r.IntN(8) {
				c.change()
			}
			before := s.run(exitOK, "log").stdout
			cmd := s.process("sync", "team", "--allow-loss")
			// The moment of the kill homes in on the updates.
			if _, err := s.runAndKill(cmd, span/2+time.Duration(c.r.Float64()*float64(span))); err == nil {
				span -= span / 3
			} else if killed++; cmd.ProcessState.Exited() {
				t.Fatalf("round %d: sync failed by itself: %s", round, s.run(exitOK, "sync", "team", "--allow-loss").stderr)
			} else if s.run(exitOK, "log").stdout != before {
				landed++
			} else {
				span += span / 5
			}
		}
		s.run(exitOK, "sync", "team", "--allow-loss")
		out := filepath.Join(t.TempDir(), "out")
		if s.run(exitOK, "get", "-r", "team", "-o", out); !maps.Equal(s.tree(out), s.tree("team")) {
			t.Fatalf("round %d: get -r wrote\n%q\nand the tree is\n%q", round, s.tree(out), s.tree("team"))
		}
		for _, text := range s.snapshot("team") {
			held[text] = true
		}
		if round%10 == 9 {
			s.run(exitOK, "compact")
		}
	}
	restorable := s.run(exitOK, "check").restorable()
	for text := range held {
		if !restorable[text] {
			t.Errorf("no version has %q", text)
		}
	}
	t.Logf("%d kills, %d of them after an update had committed; %d contents are restorable", killed, landed, len(held))
}
