package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/gateway"
)

type syncFlags struct {
	gateway.SyncOptions
	watch, forget, asJSON bool
	rescan                time.Duration
}

func (a *app) syncCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sync [FOLDER]",
		Short: "Follow a folder: add, replace, move and trash as its files change",
		Long: "Bring the collection in step with a folder, and remember it. Without one, do that for every remembered folder.\n" +
			"Moved files keep their tags and versions, vanished ones go to the trash, and no file is ever written.\n" +
			"Patterns are in gitignore's syntax, and are also read from .verifuzzyignore files.",
		Example: "  verifuzzy sync ~/team --exclude '*.tmp'\n  verifuzzy sync --watch",
		Args:    requireArgCount(0, 1),
	}
	var flags syncFlags
	f, dry, asJSON := cmd.Flags(), dryRunFlag(cmd), jsonFlag(cmd)
	f.Lookup("json").Usage = "print one JSON object on one line for each folder"
	f.StringVar(&flags.Under, "under", "", "the folder's `name` in the collection (default its own)")
	f.StringArrayVar(&flags.Exclude, "exclude", nil, "leave out what matches this `pattern`, now and later; may be repeated")
	f.BoolVar(&flags.ResetExclude, "reset-exclude", false, "drop the stored patterns, so that only those given now apply")
	f.BoolVar(&flags.watch, "watch", false, "go on until interrupted, and sync whenever a file changes")
	f.BoolVar(&flags.Compare, "compare", false, "read every file and its stored copy, and trust no size or time")
	f.BoolVar(&flags.AllowLoss, "allow-loss", false, "confirm that the missing files were deleted, however many they are")
	f.BoolVar(&flags.Adopt, "adopt", false, "take over from another folder of this name, and replace documents that are in the way")
	f.BoolVar(&flags.forget, "forget", false, "stop following the folder, and drop its patterns; its documents stay")
	rescanFlag(cmd, &flags.rescan)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		flags.DryRun, flags.asJSON = *dry, *asJSON
		if err := flags.check(cmd, args); err != nil {
			return usageError(cmd, err)
		}
		return a.withCollection(func(ctx context.Context, c *gateway.Collection, folders []string) error {
			if !flags.forget {
				return a.sync(ctx, c, folders, flags)
			}
			err := c.Forget(ctx, folders[0])
			if err == nil {
				a.printLine("%s is no longer followed, and its documents stay", folders[0])
			}
			return err
		})(cmd, args)
	}
	return cmd
}

func (f syncFlags) check(cmd *cobra.Command, folders []string) error {
	given := cmd.Flags().Changed
	for _, flag := range []string{"under", "exclude", "reset-exclude", "allow-loss", "adopt", "forget"} {
		if given(flag) && len(folders) == 0 {
			return fmt.Errorf("--%s is for one folder, so name it", flag)
		}
	}
	for _, flag := range []string{"under", "exclude", "reset-exclude", "allow-loss", "adopt", "compare", "watch", "dry-run", "json"} {
		if given(flag) && f.forget {
			return fmt.Errorf("--forget cannot go with --%s", flag)
		}
	}
	switch {
	case given("under") && f.Under == "":
		return errors.New("--under needs a name")
	case f.watch && f.DryRun:
		return errors.New("a dry run changes nothing, so --watch cannot go with --dry-run")
	}
	return checkRescan(cmd, f.watch, f.rescan)
}

// listFollowedDirectories returns the paths of the folders that the home follows, if there are any.
func listFollowedDirectories(c *gateway.Collection) (folders []string, _ error) {
	followed, err := c.Followed()
	for _, f := range followed {
		folders = append(folders, f.Folder)
	}
	if err == nil && len(folders) == 0 {
		err = withHint(errors.New("this home follows no folder"), `"verifuzzy sync FOLDER" starts to follow one`)
	}
	return folders, err
}

// sync syncs each of the folders, or all that are followed. One that fails does not stop the others.
func (a *app) sync(ctx context.Context, c *gateway.Collection, folders []string, flags syncFlags) (err error) {
	named := len(folders) > 0
	if !named {
		if folders, err = listFollowedDirectories(c); err != nil {
			return err
		}
	}
	status, stopped := exitOK, false
	printers := map[string]*syncPrinter{}
	for _, folder := range folders {
		report, err := c.Sync(ctx, folder, flags.SyncOptions)
		printers[folder] = &syncPrinter{console: a.console, directory: folder, dry: flags.DryRun, asJSON: flags.asJSON, reportLine: a.printLine}
		if errors.Is(err, gateway.ErrNotFound) && report == nil && !named {
			err = withHint(err, `if it is on a drive, mount it; if it has moved, sync the new path with --adopt; "verifuzzy sync --forget FOLDER" stops following it`)
		}
		printers[folder].print(report, addKeyHint(ctx, c, err))
		if status, stopped = max(status, getExitStatus(err)), stopped || report == nil; ctx.Err() != nil {
			return exitStatus(exitError)
		}
	}
	if !flags.watch || stopped {
		return exitStatus(status)
	}
	a.showProgress = false // a pass every second would make them flicker
	a.printMessage("watching %s; interrupt to stop", formatCount(len(folders), "folder"))
	return a.watch(ctx, c, printers, flags.rescan)
}
