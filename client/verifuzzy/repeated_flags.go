package main

import (
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// checkRepeatedFlags fails if args give a single-valued flag of cmd two different
// values. pflag would silently use the last.
func checkRepeatedFlags(cmd *cobra.Command, args []string) error {
	if cmd.DisableFlagParsing {
		return nil
	}
	flags := pflag.NewFlagSet(cmd.Name(), pflag.ContinueOnError)
	flags.AddFlagSet(cmd.Flags())
	values := map[string]string{}
	err := flags.ParseAll(args, func(flag *pflag.Flag, value string) error {
		switch flag.Value.(type) {
		case pflag.SliceValue, *pathLines:
			return nil
		}
		if previous, repeated := values[flag.Name]; repeated && previous != value {
			return fmt.Errorf("--%s takes one value, and is given both %q and %q", flag.Name, previous, value)
		}
		values[flag.Name] = value
		return nil
	})
	if err != nil {
		return usageError(cmd, err)
	}
	return nil
}
