package main

import (
	"io"
	"testing"

	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/internal/compat"
)

func wholeCommand() *cobra.Command {
	root := (&app{console: newConsole(io.Discard, io.Discard)}).rootCommand()
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	root.InitDefaultVersionFlag()
	return root
}

func TestCommandsAndFlagsAreCompatible(t *testing.T) {
	var offer compat.Offer
	offerCommand(&offer, wholeCommand())
	offer.Check(t, "commands")
}

func offerCommand(offer *compat.Offer, cmd *cobra.Command) {
	path := cmd.CommandPath()
	offer.Add("%s", path)
	for n := range 4 {
		if !cmd.HasSubCommands() && cmd.ValidateArgs(make([]string, n)) == nil {
			offer.Add("%s takes %s", path, formatCount(n, "argument"))
		}
	}
	cmd.InitDefaultHelpFlag()
	for _, f := range append(visited(cmd.LocalFlags().VisitAll), visited(cmd.InheritedFlags().VisitAll)...) {
		offer.Add("%s --%s %s, default %q", path, f.Name, f.Value.Type(), f.DefValue)
		if f.Shorthand != "" {
			offer.Add("%s --%s is also -%s", path, f.Name, f.Shorthand)
		}
	}
	for _, sub := range cmd.Commands() {
		offerCommand(offer, sub)
	}
}

func visited[T any](visitAll func(func(T))) (all []T) {
	visitAll(func(v T) { all = append(all, v) })
	return all
}
