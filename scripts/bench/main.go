// Bench measures VeriFuzzy beside Bleve and the paper's plain layout, on one
// corpus and the same queries. scripts/bench.sh runs it.
//
// It exits with 1 if an engine gave a wrong answer, and with 2 if a measurement
// could not be made. A missed target is in the report, not in the exit status.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"syscall"
)

const (
	exitOK = iota
	exitWrong
	exitError
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	progress := log.New(stderr, "bench: ", 0)
	o, err := parseOptions(args, stderr)
	if errors.Is(err, flag.ErrHelp) {
		return exitOK
	} else if err != nil {
		progress.Printf("%v\nsee -help", err)
		return exitError
	}
	b := &bench{options: o, progress: progress, cuts: map[int]*cutCorpus{}}
	text, err := b.run(ctx)
	_, printErr := fmt.Fprint(stdout, text)
	if err = errors.Join(err, printErr); err != nil {
		progress.Print(err)
	}
	return b.status(err)
}

func (b *bench) status(err error) int {
	switch {
	case len(b.wrongs) > 0:
		return exitWrong
	case err != nil:
		return exitError
	}
	return exitOK
}
