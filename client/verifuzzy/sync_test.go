package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func TestSyncCommand(t *testing.T) {
	s := newShell(t)
	s.run(exitError, "sync").expectStderr("follows no folder")
	for name, text := range map[string]string{"a": "apples", "b": "apples", "c": "cherries", "d": "dates", ".git/x": "x", "e.tmp": "x"} {
		s.write("team/"+name, text)
	}
	s.run(exitOK, "sync", "team", "--dry-run").expectStdout("would be added team/e.tmp\n", "dry run: team: 5 added")
	s.run(exitError, "sync")
	s.expectOutput("team: 4 added, 2 excluded\nteam/a and team/b are identical\n", "sync", "./team/", "--exclude", "*.tmp")
	s.run(exitOK, "status").expectStdout("team as team, without *.tmp")

	s.requireNoError(errors.Join(os.Rename("team/c", "team/z"), os.Remove("team/b")))
	s.expectOutput("trashed team/b\nmoved team/c to team/z\nteam: 1 moved, 1 trashed, 2 unchanged, 2 excluded\n", "sync")
	s.run(exitOK, "log").expectStdout("team/c → team/z")
	var report gateway.SyncReport
	if s.requireNoError(json.Unmarshal([]byte(s.run(exitOK, "sync", "--json").stdout), &report)); report.Counts[gateway.Unchanged] != 3 {
		t.Errorf("report: %+v", report)
	}

	s.run(exitOK, "rm", "--trash", "team/a").expectStderr("sync brings back").run(exitOK, "sync").expectStdout("restored team/a")

	s.write("other/team/a", "other")
	s.run(exitError, "sync", "other/team").expectStderr("follows another folder", "--under")
	s.run(exitOK, "sync", "other/team", "--under", "theirs")
	s.requireNoError(errors.Join(os.Remove("team/a"), os.Remove("team/z")))
	s.run(exitError, "sync").expectStderr("lost 2 of its 3 files", "--allow-loss").expectStdout("theirs: 1 unchanged")
	s.run(exitError, "sync", "--allow-loss").expectStderr("name it")
	s.run(exitOK, "sync", "team", "--allow-loss").expectStdout("2 trashed")
	s.requireNoError(os.RemoveAll("other"))
	s.run(exitError, "sync").expectStderr("--forget")
	s.run(exitOK, "sync", "--forget", "other/team").run(exitOK, "sync")
}

func TestAddExcludes(t *testing.T) {
	s := newShell(t)
	for _, name := range []string{"d/.git/x", "d/a.tmp", "d/build/b", "d/sub/build/c", "e.tmp"} {
		s.write(name, "text")
	}
	s.run(exitOK, "add", "d", "e.tmp", "--exclude", "*.tmp", "--exclude", "d/build").expectStdout("1 added, 1 excluded, 1 skipped").expectStderr(`"e.tmp" is skipped`).expectOutput("d/sub/build/c\n", "ls")
	s.run(exitError, "add", "d/.git/x").expectStderr(`the pattern ".git"`, "--exclude '!x'")
}

func TestWatchingCommands(t *testing.T) {
	for _, args := range [][]string{{"sync", "--watch"}, {"serve", "--watch", "--listen", "127.0.0.1:0"}} {
		s := newShell(t)
		s.write("team/a", "apples")
		cmd := s.run(exitOK, "sync", "team").process(args...)
		out, err := cmd.StdoutPipe()
		cmd.Stderr = cmd.Stdout
		s.requireNoError(errors.Join(err, cmd.Start()))
		late := time.AfterFunc(time.Minute, func() { _ = cmd.Process.Kill() })
		for lines := bufio.NewScanner(out); lines.Scan() && !strings.HasSuffix(lines.Text(), "added team/b"); {
			if strings.Contains(lines.Text(), "watching") || strings.Contains(lines.Text(), "serving") {
				s.write("team/b", "bananas")
			}
		}
		s.requireNoError(errors.Join(cmd.Process.Signal(os.Interrupt), cmd.Wait()))
		late.Stop()
		s.run(exitOK, "search", "bananas").expectStdout("team/b")
	}
}
