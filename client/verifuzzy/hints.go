package main

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
	"github.com/verifuzzy/verifuzzy/internal/restore"
)

type hintedError struct {
	error
	hint string
}

func (e hintedError) Unwrap() error { return e.error }

func withHint(err error, hint string) error { return hintedError{err, hint} }

// A hintTable maps errors to hints. The first row that matches applies.
type hintTable []struct {
	matches func(error) bool
	hint    string
}

func (t hintTable) findHint(err error) string {
	for _, row := range t {
		if err != nil && row.matches(err) {
			return row.hint
		}
	}
	return ""
}

// attachHint returns err, which may be nil, with the table's hint if a row matches.
func (t hintTable) attachHint(err error) error {
	if hint := t.findHint(err); hint != "" {
		return withHint(err, hint)
	}
	return err
}

// hasPhrase reports whether err's message contains any of phrases. They distinguish errors
// of one kind, so they must track the gateway's wording, as the hints' tests check.
func hasPhrase(err error, phrases ...string) bool {
	return slices.ContainsFunc(phrases, func(phrase string) bool { return strings.Contains(err.Error(), phrase) })
}

func matchPhrase(phrases ...string) func(error) bool {
	return func(err error) bool { return hasPhrase(err, phrases...) }
}

// matchKind matches an error that wraps kind and, if phrases are given, contains one.
func matchKind(kind error, phrases ...string) func(error) bool {
	return func(err error) bool { return errors.Is(err, kind) && (phrases == nil || hasPhrase(err, phrases...)) }
}

func isStoreLost(err error) bool {
	return errors.Is(err, fs.ErrNotExist) && hasPhrase(err, "store folder is missing") ||
		errors.Is(err, gateway.ErrNoCollection) && hasPhrase(err, "the store holds nothing")
}

func isLedgerLost(err error) bool {
	_, isLedgerError := errors.AsType[*ledger.Error](err)
	return errors.Is(err, gateway.ErrNoCollection) || isLedgerError && errors.Is(err, fs.ErrNotExist) ||
		errors.Is(err, gateway.ErrOutOfStep) && hasPhrase(err, "the ledger has no collection")
}

func isUnverified(err error) bool { return getExitStatus(err) == exitUnverified }

func isHeadUnverified(err error) bool {
	failure, ok := errors.AsType[*gateway.VerificationError](err)
	return ok && strings.HasPrefix(failure.Reason, "the ledger's head")
}

const (
	hintNoHome = `if you had a collection, "verifuzzy join KEYFILE" makes its home again, or "verifuzzy recover KEYFILE --store DIR" ` +
		`if its ledger is lost too; --home names another home, and "verifuzzy init" starts a new, empty collection`
	hintDeleted = `deleting it erased nothing in its store: with the write key, "verifuzzy recover KEYFILE --store DIR" brings the documents back, ` +
		`and --ledger FILE puts them on a new ledger; KEYFILE may be the home's own "key"`
	hintForce = "--force replaces a file that differs; otherwise name another path with -o"
)

// selectHint returns the hint that a command attached to err, or else a default one.
func selectHint(err error) string {
	if hinted, ok := errors.AsType[hintedError](err); ok {
		return hinted.hint
	}
	if hint := profileHints.findHint(err); hint != "" && hasPhrase(err, "the Fabric profile ") {
		return hint
	}
	return cmp.Or(keyHints.findHint(err), defaultHints.findHint(err))
}

