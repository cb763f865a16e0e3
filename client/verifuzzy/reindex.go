package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func (a *app) reindexCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "reindex [NAME...]", Short: "Read stored documents again, as after installing OCR", ValidArgsFunction: a.completeNames,
		Long: "Read the named documents again, or all of them, and index the text that they yield now. Tags, removed\n" +
			"keywords, versions and dates stay. If it is interrupted, what it has done stays too.",
		Example: "  verifuzzy reindex --unread\n  verifuzzy reindex --dry-run scans/letter.pdf",
	}
	unread := cmd.Flags().Bool("unread", false, "only those whose text could not all be read")
	dry := dryRunFlag(cmd)
	cmd.RunE = a.withCollection(func(ctx context.Context, c *gateway.Collection, names []string) error {
		reports, err := c.Reindex(ctx, gateway.ReindexOptions{Names: names, Unread: *unread, DryRun: *dry})
		return a.reportFiles(gateway.Reindexed, *dry, reports, err)
	})
	return cmd
}
