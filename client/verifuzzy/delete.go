package main

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func (a *app) deleteCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "delete-collection NAME", Short: "Take the whole collection off its ledger, and free its name", Args: requireArgCount(1, 1),
		Long: "Take the collection off its ledger, for every member, and free its name. NAME is the one that status shows.\n" +
			"Only an owner with the write key may. The index, log, roles and receipts go, though Fabric's blocks cannot\n" +
			"be erased. The store and this home's key are kept, so recover can bring the documents back.\n" +
			"If it is interrupted, run it again. To erase documents, see rm.",
		Example: "  verifuzzy delete-collection notes --dry-run\n  verifuzzy delete-collection notes --lost-key --fabric profile.yaml --dry-run",
	}
	var options gateway.DeleteOptions
	var at gateway.Location
	f := cmd.Flags()
	f.StringVar(&options.Head, "head", "", "delete only at the head with this `digest`, which a dry run shows")
	f.BoolVar(&options.IgnoreStore, "ignore-store", false, "go on although the store is lost, incomplete, or in use by another ledger")
	lostKey := f.Bool("lost-key", false, "use no home and no key, only the owner's identity; needs --head")
	f.StringVar(&at.Fabric, "fabric", "", "with --lost-key: the Fabric network's `profile`")
	f.StringVar(&at.Ledger, "ledger", "", "with --lost-key: the embedded ledger's `file`")
	f.StringVar(&at.Identity, "as", "", "with --ledger: the owner's `name`")
	dry, asJSON := dryRunFlag(cmd), jsonFlag(cmd)
	report := func(d *gateway.Deletion, err error) error {
		switch {
		case errors.Is(err, context.Canceled):
			return errors.New("interrupted; if the deletion had begun, the name is not free until you run it again")
		case err != nil:
			return deletionHints.attachHint(err)
		case *asJSON:
			return a.printJSON(d)
		}
		a.printDeletion(d, *dry)
		return nil
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if options.DryRun = *dry; *lostKey {
			return report(gateway.Abandon(cmd.Context(), at, args[0], options, a.getGatewayOptions()...))
		} else if at != (gateway.Location{}) {
			return usageError(cmd, errors.New("--fabric, --ledger and --as go with --lost-key; without it, the home names the ledger"))
		}
		return a.withCollection(func(ctx context.Context, c *gateway.Collection, _ []string) error {
			return report(c.Delete(ctx, args[0], options))
		})(cmd, args)
	}
	return cmd
}

var deletionHints = hintTable{
	{matchKind(gateway.ErrChanged), "--dry-run shows what would go, and the --head to give"},
	{isLedgerLost, "look at the name, and at which ledger this is"},
	{matchPhrase("is not named"), `"verifuzzy status" shows its name, and --home names another home`},
	{matchPhrase("the store was not seen"), `"verifuzzy check" lists the faults; --ignore-store deletes anyway, and then this store may not bring it all back`},
}

func (a *app) printDeletion(d *gateway.Deletion, dry bool) {
	switch {
	case d.Unfinished:
		a.printLine("%s the interrupted deletion of collection %s.", selectTense(dry, "Finished", "Would finish"), d.Name)
	case d.Earlier:
		a.printLine("Collection %s was deleted already.", d.Name)
	default:
		a.printLine("%s collection %s from the ledger, for every member, and %s its name:", selectTense(dry, "Deleted", "Would delete"), d.Name, selectTense(dry, "freed", "free"))
		if d.Recoverable {
			a.printLine("  the index of %s (%s)", formatCount(d.Documents, "document"), formatCount(d.Pages, "page"))
		} else {
			a.printLine("  the index (%s)", formatCount(d.Pages, "page"))
		}
		a.printLine("  the log up to update %d, of %s, and %s", d.Head, formatMinute(d.Updated), formatCount(d.Receipts, "receipt"))
		for _, member := range slices.Sorted(maps.Keys(d.Members)) {
			a.printLine("  the role of %s (%s)", member, d.Members[member])
		}
	}
	a.printLine("This erases no block: Fabric's blocks keep the index's pages, the log and the roles for ever, and an embedded ledger's file may keep traces.")
	if d.Store == "" {
		a.printLine("No store is touched. Whoever has the key and the store can still recover the documents.")
	} else {
		a.printLine("Kept: the documents, in the folder %s of the store %s, and the key file %s.", d.Folder, d.Store, d.KeyFile)
	}
	if d.Recoverable {
		a.printLine(`With those, "verifuzzy recover KEYFILE --store DIR" brings back every document, but not the log, roles or receipts.`)
	} else if d.Store != "" {
		a.printLine(`The store was not looked at; "verifuzzy recover KEYFILE --store DIR --dry-run" shows what it can bring back.`)
	}
	if dry && !d.Earlier {
		a.printHint("to delete it as it is now, give --head %s in place of --dry-run", d.Digest)
	}
}
