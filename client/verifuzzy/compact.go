package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func (a *app) compactCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "compact", Short: "Merge the index, and erase what deletions and interruptions left", Args: requireArgCount(0, 0)}
	dry := dryRunFlag(cmd)
	cmd.RunE = a.withCollection(func(ctx context.Context, c *gateway.Collection, _ []string) error {
		if *dry {
			plan, err := c.PlanCompact(ctx)
			if err == nil {
				a.printLine("would merge the index, and delete %s that the collection then has no use for", formatCount(plan.Objects, "object"))
			}
			return err
		}
		if err := c.Compact(ctx); err != nil {
			return err
		}
		s, err := c.Status(ctx)
		if err == nil {
			a.printLine("compacted: %s, %s of index", formatCount(s.Documents, "document"), formatByteSize(s.IndexBytes))
		}
		return err
	})
	return cmd
}
