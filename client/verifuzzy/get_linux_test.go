package main

import (
	"bytes"
	"crypto/rand"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/internal/s3test"
)

// waitUntilWriting returns once the process has written to an open file below directory.
func (s *shell) waitUntilWriting(cmd *exec.Cmd, directory string) {
	s.Helper()
	isOutput := func(descriptor string) bool {
		target, _ := os.Readlink(descriptor)
		info, err := os.Stat(descriptor)
		return err == nil && strings.Contains(target, "/"+directory+"/") && info.Mode().IsRegular() && info.Size() > 1<<20
	}
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
		if descriptors, _ := filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", cmd.Process.Pid)); slices.ContainsFunc(descriptors, isOutput) {
			return
		}
	}
	s.Errorf("%q wrote nothing", cmd.Args)
}

func TestSignalDuringGetLeavesNoPlaintext(t *testing.T) {
	server := s3test.Start(t)
	t.Chdir(t.TempDir())
	s := (&shell{T: t, home: t.TempDir()}).run(exitOK, "init", "--store", server.Location("shelf"))
	content := make([]byte, 20<<20) // half of it exceeds the 8 MiB that are verified at a time
	_, _ = rand.Read(content)       // never fails
	s.add("d/a", string(content))
	s.write("out/edited", "edited")
	server.Inject(func(r *http.Request) s3test.Fault {
		if strings.Contains(r.URL.Path, "/documents/") {
			return s3test.StallResponse
		}
		return s3test.None
	})
	for _, line := range []string{"get d/a -o out/new", "get d/a -o out/edited --force", "get --all -o out"} {
		for _, signal := range []os.Signal{os.Interrupt, os.Kill} {
			var stderr bytes.Buffer
			cmd := s.process(strings.Fields(line)...)
			cmd.Stderr = &stderr
			s.requireNoError(cmd.Start())
			s.waitUntilWriting(cmd, "out")
			s.requireNoError(cmd.Process.Signal(signal))
			err := cmd.Wait()
			if signal == os.Interrupt && (cmd.ProcessState.ExitCode() != exitError || stderr.String() != "verifuzzy: interrupted\n") {
				t.Errorf("%s: got %v, %q", line, err, &stderr)
			}
			s.expectFiles("out", map[string]string{"edited": "edited"})
		}
	}
}

func TestSignalEndsGetThatIsBlockedOnAPipe(t *testing.T) {
	s := newShell(t).add("a", strings.Repeat("\x00", 1<<20))
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		var stderr bytes.Buffer
		cmd := s.process("get", "a")
		cmd.Stderr = &stderr
		stdout, err := cmd.StdoutPipe()
		s.requireNoError(err)
		s.requireNoError(cmd.Start())
		_, err = io.ReadFull(stdout, make([]byte, 100))
		s.requireNoError(err)
		s.requireNoError(cmd.Process.Signal(signal))
		if err := cmd.Wait(); cmd.ProcessState.ExitCode() != exitError || stderr.String() != "verifuzzy: interrupted\n" {
			t.Errorf("%v: got %v, %q", signal, err, &stderr)
		}
	}
}

func TestGetWritesToRedirectedStdoutByItsPath(t *testing.T) {
	s := newShell(t).add("a", "text")
	out, err := os.Create("out")
	s.requireNoError(err)
	cmd := s.process("get", "a", "-o", "/dev/stdout")
	cmd.Stdout = out
	s.requireNoError(cmd.Run())
	if s.requireNoError(out.Close()); s.read("out") != "started\ntext" {
		t.Errorf("got %q", s.read("out"))
	}
}
