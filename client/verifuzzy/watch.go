package main

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func rescanFlag(cmd *cobra.Command, rescan *time.Duration) {
	cmd.Flags().DurationVar(rescan, "rescan", 5*time.Minute, "with --watch, also look for changes at this `interval`, as a network share needs")
}

func checkRescan(cmd *cobra.Command, watch bool, rescan time.Duration) error {
	switch {
	case cmd.Flags().Changed("rescan") && !watch:
		return errors.New("--rescan needs --watch")
	case rescan < time.Second:
		return errors.New("--rescan is at least 1s")
	}
	return nil
}

// watch syncs each folder whenever it changes, until ctx ends or none is followed any more.
func (a *app) watch(ctx context.Context, c *gateway.Collection, printers map[string]*syncPrinter, rescan time.Duration) error {
	var wg sync.WaitGroup
	for folder, p := range printers {
		p.watching = true
		wg.Go(func() {
			if err := c.Watch(ctx, folder, gateway.WatchOptions{Rescan: rescan, Report: p.print}); ctx.Err() == nil {
				a.printError(err)
			}
		})
	}
	if wg.Wait(); ctx.Err() == nil {
		return exitStatus(exitError)
	}
	return nil
}

// watchInBackground watches every followed directory, and reports on stderr, until stop is called.
func (a *app) watchInBackground(ctx context.Context, c *gateway.Collection, rescan time.Duration) (stop func(), _ error) {
	directories, err := listFollowedDirectories(c)
	if err != nil {
		return nil, err
	}
	printers := map[string]*syncPrinter{}
	for _, directory := range directories {
		printers[directory] = &syncPrinter{console: a.console, directory: directory, reportLine: a.printMessage}
	}
	ctx, cancel := context.WithCancel(ctx)
	var wg sync.WaitGroup
	wg.Go(func() { _ = a.watch(ctx, c, printers, rescan) }) // it has printed any error
	return func() {
		cancel()
		wg.Wait()
	}, nil
}
