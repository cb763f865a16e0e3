package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func (a *app) checkCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "check", Short: "Audit the ledger, the store and the local repository", Args: requireArgCount(0, 0)}
	asJSON := jsonFlag(cmd)
	cmd.RunE = a.withCollection(func(ctx context.Context, c *gateway.Collection, _ []string) error {
		audit, err := c.Check(ctx)
		if err != nil {
			return err
		}
		if *asJSON {
			err = a.printJSON(audit)
		} else {
			a.printAudit(audit)
		}
		if err == nil && len(audit.Faults) > 0 {
			return exitStatus(exitUnverified)
		}
		return err
	})
	return cmd
}

func (a *app) printAudit(audit *gateway.Audit) {
	const shown = 20
	for _, f := range audit.Faults {
		a.printLine("%s: %s", f.Place, f.Problem)
		for _, name := range f.Documents[:min(shown, len(f.Documents))] {
			a.printLine("    touches %s", name)
		}
		if len(f.Documents) > shown {
			a.printLine("    and %d more, which --json lists", len(f.Documents)-shown)
		}
		if f.Remedy != "" {
			a.printLine("    remedy: %s", f.Remedy)
		}
	}
	for _, note := range audit.Notes {
		a.printMessage("%s", note)
	}
	outcome := "no faults"
	if len(audit.Faults) > 0 {
		outcome = formatCount(len(audit.Faults), "fault")
	}
	a.printLine("checked %s and %s: %s", formatCount(audit.Documents, "document"), formatCount(audit.Pages, "page"), outcome)
}
