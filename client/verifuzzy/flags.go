package main

import (
	"errors"
	"strconv"

	"github.com/spf13/cobra"
)

func jsonFlag(cmd *cobra.Command) *bool {
	return cmd.Flags().Bool("json", false, "print one JSON object on one line")
}

func dryRunFlag(cmd *cobra.Command) *bool {
	return cmd.Flags().Bool("dry-run", false, "say what would be done, and change nothing")
}

func recursiveFlag(cmd *cobra.Command, usage string) *bool {
	return cmd.Flags().BoolP("recursive", "r", false, usage)
}

// A versionNumber is 0 only if its flag is absent. To the gateway 0 means the whole
// document, so it cannot be typed.
type versionNumber int

func versionFlag(cmd *cobra.Command, usage string) *int {
	number := new(int)
	cmd.Flags().Var((*versionNumber)(number), "version", usage)
	return number
}

func (n *versionNumber) Set(text string) error {
	number, err := strconv.Atoi(text)
	if err != nil || number < 1 {
		return errors.New("versions are whole numbers from 1, the oldest")
	}
	*n = versionNumber(number)
	return nil
}

func (n *versionNumber) String() string { return strconv.Itoa(int(*n)) }
func (*versionNumber) Type() string     { return "int" }
