package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/gateway"
)

// version is set by the release script.
var version string

type app struct {
	*console
	stdin    io.Reader
	args     []string // the command line, without the program's name
	homeFlag string
	ocr      string // "auto" or "off"
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "verifuzzy",
		Short: "Encrypted search that forgives typos and verifies its answers",
		Long: "Encrypted search that forgives typos and verifies its answers.\n" +
			"No single peer learns the words of a search, unless you give --token or --record: see \"verifuzzy search --help\".\n\n" +
			"Exit status: 0 done or found, 1 nothing found, 2 error, 3 verification failed.",
		Version:       buildVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.PersistentFlags().StringVar(&a.homeFlag, "home", "", "the collection's `folder` (default $VERIFUZZY_HOME, else the user's data directory)")
	a.addOCRFlag(root)
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		return cmp.Or(checkRepeatedFlags(cmd, a.args), a.resolveOCRMode(cmd))
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error { return usageError(cmd, err) })
	root.AddCommand(
		a.demoCommand(), a.initCommand(), a.syncCommand(), a.addCommand(), a.searchCommand(), a.getCommand(), a.mvCommand(), a.rmCommand(), a.lsCommand(), a.tagCommand(),
		a.versionsCommand(), a.restoreCommand(), a.pruneCommand(),
		a.backupCommand(), a.recoverCommand(), a.repairCommand(), a.upgradeCommand(), a.makePrivateCommand(),
		a.statusCommand(), a.checkCommand(), a.compactCommand(), a.reindexCommand(), a.logCommand(),
		a.keyCommand(), a.joinCommand(), a.grantCommand(), a.revokeCommand(), a.rekeyCommand(), a.deleteCommand(),
		a.serveCommand(),
	)
	return root
}

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" && info.Main.Version != "(devel)" {
		return cmp.Or(info.Main.Version, "devel")
	}
	return cmp.Or(version, "devel")
}

func usageError(cmd *cobra.Command, err error) error {
	return withHint(err, "usage: "+cmd.UseLine()+"; see "+cmd.CommandPath()+" --help")
}

// requireArgCount accepts from least to most arguments, or any number more if most is -1.
func requireArgCount(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < least:
			return usageError(cmd, errors.New("an argument is missing"))
		case most >= 0 && len(args) > most:
			return usageError(cmd, fmt.Errorf("unexpected argument %q", args[most]))
		}
		return nil
	}
}

// newGroupCommand returns a command that only holds others.
func newGroupCommand(name, short string, commands ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{Use: name + " COMMAND", Short: short, RunE: func(cmd *cobra.Command, args []string) error {
		if len(args) > 0 {
			return usageError(cmd, fmt.Errorf("unknown command %q", args[0]))
		}
		return usageError(cmd, errors.New("a command is missing"))
	}}
	cmd.AddCommand(commands...)
	return cmd
}

func (a *app) resolveHome() (string, error) {
	if home := cmp.Or(a.homeFlag, os.Getenv("VERIFUZZY_HOME")); home != "" {
		return home, nil
	}
	data, err := getDataDirectory()
	if err != nil {
		return "", withHint(err, "name a folder with --home or VERIFUZZY_HOME")
	}
	return filepath.Join(data, "verifuzzy"), nil
}

func getDataDirectory() (string, error) {
	switch dir := os.Getenv("XDG_DATA_HOME"); {
	case filepath.IsAbs(dir):
		return dir, nil
	case runtime.GOOS == "windows":
		return os.UserCacheDir() // %LocalAppData%
	case runtime.GOOS == "darwin":
		return os.UserConfigDir() // ~/Library/Application Support
	}
	dir, err := os.UserHomeDir()
	return filepath.Join(dir, ".local", "share"), err
}

func (a *app) getGatewayOptions() []gateway.Option {
	return []gateway.Option{
		gateway.WithPassphrase(a.readKeyPassphrase),
		gateway.WithPIN(a.readTokenPIN),
		gateway.WithNotices(a.printNotice),
		gateway.WithProgress(a.drawProgress),
		gateway.WithOCR(a.ocr != "off"),
	}
}

// withCollection returns a command body that runs with the home's collection open.
func (a *app) withCollection(body func(ctx context.Context, c *gateway.Collection, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		home, err := a.resolveHome()
		if err != nil {
			return err
		}
		c, err := gateway.Open(cmd.Context(), home, a.getGatewayOptions()...)
		if errors.Is(err, gateway.ErrNoCollection) {
			return withHint(err, hintNoHome)
		} else if err != nil {
			return err
		}
		return cmp.Or(addKeyHint(cmd.Context(), c, body(cmd.Context(), c, args)), c.Close())
	}
}
