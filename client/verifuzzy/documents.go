package main

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/internal/show"
)

func formatTags(tags []string) string {
	if len(tags) == 0 {
		return ""
	}
	return "  (tags: " + strings.Join(tags, ", ") + ")"
}

func (a *app) tagCommand() *cobra.Command {
	edit := func(name, short, done string, apply func(*gateway.Collection, context.Context, string, ...string) error) *cobra.Command {
		return &cobra.Command{
			Use: name + " NAME WORD...", Short: short, Args: requireArgCount(2, -1), ValidArgsFunction: a.completeNames,
			RunE: a.withCollection(func(ctx context.Context, c *gateway.Collection, args []string) error {
				if err := apply(c, ctx, args[0], args[1:]...); err != nil {
					return err
				}
				a.printLine("%s %s %s", args[0], done, strings.Join(args[1:], ", "))
				return nil
			}),
		}
	}
	return newGroupCommand("tag", "Add or remove a document's keywords",
		edit("add", "Make a document findable by more words", "is found by", (*gateway.Collection).Tag),
		edit("rm", "Stop a document from being found by these words", "is no longer found by", (*gateway.Collection).Untag),
	)
}

// completeNames offers document names to the shell. It never asks for a passphrase.
func (a *app) completeNames(cmd *cobra.Command, _ []string, typed string) (names []string, _ cobra.ShellCompDirective) {
	home, err := a.resolveHome()
	if err != nil {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	if c, err := gateway.Open(cmd.Context(), home); err == nil {
		defer c.Close() //nolint:errcheck // it was only read
		documents, _ := c.List(cmd.Context())
		if cmd.Flags().Lookup("version") != nil || cmd.Name() == "versions" { // these reach into the trash
			trashed, _ := c.ListTrash(cmd.Context())
			documents = append(documents, trashed...)
		}
		for _, d := range documents {
			if shown := show.Text(d.Name); strings.HasPrefix(shown, typed) {
				names = append(names, shown)
			}
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}
