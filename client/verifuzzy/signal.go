package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

// newSignalContext returns a context that the first termination signal cancels, so that
// the command can clean up. A second signal ends the process at once.
func newSignalContext() context.Context {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), signals...)
	context.AfterFunc(ctx, stop)
	return ctx
}
