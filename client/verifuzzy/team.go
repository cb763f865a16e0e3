package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func (a *app) grantCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "grant IDENTITY owner|writer|reader",
		Short:   "Give a member a role",
		Long:    "Give a member a role. An identity is MSPID/common name on Fabric, and local/NAME embedded.",
		Example: "  verifuzzy grant Org2MSP/User1@org2.example.com writer",
		Args:    requireArgCount(2, 2), ValidArgsFunction: cobra.NoFileCompletions,
		RunE: a.withCollection(func(ctx context.Context, c *gateway.Collection, args []string) error {
			if err := c.Grant(ctx, args[0], gateway.Role(args[1])); err != nil {
				return err
			}
			a.printLine("%s now has the %s role", args[0], args[1])
			return nil
		}),
	}
}

func (a *app) revokeCommand() *cobra.Command {
	return &cobra.Command{
		Use: "revoke IDENTITY", Short: "Take a member's role away", Args: requireArgCount(1, 1), ValidArgsFunction: cobra.NoFileCompletions,
		RunE: a.withCollection(func(ctx context.Context, c *gateway.Collection, args []string) error {
			if err := c.Revoke(ctx, args[0]); err != nil {
				return err
			}
			a.printLine("%s is no longer a member", args[0])
			a.printHint(`their key still opens the store until you run "verifuzzy rekey"`)
			return nil
		}),
	}
}

func (a *app) rekeyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "rekey", Short: "Move the collection to a new key", Args: requireArgCount(0, 0),
		Long: "Move the collection to a new key. If it is interrupted, run it again to go on from where it was.",
	}
	dry := dryRunFlag(cmd)
	cmd.RunE = a.withCollection(func(ctx context.Context, c *gateway.Collection, _ []string) error {
		if *dry {
			plan, err := c.PlanRekey(ctx)
			if err == nil {
				a.printLine("would seal %s again under a new key, and then delete %s", formatCount(plan.Rewritten, "document"), formatCount(plan.Objects, "object"))
			}
			return err
		}
		if err := c.Rekey(ctx); err != nil {
			return err
		}
		s, err := c.Status(ctx)
		if err == nil {
			a.printLine("Moved %s to a new key. Back up the key file again, %s: its older copies lack the new key.", formatCount(s.Documents, "document"), s.KeyFile)
			a.printLine("The key file also keeps the retired key, which opens earlier backups.")
			a.printLine(`Every other member needs the new key, by "verifuzzy key export" and "verifuzzy join".`)
		}
		return err
	})
	return cmd
}
