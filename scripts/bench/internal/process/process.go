// Package process builds the programs under test and measures whole runs of them.
package process

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"
)

// Programs is a folder that holds verifuzzy, chaincode and the commands in internal/cmd.
type Programs string

// Build compiles the programs of the checkout at root into dir. The product's are
// built in its own module, with its own dependencies.
func Build(ctx context.Context, root, dir string) (Programs, error) {
	for module, packages := range map[string][]string{".": {"./client/verifuzzy", "./chaincode"}, "scripts/bench": {"./internal/cmd/..."}} {
		cmd := exec.CommandContext(ctx, "go", append([]string{"build", "-C", filepath.Join(root, module), "-o", dir + "/"}, packages...)...)
		if output, err := cmd.CombinedOutput(); err != nil {
			return "", fmt.Errorf("building %s: %w\n%s", packages, err, output)
		}
	}
	return Programs(dir), nil
}

// Path returns a program's executable.
func (p Programs) Path(program string) string { return filepath.Join(string(p), program) }

// Usage is what one run took and printed.
type Usage struct {
	Time   time.Duration // from start to exit
	Peak   int64         // resident bytes
	Stdout []byte
}

// An ExitError says that a program ran and did not exit with 0.
type ExitError struct {
	Status          int
	Command, Stderr string
}

// Error returns the command, its status and what it said.
func (e *ExitError) Error() string {
	return fmt.Sprintf("%s: exit status %d: %s", e.Command, e.Status, e.Stderr)
}

// Run runs a program in dir. The Usage is valid beside an *ExitError.
func (p Programs) Run(ctx context.Context, dir, program string, args ...string) (usage Usage, err error) {
	figures, sink, err := os.Pipe()
	if err != nil {
		return usage, err
	}
	defer func() { err = errors.Join(err, figures.Close()) }()
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, p.Path("launch"), append([]string{p.Path(program)}, args...)...)
	cmd.Dir, cmd.Stdout, cmd.Stderr, cmd.ExtraFiles = dir, &stdout, &stderr, []*os.File{sink}
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	if err := errors.Join(cmd.Run(), sink.Close()); err != nil {
		return usage, fmt.Errorf("launching %s: %w: %s", program, err, &stderr)
	}
	var status int
	if _, err := fmt.Fscan(figures, &usage.Time, &usage.Peak, &status); err != nil {
		return usage, fmt.Errorf("measuring %s: %w", program, err)
	}
	if usage.Stdout = stdout.Bytes(); status != 0 {
		return usage, &ExitError{status, program + " " + strings.Join(args, " "), strings.TrimSpace(stderr.String())}
	}
	return usage, nil
}
