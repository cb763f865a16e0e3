package main

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func (a *app) rmCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "rm NAME...", Short: "Erase documents or folders, or move them to the trash", Args: requireArgCount(1, -1), ValidArgsFunction: a.completeNames,
		Long: "Erase documents with all their versions, also from the trash. That cannot be undone; --trash can.",
	}
	trash := cmd.Flags().Bool("trash", false, `move them to the trash, from which "restore" brings them back`)
	number, dry := versionFlag(cmd, "erase only earlier version `N` of one document"), dryRunFlag(cmd)
	recursive := recursiveFlag(cmd, "take folders too, with all that is in them")
	cmd.RunE = a.withCollection(func(ctx context.Context, c *gateway.Collection, names []string) error {
		explain := func(err error) error {
			if *recursive {
				return err
			}
			return addDirectoryHint(ctx, c, err, "-r takes all that is in it, and --dry-run shows that first", names...)
		}
		switch {
		case *trash && *number != 0:
			return usageError(cmd, errors.New("the trash takes whole documents, so --trash cannot go with --version"))
		case *recursive && *number != 0:
			return usageError(cmd, errors.New("a version is of one document, so --version cannot go with -r"))
		case *trash:
			trashed, err := c.TrashAll(ctx, gateway.TrashOptions{Recursive: *recursive, DryRun: *dry}, names...)
			for _, name := range trashed {
				a.printLine("%s %s to the trash", selectTense(*dry, "moved", "would move"), name)
			}
			a.warnAboutSourceFiles(c, trashed)
			return explain(err)
		}
		plan, err := c.Erase(ctx, gateway.EraseOptions{Version: *number, DryRun: *dry, Recursive: *recursive}, names...)
		if err != nil {
			return explain(err)
		}
		if *number != 0 {
			a.printLine("%s version %d of %s (%s)", selectTense(*dry, "removed", "would remove"), *number, names[0], formatByteSize(plan.Bytes))
			if !*dry {
				a.printHint("the later versions' numbers have each gone down by one")
			}
			return nil
		}
		a.printErased(plan, *dry, plan.Versions > 0 || *recursive)
		a.warnAboutSourceFiles(c, plan.Documents)
		return nil
	})
	return cmd
}

// printErased names the documents of a plan, and may sum it up.
func (a *app) printErased(plan *gateway.Plan, dry, summary bool) {
	a.printNames(selectTense(dry, "removed", "would remove"), plan.Documents)
	if summary {
		a.printLine("%s %s and %s (%s)", selectTense(dry, "erased", "would erase"),
			formatCount(len(plan.Documents), "document"), formatCount(plan.Versions, "earlier version"), formatByteSize(plan.Bytes))
	}
}

// warnAboutSourceFiles warns if some of the deleted documents still have files in a followed folder.
func (a *app) warnAboutSourceFiles(c *gateway.Collection, names []string) {
	followed, _ := c.Followed() // a damaged list is for sync to report
	var left []string
	for _, f := range followed {
		for _, name := range names {
			if rest, within := strings.CutPrefix(name, f.Under+"/"); within {
				if _, err := os.Lstat(filepath.Join(f.Folder, rest)); err == nil {
					left = append(left, filepath.Join(f.Folder, rest))
				}
			}
		}
	}
	if len(left) > 0 {
		a.printWarning("sync brings back what is still in a followed folder, unless that is excluded: %s", formatFirstNames(left))
	}
}
