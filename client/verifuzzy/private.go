package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/gateway"
)

const privateConsequences = "For every member, for good:\n" +
	"  - every search is private, and shows no snippet and confirms no phrase without --snippets\n" +
	"  - no search can be recorded, or use --token\n"

func (a *app) makePrivateCommand() *cobra.Command {
	return &cobra.Command{
		Use: "make-private", Short: "Make every member's searches private, for good", Args: requireArgCount(0, 0),
		Long: "Make the collection private. Only an owner may, and it cannot be undone.\n" + privateConsequences +
			"It does not take back what peers learned from earlier token searches. To hide one search from the store, use search --private.",
		RunE: a.withCollection(func(ctx context.Context, c *gateway.Collection, _ []string) error {
			before, err := c.Status(ctx)
			if err != nil {
				return err
			}
			if err := c.MakePrivate(ctx); err != nil {
				return err
			}
			if before.Private {
				a.printLine("The collection is already private.")
				return nil
			}
			a.printPrivateNotice()
			a.printLine("Peers keep what they learned from earlier searches.")
			return nil
		}),
	}
}

func (c *console) printPrivateNotice() {
	c.write(c.stdout, "The collection is private, and that cannot be undone. "+privateConsequences)
}
