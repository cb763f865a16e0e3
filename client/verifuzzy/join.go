package main

import (
	"cmp"
	"context"
	"io"
	"os"

	"filippo.io/age"
	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func (a *app) joinCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "join KEYFILE",
		Short: "Make a home for an existing collection",
		Long: "Make a home for an existing collection, from an exported key or a backup of the key file (- for stdin).\n" +
			"In a home of the same collection, take its new key after a rekey. The ledger and the store are\n" +
			"where the exporter had them, unless flags say otherwise. If the key comes from a key file with a\n" +
			"passphrase, the new key file has one too.",
		Args: requireArgCount(1, 1),
	}
	cmd.RunE = a.withKey(newJoinFlags(cmd), func(ctx context.Context, home string, key io.Reader, settings gateway.JoinSettings) error {
		c, err := gateway.Join(ctx, home, key, settings, a.getGatewayOptions()...)
		if err != nil {
			return joinHints.attachHint(err)
		}
		return cmp.Or(a.printNewHome(ctx, c, "Joined"), c.Close())
	})
	return cmd
}

// joinHints replace the default hints that need a home, since a failed join leaves none.
var joinHints = hintTable{
	{matchKind(gateway.ErrInvalid, "cannot act as its exporter"), `an owner runs "verifuzzy grant local/NAME reader", and you join with --as NAME`},
	{isStoreLost, "say where the store is with --store"},
	{isLedgerLost, `say where the ledger is with --ledger or --fabric; if it is lost, "verifuzzy recover KEYFILE --store DIR" makes a new one`},
	{isUnverified, `an owner with a home runs "verifuzzy repair"; without one, "verifuzzy recover KEYFILE --store DIR --dry-run" shows what the store can give`},
}

// joinFlags say how to open a key, and what home to make from it.
type joinFlags struct {
	location                     gateway.Location
	protect                      bool
	identityFile, passphraseFile *string
}

func newJoinFlags(cmd *cobra.Command) *joinFlags {
	f := &joinFlags{passphraseFile: passphraseFileFlag(cmd)}
	f.identityFile = cmd.Flags().StringP("identity", "i", "", "open the key with the age or SSH private key in this `file`")
	locationFlags(cmd, &f.location, &f.protect)
	return f
}

// withKey returns a command body that runs with the key that its argument names.
func (a *app) withKey(
	flags *joinFlags, body func(ctx context.Context, home string, key io.Reader, settings gateway.JoinSettings) error,
) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		home, err := a.resolveHome()
		if err != nil {
			return err
		}
		key := a.stdin
		if args[0] != "-" {
			f, err := os.Open(args[0])
			if err != nil {
				return err
			}
			defer f.Close() //nolint:errcheck // it was only read
			key = f
		}
		asking := &passphraseIdentity{app: a, file: *flags.passphraseFile}
		settings := gateway.JoinSettings{Location: flags.location, Identities: []age.Identity{asking}, AskPassphrase: asking.getNewPassphrase}
		if *flags.identityFile != "" {
			settings.Identities, err = a.readIdentities(*flags.identityFile, *flags.passphraseFile)
		}
		if err == nil && flags.protect {
			settings.Passphrase, err = a.readNewKeyPassphrase()
		}
		if err != nil {
			return err
		}
		return body(cmd.Context(), home, key, settings)
	}
}
