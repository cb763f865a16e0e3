package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func (a *app) repairCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "repair", Short: "Put the ledger in step with the store", Args: requireArgCount(0, 0),
		Long: "Take the ledger to the newest state that the store can give, after a bad head, or when one of them\n" +
			"is an old copy. It deletes no document. Only an owner may change the ledger.",
	}
	dry, asJSON := dryRunFlag(cmd), jsonFlag(cmd)
	cmd.RunE = a.withCollection(func(ctx context.Context, c *gateway.Collection, _ []string) error {
		r, err := c.Repair(ctx, gateway.RepairOptions{DryRun: *dry})
		if err != nil {
			return err
		}
		outcome := a.reportRecovery(r, selectTense(*dry, "repaired the ledger: it has", "would repair the ledger, to have"), *asJSON)
		switch {
		case *dry && r.Changed:
			a.printHint(`if no other ledger is in use with this store, an owner's "verifuzzy repair" does that`)
		case *dry:
			a.printHint(`if this home still refuses the ledger, "verifuzzy repair" has it take the ledger up`)
		}
		return outcome
	})
	return cmd
}