var defaultHints = hintTable{
	{matchPhrase("needs a Fabric profile"), "give the network's connection profile with --fabric"},
	{matchPhrase("names its own ledger and identity", "where the profile names the identity"),
		"--as and --ledger are for the embedded ledger; with a connection profile, --wallet says who you are"},
	{matchKind(restore.ErrFileDiffers), hintForce},
	{matchKind(restore.ErrProtected), "name another path"},
	{matchPhrase("is read-only, so nothing is changed"), "search, get and backup work without write access; for a change, make that path writable"},
	{matchKind(gateway.ErrDeleted), hintDeleted},
	{matchKind(ledger.ErrMisconfigured, "must be renewed"), "put the renewed certificate and its key where the Fabric profile names them"},
	{matchKind(ledger.ErrMisconfigured, "the profile's endorsers"), "without endorsers in the Fabric profile, the peers choose those that the policy needs"},
	{matchKind(ledger.ErrMisconfigured, "the endorsement policy"),
		"each organisation that the policy needs must have a running peer with the chaincode, and an anchor peer on the channel"},
	{matchKind(ledger.ErrMisconfigured), "trying again will not help: correct the Fabric profile, or ask the network's administrators"},
	{isStoreLost, `if the store is on a drive, mount it; if it is lost, run "verifuzzy recover KEYFILE --store BACKUP" in a new home`},
	{isLedgerLost, `if the ledger is lost, "verifuzzy recover KEYFILE --store DIR" makes a new one from the store; KEYFILE may be the home's own "key"`},
	{matchKind(gateway.ErrOutOfStep), `"verifuzzy repair --dry-run" shows what would put the ledger, the store and this home in step`},
	{isHeadUnverified, `an owner's "verifuzzy repair" goes back to the newest head that is whole; --dry-run shows it first`},
	{isUnverified, `"verifuzzy check" lists every fault and the documents it touches`},
	{matchKind(gateway.ErrRekeyed), `ask an owner for the new key, and run "verifuzzy join" with it in this home`},
	{matchKind(gateway.ErrDenied), `an owner gives roles with "verifuzzy grant IDENTITY ROLE"`},
	{matchKind(gateway.ErrNewerFormat), "install a newer release of verifuzzy"},
	{matchKind(gateway.ErrOlderFormat, "has format 1"), `an owner runs "verifuzzy upgrade"`}, // which cannot help an old chaincode
	{matchKind(ledger.ErrUnknownOutcome), "run the command again; it will not do anything twice"},
	{matchKind(fs.ErrNotExist, "the home has lost"), `run "verifuzzy join KEYFILE" in this home`},
}

// profileHints name the flag that supplies what a Fabric profile lacks.
var profileHints = hintTable{
	{matchPhrase("no wallet is chosen"), "give --wallet your identity: a wallet's NAME.id, or an MSP folder"},
	{matchPhrase("a wallet identity, not a profile"), "give that file to --wallet, and the network's connection profile to --fabric"},
	{matchPhrase("no channel is chosen", "it names the channel"), "name the collection's channel with --channel"},
	{matchPhrase("it names the chaincode"), "name the collection's chaincode with --chaincode"},
	{matchPhrase("no library is named", "keystore holds no PEM private key"), "for a key in a token, give --pkcs11 the path of its library"},
	{matchPhrase("no PKCS#11 support"), "in a clone, with a C compiler: CGO_ENABLED=1 go install -tags pkcs11 ./client/verifuzzy"},
	{matchKind(fs.ErrNotExist), `a profile's paths start at its own folder; give --fabric, --wallet or --peers for files that are elsewhere, ` +
		`to "verifuzzy join HOME/key" if the home exists`},
}

// keyHints are for a denial that the key causes, and not the role.
var keyHints = hintTable{
	{matchKind(gateway.ErrDenied, "this key only reads"),
		`ask a member who can write for a "verifuzzy key export" without --reader, and run "verifuzzy join" with it in this home`},
	{matchKind(gateway.ErrDenied, "under a retired key"), `an owner's "verifuzzy rekey" lets the collection change again`},
}

// addKeyHint adds to a denial that the key cannot write, if so, since a role alone would not help.
func addKeyHint(ctx context.Context, c *gateway.Collection, err error) error {
	if !errors.Is(err, gateway.ErrDenied) || keyHints.findHint(err) != "" {
		return err
	}
	if s, statusErr := c.Status(ctx); statusErr == nil && s.ReadOnly != "" {
		return keyHints.attachHint(errors.Join(err, errors.New(s.ReadOnly)))
	}
	return err
}

// printNotice prints a warning of the gateway's, and what to do about it.
func (c *console) printNotice(message string) {
	c.printWarning("%s", message)
	if strings.HasPrefix(message, "neither the key nor you named a member") {
		c.printHint(`once an owner has run "verifuzzy grant local/NAME ROLE", join again with --as NAME`)
	}
}
