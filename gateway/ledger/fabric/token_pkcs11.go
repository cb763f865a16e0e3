//go:build pkcs11

package fabric

import (
	"cmp"
	"crypto/ecdsa"
	"crypto/elliptic"
	"encoding/hex"
	"errors"
	"fmt"
	"path/filepath"
	"sync"

	"github.com/hyperledger/fabric-gateway/pkg/hash"
	"github.com/hyperledger/fabric-gateway/pkg/identity"
	"github.com/miekg/pkcs11"
)

// A module is a PKCS#11 library. A process can start one only once, so it stays loaded.
type module struct {
	signers *identity.HSMSignerFactory
	calls   *pkcs11.Ctx
}

var (
	modulesMu sync.Mutex
	modules   = map[string]*module{}
)

func loadModule(path string) (*module, error) {
	path, err := filepath.EvalSymlinks(path)
	if err == nil {
		path, err = filepath.Abs(path)
	}
	if err != nil {
		return nil, fmt.Errorf("the PKCS#11 library needs its whole path: %v", err) //nolint:errorlint // it is no file of the profile's
	}
	modulesMu.Lock()
	defer modulesMu.Unlock()
	if modules[path] == nil {
		calls := pkcs11.New(path)
		if calls == nil {
			return nil, fmt.Errorf("%s is no PKCS#11 library that this system can load", path)
		}
		signers, err := identity.NewHSMSignerFactory(path)
		if err != nil {
			calls.Destroy()
			return nil, fmt.Errorf("the PKCS#11 library %s: %w", path, err)
		}
		modules[path] = &module{signers, calls}
	}
	return modules[path], nil
}

// open finds a certificate's key, and proves that it fits.
func (t *token) open(c *credential) (identity.Sign, func() error, error) {
	public, ok := c.leaf.PublicKey.(*ecdsa.PublicKey)
	if !ok || public.Curve != elliptic.P256() {
		return nil, nil, fmt.Errorf("a key in a PKCS#11 token must be ECDSA P-256, and that of %s is not", c.name)
	}
	if t.library == "" {
		return nil, nil, errors.New("the key is in a PKCS#11 token, and no library is named for it")
	}
	m, err := loadModule(t.library)
	if err != nil {
		return nil, nil, err
	}
	key := &tokenKey{token: t, module: m, name: c.name}
	if key.point, err = public.Bytes(); err != nil {
		return nil, nil, err
	}
	digest := hash.SHA256(c.chain)
	signature, err := key.sign(digest)
	if err == nil && !ecdsa.VerifyASN1(public, digest, signature) {
		err = fmt.Errorf("the token's key does not fit the certificate of %s", c.name)
	}
	if err != nil {
		return nil, nil, errors.Join(err, key.close())
	}
	return key.sign, key.close, nil
}

// A tokenKey signs in a session of its own.
type tokenKey struct {
	*token
	module *module
	name   string
	point  []byte

	mu         sync.Mutex
	inSession  identity.Sign
	endSession func() error
}

// sign opens another session if the token has dropped the last, as on a restart.
func (k *tokenKey) sign(digest []byte) ([]byte, error) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.inSession != nil {
		if signature, err := k.inSession(digest); err == nil {
			return signature, nil
		}
		_ = k.endSession() // it has failed already
		k.inSession = nil
	}
	if err := k.login(); err != nil {
		return nil, err
	}
	return k.inSession(digest)
}

func (k *tokenKey) close() error {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.inSession == nil {
		return nil
	}
	k.inSession = nil
	if err := k.endSession(); !errors.Is(err, pkcs11.Error(pkcs11.CKR_SESSION_HANDLE_INVALID)) {
		return err
	}
	return nil
}

func (k *tokenKey) login() error {
	if refusal := k.refused.Load(); refusal != nil {
		return *refusal
	}
	label, id, err := k.find()
	if err != nil {
		return err
	}
	pin, err := k.pin()
	if err != nil {
		return err
	}
	k.inSession, k.endSession, err = k.module.signers.NewHSMSigner(identity.HSMSignerOptions{Label: label, Pin: pin, Identifier: string(id)})
	switch code, _ := errors.AsType[pkcs11.Error](err); {
	case code == pkcs11.CKR_PIN_INCORRECT, code == pkcs11.CKR_PIN_INVALID, code == pkcs11.CKR_PIN_LEN_RANGE:
		err = fmt.Errorf("the token %q refuses the PIN", label)
		k.refused.Store(&err)
	case err != nil:
		err = fmt.Errorf("the token %q gives no key for the certificate of %s: %w", label, k.name, err)
	}
	return err
}

// find returns the key's token and id. It needs no PIN, so that none goes to another token.
func (k *tokenKey) find() (label string, id []byte, err error) {
	if id, err = hex.DecodeString(k.ID); err != nil {
		return "", nil, fmt.Errorf("identity.pkcs11.id is not hex: %w", err)
	}
	slots, err := k.module.calls.GetSlotList(true)
	if err != nil {
		return "", nil, fmt.Errorf("the PKCS#11 library lists no tokens: %w", err)
	}
	var all, named []string
	for _, slot := range slots {
		info, err := k.module.calls.GetTokenInfo(slot)
		if err != nil || info.Flags&pkcs11.CKF_TOKEN_INITIALIZED == 0 {
			continue
		}
		if all = append(all, info.Label); cmp.Or(k.Token, info.Label) != info.Label {
			continue
		}
		if shown := k.module.idOf(slot, k.point); len(shown) > 0 {
			if len(id) == 0 {
				id = shown
			}
			return info.Label, id, nil
		}
		named = append(named, info.Label)
	}
	switch {
	case len(all) == 0:
		return "", nil, fmt.Errorf("the PKCS#11 library %s has no token", k.library)
	case len(named) == 0:
		return "", nil, fmt.Errorf("no token has the label %q; there are %q", k.Token, all)
	case len(named) > 1:
		return "", nil, fmt.Errorf("none of the tokens %q shows the public key of %s; if one has the key, name it in identity.pkcs11.token", named, k.name)
	case len(id) == 0:
		id = hash.SHA256(k.point) // as Fabric's tools name a key
	}
	return named[0], id, nil
}

// idOf returns the id that a token has for a public key, if it shows that.
func (m *module) idOf(slot uint, point []byte) []byte {
	session, err := m.calls.OpenSession(slot, pkcs11.CKF_SERIAL_SESSION)
	if err != nil {
		return nil
	}
	defer m.calls.CloseSession(session) //nolint:errcheck // it was only read
	// The standard wraps a point in an octet string, and some tokens do not.
	for _, value := range [][]byte{append([]byte{4, byte(len(point))}, point...), point} {
		template := []*pkcs11.Attribute{pkcs11.NewAttribute(pkcs11.CKA_CLASS, pkcs11.CKO_PUBLIC_KEY), pkcs11.NewAttribute(pkcs11.CKA_EC_POINT, value)}
		if m.calls.FindObjectsInit(session, template) != nil {
			continue
		}
		found, _, err := m.calls.FindObjects(session, 1)
		if errors.Join(err, m.calls.FindObjectsFinal(session)) != nil || len(found) == 0 {
			continue
		}
		if id, err := m.calls.GetAttributeValue(session, found[0], []*pkcs11.Attribute{pkcs11.NewAttribute(pkcs11.CKA_ID, nil)}); err == nil {
			return id[0].Value
		}
	}
	return nil
}
