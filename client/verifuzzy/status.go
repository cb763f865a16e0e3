package main

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func (a *app) statusCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "status", Short: "Summarise the collection", Args: requireArgCount(0, 0)}
	asJSON := jsonFlag(cmd)
	cmd.RunE = a.withCollection(func(ctx context.Context, c *gateway.Collection, _ []string) error {
		s, err := c.Status(ctx)
		if err != nil {
			return err
		}
		if *asJSON {
			return a.printJSON(s)
		}
		keywords := "full text"
		if s.MaxKeywords > 0 {
			keywords = formatCount(s.MaxKeywords, "keyword") + " a document"
		}
		a.printLine("collection  %s (%s, %s matcher, %s)", s.Name, s.Language, s.Matcher, keywords)
		if s.KeepsVersions {
			a.printLine("format      %d, keeping earlier versions", s.Format)
		} else {
			a.printLine("format      %d, keeping no earlier versions", s.Format)
		}
		a.printLine("searches    %s", formatSearchMode(s))
		a.printLine("documents   %d, %s", s.Documents, formatByteSize(s.Bytes))
		if s.Unread > 0 {
			a.printLine(`unread      %s with text that could not be read; "verifuzzy ls --unread" says why`, formatCount(s.Unread, "document"))
		}
		a.printLine("kept        %s and %d in the trash, %s", formatCount(s.Versions, "earlier version"), s.Trash, formatByteSize(s.KeptBytes))
		a.printLine("index       %s in %s at head %d, with %s awaiting a merge", formatByteSize(s.IndexBytes), formatCount(s.Segments, "segment"), s.Head, formatCount(s.Deleted, "deletion"))
		a.printLine("ledger      %s", formatLedger(s))
		a.printLine("store       %s", s.Location.Store)
		a.printLine("key         %s", s.KeyFile)
		for _, f := range s.Followed {
			line := fmt.Sprintf("follows     %s as %s", f.Folder, f.Under)
			if len(f.Exclude) > 0 {
				line += ", without " + strings.Join(f.Exclude, " ")
			}
			a.printLine("%s", line)
		}
		if s.ReadOnly != "" {
			a.printLine("read-only   %s", s.ReadOnly)
		}
		if s.RekeyUnfinished {
			a.printLine(`rekey       unfinished, so the old key may still open documents; run "verifuzzy rekey" to finish it`)
		}
		a.printLine("identity    %s", s.Identity)
		for _, member := range slices.Sorted(maps.Keys(s.Members)) {
			a.printLine("%-11s %s", s.Members[member], member)
		}
		return nil
	})
	return cmd
}

func formatSearchMode(s *gateway.Status) string {
	switch {
	case s.Private:
		return "private, for every member and for good"
	case slices.Equal(s.Peers, []string{"embedded"}):
		return "by token, which no peer sees, since the ledger is a file"
	}
	return "hidden from peers, unless --token or --record is given"
}
