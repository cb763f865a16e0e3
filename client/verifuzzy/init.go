package main

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/gateway"
)

const noVersionsUsage = "keep no earlier versions: replacing a document erases what it held"

func locationFlags(cmd *cobra.Command, l *gateway.Location, protect *bool) {
	f := cmd.Flags()
	fabricFlags(cmd, l)
	f.StringVar(&l.Store, "store", "", "keep the ciphertexts in this `folder`, or in s3://bucket/prefix")
	f.StringVar(&l.Ledger, "ledger", "", "without Fabric: the embedded ledger's `file`")
	f.StringVar(&l.Identity, "as", "", "without Fabric: this member's `name`")
	f.BoolVar(protect, "protect", false, "seal the key file with a passphrase")
}

const languageUsage = "the documents' `language`: arabic, danish, dutch, english, finnish, french,\n" +
	"german, hungarian, irish, italian, norwegian, portuguese, romanian,\nrussian, spanish, swedish, tamil or turkish"

func (a *app) initCommand() *cobra.Command {
	var settings gateway.Settings
	var protect bool
	cmd := &cobra.Command{Use: "init", Short: "Create a collection", Args: requireArgCount(0, 0)}
	cmd.Example = "  verifuzzy init --fabric connection-org1.json --peers connection-org2.json --wallet wallet/me.id --channel mychannel"
	locationFlags(cmd, &settings.Location, &protect)
	f := cmd.Flags()
	f.StringVar(&settings.Name, "collection", "", "the collection's `name`, which the ledger can read (default random)")
	f.StringVar(&settings.Language, "language", "english", languageUsage)
	f.StringVar(&settings.Matcher, "matcher", "lexicon", "lexicon, or the paper's bucket[:TABLESxFUNCTIONS[:WIDTH]]")
	f.IntVar(&settings.MaxKeywords, "max-keywords", 0, "index only each document's `N` most telling words (default all)")
	f.BoolVar(&settings.NoVersions, "no-versions", false, noVersionsUsage)
	f.BoolVar(&settings.Private, "private", false, "make every member's searches private, for good")
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		home, err := a.resolveHome()
		if err == nil && protect {
			settings.Passphrase, err = a.readNewKeyPassphrase()
		}
		if err != nil {
			return err
		}
		c, err := gateway.Create(cmd.Context(), home, settings, a.getGatewayOptions()...)
		if errors.Is(err, gateway.ErrExists) {
			return withHint(err, `to get back into that collection, use "verifuzzy join" or "verifuzzy recover"; `+
				"a new one needs its own --home and, on one ledger, its own --collection name")
		} else if err != nil {
			return err
		}
		if err = a.printNewHome(cmd.Context(), c, "Created"); err == nil && settings.Fabric != "" && !settings.Private {
			a.printLine("Searches are hidden from each peer, unless a member gives --token or --record.")
			a.printLine("\"make-private\" refuses those for good, and hides searches from the store too.")
		}
		return cmp.Or(err, c.Close())
	}
	return cmd
}

// printNewHome says where a new home's collection is, and what to back up.
func (a *app) printNewHome(ctx context.Context, c *gateway.Collection, did string) error {
	s, err := c.Status(ctx)
	if err != nil {
		return err
	}
	a.printHome(s, did)
	if s.Private {
		a.printPrivateNotice()
	}
	a.printPeersHint(s)
	a.printLine("Back up the key file, %s. Without it, nothing can be read.", s.KeyFile)
	return nil
}

func (a *app) printHome(s *gateway.Status, did string) {
	a.printLine("%s collection %s as %s (%s).", did, s.Name, s.Identity, s.Role)
	a.printLine("  ledger  %s", formatLedger(s))
	a.printLine("  store   %s", s.Location.Store)
}

func formatLedger(s *gateway.Status) string {
	if s.Location.Fabric != "" {
		return "Fabric: " + strings.Join(s.Peers, ", ")
	}
	return "embedded: " + s.Location.Ledger
}
