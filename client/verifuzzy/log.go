package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func (a *app) logCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "log", Short: "Show updates, changes of roles and recorded verifications", Args: requireArgCount(0, 0)}
	asJSON := jsonFlag(cmd)
	limit := cmd.Flags().Int("limit", 0, "show only the last `N` of each (default all)")
	cmd.RunE = a.withCollection(func(ctx context.Context, c *gateway.Collection, _ []string) error {
		log, err := c.Log(ctx, *limit)
		if err != nil {
			return err
		}
		if *asJSON {
			return a.printJSON(log)
		}
		for _, e := range mergeLogEntries(log) {
			a.printLine("%5d  %s  %-28s  %s  %s", e.head, e.at.Local().Format(time.DateTime), e.what, e.by, e.transaction)
			if len(e.documents) > 0 {
				a.printLine("       %s", formatFirstNames(e.documents))
			}
		}
		return nil
	})
	return cmd
}

type logEntry struct {
	head                  uint64
	at                    time.Time
	what, by, transaction string
	documents             []string
}

// mergeLogEntries puts each receipt and change of role after the update that it followed.
func mergeLogEntries(log *gateway.Log) []logEntry {
	var updates, others []logEntry
	for _, u := range log.Updates {
		what := u.Kind
		if u.Added > 0 {
			what += fmt.Sprintf(" +%d", u.Added)
		}
		if u.Removed > 0 {
			what += fmt.Sprintf(" -%d", u.Removed)
		}
		updates = append(updates, logEntry{u.Head, u.Time, what, u.By, u.Transaction, listChangedNames(log, u.Head)})
	}
	for _, r := range log.Roles {
		what := fmt.Sprintf("grant %s %s", r.Member, r.Role)
		if r.Role == "" {
			what = "revoke " + r.Member
		}
		others = append(others, logEntry{r.Head, r.Time, what, r.By, r.Transaction, nil})
	}
	for _, r := range log.Receipts {
		// Clocks differ, so they only place receipts: changes of roles keep the ledger's order.
		at := len(others)
		for at > 0 && others[at-1].at.After(r.Time) {
			at--
		}
		others = slices.Insert(others, at, logEntry{r.Head, r.Time, "verified search, " + formatCount(r.Results, "result"), r.By, r.Transaction, nil})
	}
	return slices.SortedStableFunc(slices.Values(append(updates, others...)), func(x, y logEntry) int { return cmp.Compare(x.head, y.head) })
}

// listChangedNames names the documents that an update changed, and for a move their old names too.
func listChangedNames(log *gateway.Log, head uint64) (changed []string) {
	for _, m := range log.Moves[head] {
		changed = append(changed, m.From+" → "+m.To)
	}
	if changed == nil {
		return log.Documents[head]
	}
	return changed
}

func formatFirstNames(names []string) string {
	const shown = 3
	if len(names) <= shown {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
}
