package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/internal/passphrase"
)

// asCommand makes the test binary act as the real command.
const asCommand = "VERIFUZZY_TEST_AS_COMMAND"

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		_, _ = os.Stdout.WriteString("started\n")
		main()
	}
	passphrase.WorkFactor = 4
	m.Run()
}

// A shell runs commands on one home, from a scratch folder.
type shell struct {
	*testing.T
	home, stdin    string
	stdout, stderr string // of the last command
}

func newShell(t *testing.T) *shell {
	t.Chdir(t.TempDir())
	s := &shell{T: t, home: t.TempDir()}
	s.run(exitOK, "init")
	return s
}

func (s *shell) run(want int, args ...string) *shell {
	s.Helper()
	var stdout, stderr bytes.Buffer
	status := run(s.Context(), append([]string{"--home", s.home}, args...), strings.NewReader(s.stdin), &stdout, &stderr)
	if s.stdout, s.stderr = stdout.String(), stderr.String(); status != want {
		s.Fatalf("%q: exit %d, want %d\n%s%s", args, status, want, s.stdout, s.stderr)
	}
	return s
}

func (s *shell) process(args ...string) *exec.Cmd {
	self, err := os.Executable()
	s.requireNoError(err)
	cmd := exec.Command(self, append([]string{"--home", s.home}, args...)...)
	cmd.Env = append(os.Environ(), asCommand+"=1")
	return cmd
}

func (s *shell) has(stream, text string, parts []string) *shell {
	s.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			s.Errorf("%s lacks %q:\n%s", stream, part, text)
		}
	}
	return s
}

func (s *shell) expectStdout(parts ...string) *shell {
	s.Helper()
	return s.has("stdout", s.stdout, parts)
}

func (s *shell) expectStderr(parts ...string) *shell {
	s.Helper()
	return s.has("stderr", s.stderr, parts)
}

func (s *shell) requireNoError(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s *shell) write(name, text string) {
	s.Helper()
	s.requireNoError(os.MkdirAll(filepath.Dir(name), 0o700))
	s.requireNoError(os.WriteFile(name, []byte(text), 0o600))
}

func (s *shell) read(name string) string {
	s.Helper()
	data, err := os.ReadFile(name)
	s.requireNoError(err)
	return string(data)
}

// inNewHome returns a shell in the same folder, whose home does not exist yet.
func (s *shell) inNewHome() *shell {
	return &shell{T: s.T, home: filepath.Join(s.TempDir(), "home")}
}

// newFormat1Shell returns a shell on a copy of a collection that release 1 made.
func newFormat1Shell(t *testing.T) *shell {
	s := &shell{T: t, home: t.TempDir()}
	s.requireNoError(os.CopyFS(s.home, os.DirFS("../../gateway/testdata/format1/lexicon")))
	t.Chdir(t.TempDir())
	return s
}

func (s *shell) path(name string) string { return filepath.Join(s.home, name) }

// add adds a file once with each of the texts.
func (s *shell) add(name string, texts ...string) *shell {
	s.Helper()
	for _, text := range texts {
		s.write(name, text)
		s.run(exitOK, "add", name)
	}
	return s
}

func (s *shell) expectOutput(want string, args ...string) *shell {
	s.Helper()
	if s.run(exitOK, args...).stdout != want {
		s.Errorf("%q printed %q, want %q", args, s.stdout, want)
	}
	return s
}

func (s *shell) expectNoStderr(part string) *shell {
	s.Helper()
	if strings.Contains(s.stderr, part) {
		s.Errorf("stderr has %q:\n%s", part, s.stderr)
	}
	return s
}

// snapshot returns the content of each file in a folder, by path.
func (s *shell) snapshot(dir string) map[string]string {
	s.Helper()
	files := map[string]string{}
	s.requireNoError(filepath.WalkDir(dir, func(path string, entry os.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			files[path] = s.read(path)
		}
		return err
	}))
	return files
}

// export writes the key to a file, sealed to the identity in me.age.
func (s *shell) export(file string, flags ...string) *shell {
	s.Helper()
	return s.run(exitOK, append([]string{"key", "export", "-r", s.recipient(), "-o", file}, flags...)...)
}

func (s *shell) recipient() string {
	s.Helper()
	if _, err := os.Stat("me.age"); err != nil {
		s.run(exitOK, "key", "identity", "me.age")
	}
	return strings.Fields(s.read("me.age"))[2]
}
