// Command verifuzzy keeps documents encrypted, searches them with typos, and
// verifies every answer. Run "verifuzzy help", or see docs/command.md.
package main

import (
	"context"
	"errors"
	"io"
	"os"

	"github.com/verifuzzy/verifuzzy/gateway"
)

// The exit statuses.
const (
	exitOK         = 0
	exitNotFound   = 1
	exitError      = 2
	exitUnverified = 3
)

// An exitStatus ends a command that has already said why.
type exitStatus int

func (exitStatus) Error() string { return "the command has reported its outcome" }

func getExitStatus(err error) int {
	if status, ok := errors.AsType[exitStatus](err); ok {
		return int(status)
	}
	if _, ok := errors.AsType[*gateway.VerificationError](err); ok {
		return exitUnverified
	}
	if err != nil {
		return exitError
	}
	return exitOK
}

func main() {
	ctx := newSignalContext()
	limitMemory()
	os.Exit(run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := &app{stdin: stdin, console: newConsole(stdout, stderr)}
	root := a.rootCommand()
	a.args = markExclusions(root, args)
	root.SetArgs(a.args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	err := root.ExecuteContext(ctx)
	if failed := a.finish(); failed != nil {
		err = failed
	}
	a.printError(err)
	return getExitStatus(err)
}
