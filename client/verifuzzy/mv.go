package main

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func (a *app) mvCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "mv OLD... NEW", Short: "Move or rename documents and folders", Args: requireArgCount(2, -1), ValidArgsFunction: a.completeNames,
		Long: "Move or rename documents and folders. They keep their tags and versions, and nothing is overwritten.\n" +
			"They move into NEW if it is a folder, ends with a slash, or follows several names.",
		Example: "  verifuzzy mv notes/draft.txt notes/plan.txt\n  verifuzzy mv notes reports archive/",
	}
	dry := dryRunFlag(cmd)
	cmd.RunE = a.withCollection(func(ctx context.Context, c *gateway.Collection, args []string) error {
		names, to := args[:len(args)-1], args[len(args)-1]
		if to == "" {
			return usageError(cmd, errors.New("the new name is empty"))
		}
		l, err := c.ListFolder(ctx, to, gateway.ListOptions{})
		if err != nil && !errors.Is(err, gateway.ErrNotFound) {
			return err
		} else if len(names) > 1 || err == nil && l.Folder.Documents > 0 {
			to = strings.TrimSuffix(to, "/") + "/"
		}
		var moves []gateway.Move
		for _, name := range names {
			moves = append(moves, gateway.Move{From: name, To: to})
		}
		made, err := c.Move(ctx, gateway.MoveOptions{DryRun: *dry}, moves...)
		if errors.Is(err, gateway.ErrExists) {
			return withHint(err, "nothing was moved; choose another name, or move or remove what is in the way")
		}
		warned := map[string][]string{}
		for _, m := range made {
			if a.printLine("%s %s to %s", selectTense(*dry, "moved", "would move"), m.From, m.To); m.Warning != "" {
				warned[m.Warning] = append(warned[m.Warning], m.To)
			}
		}
		for _, warning := range slices.Sorted(maps.Keys(warned)) {
			a.printWarning("%s: %s", formatFirstNames(warned[warning]), warning)
		}
		return err
	})
	return cmd
}
