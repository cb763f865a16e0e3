package main

import (
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/docs"
)

// A guideStep is a command of a console block in the manual, and what it prints.
type guideStep struct{ section, command, output string }

func guideSteps(page string) (steps []guideStep) {
	section, inBlock := "", false
	for line := range strings.Lines(strings.ReplaceAll(page, "\r\n", "\n")) {
		text := strings.TrimSpace(line)
		switch command, isCommand := strings.CutPrefix(text, "$ "); {
		case strings.HasPrefix(text, "```"):
			inBlock = text == "```console"
		case inBlock && isCommand:
			steps = append(steps, guideStep{section: section, command: command})
		case inBlock:
			steps[len(steps)-1].output += line
		case strings.HasPrefix(text, "## "):
			section = text[len("## "):]
		}
	}
	return steps
}

// follow runs one command of the manual, and returns what it printed on stdout.
func (s *shell) follow(command string) string {
	s.Helper()
	switch words := strings.Fields(command); words[0] {
	case "verifuzzy":
		if i := slices.Index(words, "--home"); i >= 0 {
			inHome := &shell{T: s.T, home: words[i+1]}
			return inHome.run(exitOK, words[1:]...).stdout
		}
		return s.run(exitOK, words[1:]...).stdout
	case "echo":
		text, file, _ := strings.Cut(strings.TrimPrefix(command, "echo '"), "' > ")
		s.requireNoError(os.WriteFile(file, []byte(text+"\n"), 0o600))
	case "mkdir":
		s.requireNoError(os.Mkdir(words[1], 0o700))
	case "mv":
		s.requireNoError(os.Rename(words[1], words[2]))
	case "cp":
		if words[1] == "-R" {
			s.requireNoError(os.CopyFS(words[3], os.DirFS(words[2])))
		} else {
			s.write(words[2], s.read(words[1]))
		}
	case "rm":
		for _, path := range words[2:] {
			if !filepath.IsLocal(path) {
				s.Fatalf("%q leaves the example's folder", command)
			}
			s.requireNoError(os.RemoveAll(path))
		}
	default:
		s.Fatalf("the test cannot run %q", command)
	}
	return ""
}

// In the manual, … stands for any text.
func TestWorkedBackupAndRestore(t *testing.T) {
	t.Chdir(t.TempDir())
	s := &shell{T: t, home: t.TempDir()}
	page, err := docs.Pages.ReadFile("recovery.md")
	s.requireNoError(err)
	var backup map[string]string
	for _, step := range guideSteps(string(page)) {
		if step.section == "Drill" && backup == nil {
			backup = s.snapshot("backup")
		}
		want := regexp.MustCompile(`(?s)^` + strings.ReplaceAll(regexp.QuoteMeta(step.output), "…", ".*") + `$`)
		if got := s.follow(step.command); !want.MatchString(got) {
			t.Errorf("%s printed\n%sand the manual has\n%s", step.command, got, step.output)
		}
	}
	if len(backup) == 0 || !maps.Equal(backup, s.snapshot("backup")) {
		t.Error("there is no backup, or the drill or the restore changed it")
	}
	if got := s.read("restored/notes/plan.txt"); got != "Final plan.\n" {
		t.Errorf("the restored document is %q", got)
	}
}

func TestWorkedSync(t *testing.T) {
	s := newShell(t)
	page, err := docs.Pages.ReadFile("sync.md")
	s.requireNoError(err)
	for _, step := range guideSteps(string(page)) {
		if got := s.follow(step.command); got != step.output {
			t.Errorf("%s printed\n%sand the manual has\n%s", step.command, got, step.output)
		}
	}
	s.expectOutput("team/budget.txt\nteam/minutes.txt\n", "ls")
}
