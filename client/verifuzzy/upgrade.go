package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func (a *app) upgradeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "upgrade", Short: "Move a format 1 collection to format 2", Args: requireArgCount(0, 0),
		Long: "Move a format 1 collection to format 2, which has versions, a trash and signed heads.\n" +
			"If it is interrupted, run it again to go on from where it was.",
	}
	noVersions, dry := cmd.Flags().Bool("no-versions", false, noVersionsUsage), dryRunFlag(cmd)
	cmd.RunE = a.withCollection(func(ctx context.Context, c *gateway.Collection, _ []string) error {
		before, err := c.Status(ctx)
		isCurrent := !errors.Is(err, gateway.ErrOlderFormat)
		if err != nil && isCurrent {
			return err
		}
		if isCurrent && *noVersions && before.KeepsVersions {
			return withHint(fmt.Errorf("the collection already has format %d, and keeps versions for good", before.Format),
				`"verifuzzy prune --older-than AGE" erases old ones`)
		}
		plan, err := c.Upgrade(ctx, gateway.UpgradeOptions{NoVersions: *noVersions, DryRun: *dry})
		switch {
		case !isCurrent && (errors.Is(err, gateway.ErrOutOfStep) || isUnverified(err)):
			// The default hints name repair or check, which cannot read format 1.
			return withHint(err, `"verifuzzy recover KEYFILE --replace" in this home rebuilds the collection from its store; --dry-run shows it first`)
		case err != nil:
			return err
		case isCurrent:
			a.printLine("The collection already has format %d.", before.Format)
			if plan.Objects > 0 {
				a.printLine("%s what an interrupted update left.", selectTense(*dry, "Deleted", "Would delete"))
			}
		case *dry:
			a.printLine("would encrypt %s again in format 2, and then delete %s of format 1", formatCount(plan.Rewritten, "document"), formatCount(plan.Objects, "object"))
		default:
			a.printLine("Upgraded %s to format 2.", formatCount(plan.Rewritten, "document"))
			a.printLine("Every member keeps their key, and needs this release or a later one.")
		}
		return nil
	})
	return cmd
}
