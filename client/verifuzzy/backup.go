package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/internal/restore"
)

func (a *app) backupCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "backup DIR|URL", Short: "Make or refresh a copy of the store", Args: requireArgCount(1, 1),
		Long: "Make or refresh a copy of the store, in a folder or at s3://bucket/prefix, while others work.\n" +
			`That copy and the key file are all that "recover" needs. It keeps its earlier states, and with them` + "\n" +
			"what the collection has erased, until --prune-older-than erases those.",
		Example: "  verifuzzy backup /mnt/usb/papers\n  verifuzzy backup /mnt/usb/papers --prune-older-than 90d",
	}
	verify := cmd.Flags().Bool("verify", false, "read all that the backup holds, and copy again what is damaged")
	pruneAge := cmd.Flags().String("prune-older-than", "", "erase the earlier states that were replaced at least this `age` ago, such as 30d, or 0 for all")
	dry, asJSON := dryRunFlag(cmd), jsonFlag(cmd)
	cmd.RunE = a.withCollection(func(ctx context.Context, c *gateway.Collection, args []string) error {
		if args[0] == "" {
			return usageError(cmd, errors.New("the backup's place is empty"))
		}
		options := gateway.BackupOptions{Verify: *verify, DryRun: *dry}
		if cmd.Flags().Changed("prune-older-than") {
			age, err := parseAge(*pruneAge)
			if err != nil {
				return withHint(err, "write hours, days, weeks or years, as in 12h, 30d, 8w or 1y; 0 erases all earlier states")
			}
			options.PruneBefore = time.Now().Add(-age)
		}
		s, err := c.Status(ctx)
		if err != nil {
			return err
		}
		if !strings.Contains(args[0], "://") {
			if err := restore.CheckOutsideCollection(s, args[0]); err != nil {
				return err
			}
		}
		b, err := c.Backup(ctx, args[0], options)
		if b == nil {
			return err
		}
		if *asJSON {
			err = errors.Join(err, a.printJSON(b))
		} else {
			a.printBackup(b, args[0], *dry)
		}
		a.printMessage("the key file is not in the backup; keep a copy of %s in another place", s.KeyFile)
		return err
	})
	return cmd
}

func (a *app) printBackup(b *gateway.Backup, destination string, dry bool) {
	a.printNames("failed", b.Failed)
	documents := formatCount(b.Documents, "document")
	if len(b.Failed) > 0 {
		documents += fmt.Sprintf(", less the %d that failed,", len(b.Failed))
	}
	a.printLine("%s %s to %s, as of update %d", selectTense(dry, "backed up", "would back up"), documents, destination, b.Head)
	a.printLine("%s %s (%s), %d already there, %d %s", formatCount(b.Copied, "object"), selectTense(dry, "copied", "to copy"), formatByteSize(b.Bytes),
		b.Kept, b.Deleted, selectTense(dry, "deleted", "to delete"))
	if n := len(b.EarlierStates); n == 1 {
		a.printLine("it keeps 1 earlier state, at update %d", b.EarlierStates[0])
	} else if n > 1 {
		a.printLine("it keeps %d earlier states, from update %d to %d", n, b.EarlierStates[0], b.EarlierStates[n-1])
	}
	if b.ErasedDocuments > 0 {
		a.printLine("it still holds %s that the collection has erased, in whole or in part", formatCount(b.ErasedDocuments, "document"))
		a.printHint(`"recover --at UPDATE" restores an earlier state, and "backup --prune-older-than AGE" erases it`)
	}
}
