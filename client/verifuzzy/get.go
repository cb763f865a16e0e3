package main

import (
	"bytes"
	"context"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/internal/restore"
)

func (a *app) getCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "get NAME",
		Short:   "Write a document's original bytes, or a folder",
		Example: "  verifuzzy get notes/a.txt -o a.txt\n  verifuzzy get -r notes -o restored\n  verifuzzy get --all -o restored",
		Args:    requireArgCount(0, 1), ValidArgsFunction: a.completeNames,
	}
	output := cmd.Flags().StringP("output", "o", "", "write to this `file`, or with -r or --all this folder, instead of stdout")
	all := cmd.Flags().Bool("all", false, "restore every document")
	force := cmd.Flags().Bool("force", false, "replace an existing file that differs from the document")
	recursive := recursiveFlag(cmd, "restore the documents of the folder NAME")
	number := versionFlag(cmd, "write version `N`, also of a document in the trash")
	cmd.RunE = a.withCollection(func(ctx context.Context, c *gateway.Collection, args []string) error {
		restorer := &restore.Restorer{Collection: c, Force: *force, Warn: a.printWarning, Progress: a.drawProgress}
		toFile := *output != "" && *output != "-"
		switch {
		case (*all || *recursive) && *number != 0:
			return usageError(cmd, errors.New("a version is of one document, so --version cannot go with --all or -r"))
		case *all && len(args) == 0 && *output != "":
			return a.restoreDirectory(ctx, restorer, "", *output)
		case *recursive && !*all && len(args) == 1 && toFile:
			return a.restoreDirectory(ctx, restorer, args[0], *output)
		case *all || *recursive || len(args) == 0:
			return usageError(cmd, errors.New("give one name, or -r FOLDER or --all with -o FOLDER"))
		}
		var err error
		if toFile {
			err = restorer.WriteFile(ctx, args[0], *number, *output, a.stdout)
		} else if isTerminal(a.stdout) {
			err = restorer.WriteStream(ctx, args[0], *number, &terminalGuard{Writer: a.stdout})
		} else {
			err = restorer.WriteStream(ctx, args[0], *number, a.stdout)
		}
		return addDirectoryHint(ctx, c, err, "-r with -o FOLDER writes all that is in it", args[0])
	})
	return cmd
}

// restoreDirectory restores folder, or every document if it is empty, and prints the outcome.
func (a *app) restoreDirectory(ctx context.Context, restorer *restore.Restorer, folder, directory string) error {
	status, needsForce := exitOK, false
	summary, err := restorer.WriteFolder(ctx, folder, directory, func(name string, err error) {
		a.printMessage("%q is not restored: %v", name, err)
		status, needsForce = max(status, getExitStatus(err)), needsForce || errors.Is(err, restore.ErrFileDiffers)
	})
	if err != nil {
		return err
	}
	a.printLine("restored %d of %s to %s", summary.Restored, formatCount(summary.Total, "document"), directory)
	if needsForce {
		a.printHint(hintForce)
	}
	if summary.SkippedVersions+summary.SkippedTrash > 0 {
		a.printMessage("not written: %s, and %s in the trash", formatCount(summary.SkippedVersions, "earlier version"), formatCount(summary.SkippedTrash, "document"))
		a.printHint(`"verifuzzy get NAME --version N" writes one; "verifuzzy versions NAME" and "verifuzzy ls --trash" list them`)
	}
	return exitStatus(status)
}

// A terminalGuard stops before bytes that a terminal would obey.
type terminalGuard struct {
	io.Writer
	last byte
}

func (g *terminalGuard) Write(p []byte) (int, error) {
	for _, c := range p {
		c1Control := g.last == 0xc2 && c >= 0x80 && c < 0xa0
		if g.last = c; c1Control || c < ' ' && !bytes.ContainsRune([]byte("\t\n\f\r"), rune(c)) {
			return 0, withHint(errors.New("the document has control characters, which could upset the terminal"), "use -o FILE, or a pipe")
		}
	}
	return g.Writer.Write(p)
}
