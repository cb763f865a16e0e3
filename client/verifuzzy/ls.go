package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func (a *app) lsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "ls [FOLDER]", Short: "List the documents, or those of a folder", Args: requireArgCount(0, 1), ValidArgsFunction: a.completeNames,
	}
	asJSON := jsonFlag(cmd)
	long := cmd.Flags().BoolP("long", "l", false, "show size, time and tags too")
	trash := cmd.Flags().Bool("trash", false, "list the trash instead; the time is when each went there")
	unread := cmd.Flags().Bool("unread", false, "list only those that are not fully indexed, and say why")
	folders := cmd.Flags().Bool("folders", false, "list each sub-folder as one line, in place of its documents")
	cmd.RunE = a.withCollection(func(ctx context.Context, c *gateway.Collection, args []string) error {
		if *unread && *folders {
			return usageError(cmd, errors.New("--unread lists documents, so it cannot go with --folders"))
		}
		l, err := listDirectoryOrDocument(ctx, c, cmp.Or(args...), gateway.ListOptions{Recursive: !*folders, Trash: *trash})
		if err != nil {
			return err
		}
		if *unread {
			l.Documents = slices.DeleteFunc(l.Documents, func(d gateway.Document) bool { return d.Unread == "" })
		}
		if *asJSON && *folders {
			return a.printJSON(l)
		} else if *asJSON {
			return a.printJSON(map[string]any{"documents": l.Documents})
		}
		for _, f := range l.Folders {
			line := f.Name + "/"
			if *long {
				line = fmt.Sprintf("%12d  %16s  %s", f.Size, formatCount(f.Documents, "document"), line)
			}
			a.printLine("%s", line)
		}
		for _, d := range l.Documents {
			line := d.Name
			if *long {
				line = fmt.Sprintf("%12d  %s  %s%s", d.Size, formatMinute(cmp.Or(d.Trashed, d.Added)), d.Name, formatTags(d.Tags))
			}
			if *unread {
				line += "  (" + d.Unread + ")"
			}
			a.printLine("%s", line)
		}
		return nil
	})
	return cmd
}

// listDirectoryOrDocument lists a folder or, if there is none of that name, the document.
func listDirectoryOrDocument(ctx context.Context, c *gateway.Collection, name string, options gateway.ListOptions) (*gateway.Listing, error) {
	l, err := c.ListFolder(ctx, name, options)
	if errors.Is(err, gateway.ErrNotFound) && !options.Trash {
		if d, err := c.Stat(ctx, name); err == nil {
			return &gateway.Listing{Folders: []gateway.Folder{}, Documents: []gateway.Document{d}}, nil
		}
	}
	return l, err
}

// addDirectoryHint adds a hint to the failure to find a document, if one of the names is a folder's.
func addDirectoryHint(ctx context.Context, c *gateway.Collection, err error, hint string, names ...string) error {
	for i := 0; errors.Is(err, gateway.ErrNotFound) && i < len(names); i++ {
		if l, failed := c.ListFolder(ctx, names[i], gateway.ListOptions{}); failed == nil && l.Folder.Name != "" {
			return withHint(err, fmt.Sprintf("%q is a folder; %s", names[i], hint))
		}
	}
	return err
}
