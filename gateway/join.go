package gateway

import (
	"context"
	"io"

	"filippo.io/age"

	"github.com/verifuzzy/verifuzzy/gateway/internal/config"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keyring"
	"github.com/verifuzzy/verifuzzy/gateway/internal/localstate"
)

// ExportKey writes the collection's key and location for Join, encrypted with age to
// the recipients. For a passphrase, pass age.NewScryptRecipient. An export holds no
// retired key.
func (c *Collection) ExportKey(ctx context.Context, w io.Writer, recipients ...age.Recipient) error {
	return c.ExportKeyFor(ctx, w, ExportOptions{}, recipients...)
}

// ExportOptions say whom an exported key is for.
type ExportOptions struct {
	Reader bool   // leave out the write key, without which no update can be signed
	Member string // on the embedded ledger: the name that its holder joins under
}

// ExportKeyFor is ExportKey with options.
//
// On the embedded ledger, a reader's key cannot join as its exporter. If it names no
// member, it joins as local/reader, to whom an owner's call grants the reader role.
func (c *Collection) ExportKeyFor(ctx context.Context, w io.Writer, options ExportOptions, recipients ...age.Recipient) error {
	if len(recipients) == 0 {
		return errkind.Errorf(ErrInvalid, "an exported key needs a passphrase or a recipient")
	}
	snap, err := c.refresh(ctx)
	if err != nil {
		return err
	}
	data, err := c.home.Keyring.Export(snap.Head, c.home.Location, options.Reader, options.Member, recipients...)
	if err != nil {
		return err
	}
	if _, err := w.Write(data); err != nil {
		return err
	}
	if options.Reader && options.Member == "" && c.home.Location.Fabric == "" {
		grantDefaultReader(ctx, c)
	}
	return nil
}

// grantDefaultReader gives a role to the member that an unnamed reader's key joins as.
func grantDefaultReader(ctx context.Context, c *Collection) {
	const identity = config.LocalPrefix + config.DefaultReader
	members, err := c.Members(ctx)
	role := members[identity]
	if err == nil && role == "" {
		role, err = Reader, c.Grant(ctx, identity, Reader)
	}
	if err != nil {
		c.options.report.Notice("the key names no member, so it joins as %s, to whom an owner must first grant a role: %v", identity, err)
		return
	}
	c.options.report.Notice("the key names no member, so it joins as %s, who has the %s role", identity, role)
}

// SetPassphrase encrypts the home's key file with a passphrase; "" leaves it unencrypted.
func (c *Collection) SetPassphrase(ctx context.Context, passphrase string) error {
	if err := c.home.RequireWritable(); err != nil {
		return err
	}
	return c.home.Keyring.SetPassphrase(ctx, passphrase)
}

// JoinSettings are the choices of a new member. Every field is optional.
type JoinSettings struct {
	// Location overrides what the home has or, in a new home, the exporter had.
	Location

	Identities []age.Identity // that open the exported key
	Passphrase string         // for the new key file

	// AskPassphrase supplies Passphrase if that is empty and the key comes from a key
	// file that has one, as a copy or as an export. The default is the function given to
	// WithPassphrase. With neither, such a key fails with ErrPassphrase.
	AskPassphrase func() (string, error)
}

// Join makes a home for an existing collection, from an exported key or a copy of
// a key file. In a home of the same collection it takes up the key, as a member
// must after a rekey, or changes the location; it drops no key that the home had.
// It writes no key until the ledger has confirmed it.
func Join(ctx context.Context, dir string, key io.Reader, settings JoinSettings, opts ...Option) (*Collection, error) {
	o := newOptions(opts)
	imported, err := settings.readImportedKey(key, o)
	if err != nil {
		return nil, err
	}
	setup, err := localstate.Join(ctx, dir, imported, config.Location(settings.Location))
	if err != nil {
		return nil, err
	}
	return finishSetup(setup, o, func(c *Collection) error {
		// This comes first, since reading the ledger moves the home's pin.
		if err := c.requireMovedStore(ctx, setup.FormerStore); err != nil {
			return err
		}
		if _, err := c.refresh(ctx); err != nil {
			return err
		}
		if setup.GuessedIdentity {
			o.report.Notice("neither the key nor you named a member, so this home acts as %s, with that member's role; to be someone else, join again under your own name", c.ledger.Info().Identity)
		}
		_, err := c.objects.Heads(ctx) // the store can be read
		return err
	})
}

// requireMovedStore fails if the home would leave a store for a location that lacks
// the collection.
func (c *Collection) requireMovedStore(ctx context.Context, former string) error {
	if former == "" {
		return nil
	}
	copies, err := c.objects.Heads(ctx)
	if now := c.home.Location.Store; err == nil && len(copies) == 0 && !c.isStoredAt(ctx, now) && c.isStoredAt(ctx, former) {
		return errkind.Errorf(ErrInvalid, "%s holds nothing of this collection, and the home's own store %s does; copy the store there first", now, former)
	}
	return err
}

func (s JoinSettings) readImportedKey(key io.Reader, o options) (keyring.ImportedKey, error) {
	secret, err := keyring.ReadKeyFile(key, s.Identities...)
	imported := keyring.ImportedKey{File: secret, Passphrase: s.Passphrase, AskPassphrase: o.passphrase, AskNewPassphrase: s.AskPassphrase}
	if imported.AskNewPassphrase == nil {
		imported.AskNewPassphrase = o.passphrase
	}
	return imported, err
}
