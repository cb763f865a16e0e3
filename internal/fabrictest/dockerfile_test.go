//go:build unix

package fabrictest

import (
	"debug/elf"
	"encoding/json"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// followDockerfile does without an engine what the Dockerfile says: it runs the build
// on what .dockerignore lets through, and copies the image's files to a folder. It
// returns the entry point there.
func followDockerfile(t *testing.T) (entryPoint []string) {
	context, image, workdir := t.TempDir(), t.TempDir(), ""
	for line := range strings.Lines(string(readFile(t, filepath.Join(moduleRoot(), ".dockerignore")))) {
		name, kept := strings.CutPrefix(strings.TrimSpace(line), "!")
		if _, err := os.Stat(filepath.Join(moduleRoot(), name)); kept && err == nil {
			command(t, moduleRoot(), nil, "cp", "-R", name, context)
		}
	}
	for line := range strings.Lines(string(readFile(t, filepath.Join(moduleRoot(), "Dockerfile")))) {
		instruction, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		switch words := strings.Fields(rest); {
		case instruction == "WORKDIR":
			workdir = rest
		case instruction == "RUN":
			command(t, context, []string{"GOWORK=off"}, "sh", "-c", rest)
		case instruction == "COPY" && strings.HasPrefix(rest, "--from="):
			for _, file := range words[1 : len(words)-1] {
				command(t, context, nil, "cp", "."+strings.TrimPrefix(file, workdir), filepath.Join(image, words[len(words)-1]))
			}
		case instruction == "ENTRYPOINT":
			must(t, json.Unmarshal([]byte(rest), &entryPoint))
			entryPoint[0] = filepath.Join(image, entryPoint[0])
		}
	}
	if runtime.GOOS == "linux" {
		program, err := elf.Open(entryPoint[0])
		must(t, err)
		if program.Section(".interp") != nil {
			t.Error("the entry point needs a dynamic loader, and the image has none")
		}
		must(t, program.Close())
	}
	return entryPoint
}

func TestDockerfileHasTheModulesGoVersion(t *testing.T) {
	required := command(t, moduleRoot(), []string{"GOWORK=off"}, "go", "list", "-m", "-f", "{{.GoVersion}}")
	wantText(t, string(readFile(t, filepath.Join(moduleRoot(), "Dockerfile"))), "FROM golang:"+required[:strings.LastIndex(required, ".")]+" ")
}
