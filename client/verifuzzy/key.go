package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"filippo.io/age"
	"filippo.io/age/agessh"
	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/internal/passphrase"
	"github.com/verifuzzy/verifuzzy/internal/restore"
)

func (a *app) keyCommand() *cobra.Command {
	return newGroupCommand("key", "Export or protect the collection's key", a.exportCommand(), a.passphraseCommand(), a.identityCommand())
}

func passphraseFileFlag(cmd *cobra.Command) *string {
	return cmd.Flags().String("passphrase-file", "", "read the passphrase from the first line of this `file` instead of asking")
}

func (a *app) exportCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "export", Short: "Seal the key for another person or machine", Args: requireArgCount(0, 0)}
	names := cmd.Flags().StringArrayP("recipient", "r", nil, "seal to this age or SSH public `key` instead of a passphrase; may be repeated")
	output := cmd.Flags().StringP("output", "o", "", "write to this new `file` instead of stdout")
	file := passphraseFileFlag(cmd)
	cmd.MarkFlagsMutuallyExclusive("recipient", "passphrase-file")
	var options gateway.ExportOptions
	cmd.Flags().BoolVar(&options.Reader, "reader", false, "leave out the write key, so that its holder can change nothing")
	cmd.Flags().StringVar(&options.Member, "as", "", "without Fabric: the `name` that its holder joins under (default yours, or with --reader \"reader\")")
	cmd.RunE = a.withCollection(func(ctx context.Context, c *gateway.Collection, _ []string) error {
		recipients, err := a.parseRecipients(*names, *file)
		if err != nil {
			return err
		}
		export := func(w io.Writer) error { return exportHints.attachHint(c.ExportKeyFor(ctx, w, options, recipients...)) }
		if *output == "" || *output == "-" {
			return export(a.stdout)
		}
		path, err := restore.ResolveOutputFile(ctx, c, *output)
		if err != nil {
			return err
		}
		return restore.WriteKeyFile(ctx, path, export)
	})
	return cmd
}

var exportHints = hintTable{
	{matchKind(gateway.ErrInvalid, "rekey"), `an owner runs "verifuzzy rekey" first; every member then needs the new key`},
}

func (a *app) parseRecipients(names []string, passphraseFile string) (all []age.Recipient, err error) {
	for _, name := range names {
		var parsed []age.Recipient
		if strings.HasPrefix(name, "ssh-") {
			parsed = make([]age.Recipient, 1)
			parsed[0], err = agessh.ParseRecipient(name) //nolint:staticcheck // members have SSH keys
		} else {
			parsed, err = age.ParseRecipients(strings.NewReader(name)) //nolint:staticcheck // accepts X25519 and post-quantum recipients
		}
		if err != nil {
			return nil, withHint(errors.New("a recipient is not an age or SSH public key"), `"verifuzzy key identity" makes one`)
		}
		all = append(all, parsed...)
	}
	if len(all) > 0 {
		return all, nil
	}
	text, err := a.readPassphrase(passphraseFile, "Passphrase for the exported key", true)
	if err != nil {
		return nil, err
	}
	recipient, err := passphrase.NewRecipient(text)
	return []age.Recipient{recipient}, err
}

func (a *app) passphraseCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "passphrase", Short: "Set, change or remove the key file's passphrase", Args: requireArgCount(0, 0)}
	remove := cmd.Flags().Bool("remove", false, "leave the key file without a passphrase")
	file := passphraseFileFlag(cmd)
	cmd.MarkFlagsMutuallyExclusive("remove", "passphrase-file")
	cmd.RunE = a.withCollection(func(ctx context.Context, c *gateway.Collection, _ []string) (err error) {
		text, done := "", "the key file has no passphrase now"
		if !*remove {
			text, err = a.readPassphrase(*file, "New passphrase for the key file", true)
			done = "the key file is sealed with the new passphrase"
		}
		if err == nil {
			err = c.SetPassphrase(ctx, text)
		}
		if err == nil {
			a.printLine("%s", done)
		}
		return err
	})
	return cmd
}

func (a *app) identityCommand() *cobra.Command {
	return &cobra.Command{
		Use: "identity FILE", Short: "Make an age identity to receive a key with, and print its recipient", Args: requireArgCount(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			identity, err := age.GenerateX25519Identity() //nolint:staticcheck // a post-quantum recipient cannot share an export with an SSH or X25519 one
			if err != nil {
				return err
			}
			err = restore.WriteKeyFile(cmd.Context(), args[0], func(w io.Writer) error {
				_, err := fmt.Fprintf(w, "# recipient: %v\n%v\n", identity.Recipient(), identity)
				return err
			})
			if err == nil {
				a.printLine("%v", identity.Recipient())
			}
			return err
		},
	}
}
