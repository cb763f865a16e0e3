package main

import (
	"bytes"
	"crypto/ed25519"
	"crypto/rsa"
	"crypto/x509"
	"errors"
	"fmt"
	"slices"

	"filippo.io/age"
	"filippo.io/age/agessh"
	"golang.org/x/crypto/ssh"

	"github.com/verifuzzy/verifuzzy/internal/smallfile"
)

// readIdentities reads a file of age identities, or an SSH private key.
func (a *app) readIdentities(path, passphraseFile string) ([]age.Identity, error) {
	data, err := smallfile.ReadText(path)
	if err != nil {
		return nil, err
	}
	key, err := ssh.ParseRawPrivateKey(data)
	if locked, ok := errors.AsType[*ssh.PassphraseMissingError](err); ok {
		return []age.Identity{encryptedSSHKey{a, path, passphraseFile, data, locked.PublicKey}}, nil
	} else if err == nil {
		identity, err := sshIdentity(path, key)
		return []age.Identity{identity}, err
	}
	if identities, err := age.ParseIdentities(bytes.NewReader(data)); err == nil {
		return identities, nil
	}
	err = fmt.Errorf("%s holds no age identity, and no SSH private key that can be read", path)
	if bytes.HasPrefix(data, []byte("ssh-")) {
		return nil, withHint(err, "that is a public key; name the file without .pub")
	} else if bytes.Contains(data, []byte("BEGIN ENCRYPTED PRIVATE KEY")) {
		return nil, withHint(fmt.Errorf("%s is an encrypted PKCS #8 key, which cannot be read", path), hintRewriteSSHKey)
	}
	return nil, err
}

const hintRewriteSSHKey = `"ssh-keygen -p -f COPY" rewrites a copy of the key in OpenSSH's usual form`

func sshIdentity(path string, key any) (age.Identity, error) {
	switch key := key.(type) {
	case *ed25519.PrivateKey:
		return agessh.NewEd25519Identity(*key)
	case ed25519.PrivateKey:
		return agessh.NewEd25519Identity(key)
	case *rsa.PrivateKey:
		return agessh.NewRSAIdentity(key)
	}
	return nil, errSSHKeyType(path)
}

func errSSHKeyType(path string) error {
	return withHint(fmt.Errorf("the SSH key %s is neither Ed25519 nor RSA, so nothing can be sealed to it", path), `"verifuzzy key identity" makes an age identity`)
}

// A encryptedSSHKey asks for its passphrase only if it may open the key that was given.
type encryptedSSHKey struct {
	app                  *app
	path, passphraseFile string
	data                 []byte
	public               ssh.PublicKey // nil in the older PEM form, which hides it
}

func (k encryptedSSHKey) Unwrap(stanzas []*age.Stanza) ([]byte, error) {
	types := []string{ssh.KeyAlgoED25519, ssh.KeyAlgoRSA}
	if k.public != nil {
		if !slices.Contains(types, k.public.Type()) {
			return nil, errSSHKeyType(k.path)
		}
		types = []string{k.public.Type()}
	}
	if !slices.ContainsFunc(stanzas, func(s *age.Stanza) bool { return slices.Contains(types, s.Type) }) {
		return nil, age.ErrIncorrectIdentity
	}
	passphrase, err := k.app.readPassphrase(k.passphraseFile, "Passphrase of the SSH key", false)
	if err != nil {
		return nil, err
	}
	key, err := ssh.ParseRawPrivateKeyWithPassphrase(k.data, []byte(passphrase))
	// In the older form, a wrong passphrase may show only as a key that makes no sense.
	if errors.Is(err, x509.IncorrectPasswordError) || err != nil && k.public == nil {
		return nil, fmt.Errorf("the passphrase of the SSH key %s is wrong", k.path)
	} else if err != nil {
		return nil, withHint(fmt.Errorf("the SSH key %s cannot be read: %w", k.path, err), hintRewriteSSHKey)
	}
	identity, err := sshIdentity(k.path, key)
	if err != nil {
		return nil, err
	}
	return identity.Unwrap(stanzas)
}

// An passphraseIdentity asks for a passphrase only if the key is sealed with one.
type passphraseIdentity struct {
	app        *app
	file       string
	passphrase string // once it has been read
}

// getNewPassphrase returns the passphrase for a home's key file: the one that decrypted
// the key, if one did.
func (i *passphraseIdentity) getNewPassphrase() (passphrase string, err error) {
	if i.passphrase == "" {
		return i.app.readNewKeyPassphrase()
	}
	i.app.printMessage("the home's key file takes the passphrase of the key that was given; commands ask for it, or read %s", passphraseVariable)
	return i.passphrase, nil
}

func (i *passphraseIdentity) Unwrap(stanzas []*age.Stanza) ([]byte, error) {
	if len(stanzas) != 1 || stanzas[0].Type != "scrypt" {
		return nil, fmt.Errorf("it is sealed to a recipient, so it needs --identity")
	}
	passphrase, err := i.app.readPassphrase(i.file, "Passphrase of the key that was given", false)
	if err != nil {
		return nil, err
	}
	i.passphrase = passphrase
	identity, err := age.NewScryptIdentity(passphrase)
	if err != nil {
		return nil, err
	}
	return identity.Unwrap(stanzas)
}
