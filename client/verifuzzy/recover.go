package main

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func (a *app) recoverCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "recover KEYFILE --store DIR|URL", Short: "Make a new home and ledger from a store or a backup", Args: requireArgCount(1, 1),
		Long: "Make a new home and ledger from a key (- for stdin) and a store or a backup. That store becomes the\n" +
			"collection's own, so recover from a copy of a backup that is to stay one. With --fabric, this moves\n" +
			"an embedded collection to Fabric. --store may be left out if the home or an exported key names it.\n\n" +
			"With --at, or with a key file from before a rekey, an earlier state of a backup is copied into the\n" +
			"home, and the backup is left as it is.",
		Example: "  verifuzzy recover saved.key --store /mnt/backup --dry-run\n  verifuzzy --home last-week recover saved.key --store /mnt/backup --at 41",
	}
	flags := newJoinFlags(cmd)
	cmd.Flags().Lookup("store").Usage = "the store or backup: a `folder`, or s3://bucket/prefix"
	replace := cmd.Flags().Bool("replace", false, "go on although the ledger has the collection in another state, or the home has another store")
	at := cmd.Flags().Uint64("at", 0, "recover the backup's state at this `update`")
	dry, asJSON := dryRunFlag(cmd), jsonFlag(cmd)
	cmd.RunE = a.withKey(flags, func(ctx context.Context, home string, key io.Reader, settings gateway.JoinSettings) error {
		if cmd.Flags().Changed("at") && *at == 0 {
			return usageError(cmd, errors.New("--at 0 is the empty collection; updates count from 1"))
		}
		c, r, err := gateway.Recover(ctx, home, key, gateway.RecoverSettings{JoinSettings: settings, Replace: *replace, DryRun: *dry, At: *at}, a.getGatewayOptions()...)
		if err != nil {
			return recoverHints.attachHint(err)
		}
		outcome := a.reportRecovery(r, selectTense(*dry, "recovered", "would recover"), *asJSON)
		if *dry {
			return outcome
		}
		return cmp.Or(a.printRecoveredHome(ctx, c, *asJSON), c.Close(), outcome)
	})
	return cmd
}

var recoverHints = hintTable{
	{matchKind(gateway.ErrExists, "the ledger has collection"),
		"--replace gives that ledger the store's state, and --dry-run shows it first; --ledger FILE makes a new ledger"},
	{matchKind(gateway.ErrExists, "this home is in use"), "a drill needs its own --home; to move this home to that store, give --replace"},
	{matchKind(gateway.ErrExists), "name a new folder with --home"},
	{matchKind(gateway.ErrRekeyed), "try the newest copy of an owner's key file, which keeps the retired keys too"},
	{isStoreLost, `give --store the place that was given to "verifuzzy backup", or the collection's own store`},
}

// printRecoveredHome says where the collection now is, and what is left to do.
func (a *app) printRecoveredHome(ctx context.Context, c *gateway.Collection, asJSON bool) error {
	s, err := c.Status(ctx)
	if err != nil {
		return err
	}
	if !asJSON {
		a.printHome(s, "This home has")
		a.printLine("Updates now go to that store. If it was your backup, make another: compact erases its earlier states.")
	}
	a.printPeersHint(s)
	if len(s.Members) == 1 {
		a.printHint(`you are the only member; roles must be granted again, with "verifuzzy grant IDENTITY ROLE"`)
	} else {
		a.printHint(`this ledger has kept its %d members, whom "verifuzzy status" lists; any other roles must be granted again`, len(s.Members))
	}
	return nil
}

// reportRecovery prints the outcome of recover or repair, and fails if anything is lost.
func (a *app) reportRecovery(r *gateway.Recovery, did string, asJSON bool) error {
	if asJSON {
		if err := a.printJSON(r); err != nil {
			return err
		}
	} else {
		a.printNames("salvaged", r.Salvaged)
		a.printNames("lost", r.Lost)
		for _, note := range r.Notes {
			a.printLine("note: %s", note)
		}
		if !r.Changed {
			did = "the ledger needs no change: it has"
		}
		a.printLine("%s %s, with %s and %d in the trash", did, formatCount(r.Documents, "document"), formatCount(r.Versions, "earlier version"), r.Trash)
	}
	if len(r.Salvaged) > 0 {
		a.printWarning("%s salvaged: no head vouches for these, so look for any that is out of date or had been erased", formatCount(len(r.Salvaged), "document"))
	}
	if len(r.Lost)+r.Unnamed == 0 {
		return nil
	}
	if len(r.Lost) > 0 {
		a.printMessage("%s lost, in whole or in part: the store cannot give every version", formatCount(len(r.Lost), "document"))
	}
	if r.Unnamed > 0 {
		a.printMessage("%s lost that cannot be named, since their manifest is missing too", formatCount(r.Unnamed, "document"))
		a.printHint("if the store is a copy that has not finished, finish it and run repair")
	}
	a.printHint("add the originals again, or get them from another backup")
	return exitStatus(exitUnverified)
}
