package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func (a *app) versionsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "versions NAME", Short: "List a document's versions, oldest first", Args: requireArgCount(1, 1), ValidArgsFunction: a.completeNames,
	}
	asJSON := jsonFlag(cmd)
	cmd.RunE = a.withCollection(func(ctx context.Context, c *gateway.Collection, args []string) error {
		versions, err := c.Versions(ctx, args[0])
		if err != nil {
			return err
		}
		if *asJSON {
			return a.printJSON(map[string]any{"versions": versions})
		}
		newest := "current"
		if _, err := c.Stat(ctx, args[0]); errors.Is(err, gateway.ErrNotFound) {
			newest = "in the trash"
		} else if err != nil {
			return err
		}
		for _, v := range versions {
			state := newest
			if v.Number < len(versions) {
				state = "replaced " + formatMinute(v.Replaced)
			}
			a.printLine("%4d  %12d  %s  %.12s  %s", v.Number, v.Size, formatMinute(v.Added), v.Digest, state)
		}
		return nil
	})
	return cmd
}

func (a *app) restoreCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "restore NAME", Short: "Take a document out of the trash, or go back to a version", Args: requireArgCount(1, 1), ValidArgsFunction: a.completeNames,
		Long: `Take a document out of the trash, or go back to a version. To restore a backup, see "recover".`,
	}
	number := versionFlag(cmd, "make a copy of version `N` the newest; no version is lost")
	recursive := recursiveFlag(cmd, "take all that the trash has of a folder")
	cmd.RunE = a.withCollection(func(ctx context.Context, c *gateway.Collection, args []string) error {
		if *recursive && *number != 0 {
			return usageError(cmd, errors.New("a version is of one document, so --version cannot go with -r"))
		} else if *recursive {
			restored, err := c.RestoreAll(ctx, args[0])
			if a.printNames("restored", restored); err == nil {
				a.printLine("restored %s from the trash", formatCount(len(restored), "document"))
			}
			return err
		}
		switch err := c.Restore(ctx, args[0], *number); {
		case errors.Is(err, gateway.ErrInvalid) && *number == 0:
			return withHint(err, `"verifuzzy versions NAME" lists the numbers to give to --version`)
		case err != nil:
			return addDirectoryHint(ctx, c, err, "-r restores all that the trash has of it", args[0])
		case *number == 0:
			a.printLine("restored %s from the trash", args[0])
		default:
			a.printLine("%s now has the content of version %d", args[0], *number)
		}
		return nil
	})
	return cmd
}
