package fabric

import (
	"bytes"
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"sync"
	"time"
)

// A pairSource says where a certificate and its key are.
type pairSource struct {
	msp              string // none for TLS
	certificate, key source
	inToken          bool
}

// A credential is a certificate and, once that is found, its key.
type credential struct {
	name  string // as the access contract has it
	leaf  *x509.Certificate
	chain []byte // PEM, the leaf first

	pair    tls.Certificate // unless the key is in a token
	creator []byte          // the leaf, as an identity's messages carry it
	sign    func(message []byte) ([]byte, error)
	release func() error

	outOfDate sync.Once // its notice
}

func (c *credential) close() error {
	if c.release == nil {
		return nil
	}
	return c.release()
}

func formatDate(t time.Time) string { return t.UTC().Format("2006-01-02 15:04:05 UTC") }

// checkDates fails unless the certificate is valid now.
func (c *credential) checkDates() error {
	switch now := time.Now(); {
	case now.After(c.leaf.NotAfter):
		return fmt.Errorf("the certificate of %s expired on %s, and must be renewed", c.name, formatDate(c.leaf.NotAfter))
	case now.Before(c.leaf.NotBefore):
		return fmt.Errorf("the certificate of %s is not valid until %s, and this computer's clock says %s", c.name, formatDate(c.leaf.NotBefore), formatDate(now))
	}
	return nil
}

// certificates returns one for each file that has any: those that are valid now first,
// and of those the newest.
func (s pairSource) certificates() ([]*credential, error) {
	texts, failure := s.certificate.read()
	var valid, invalid []*credential
	for _, text := range texts {
		c, err := parseChain(text)
		if err != nil {
			failure = cmp.Or(failure, fmt.Errorf("%s: %w", s.certificate.path, err))
		}
		if c == nil {
			continue
		}
		if c.name = c.leaf.Subject.CommonName; s.msp != "" {
			c.name = s.msp + "/" + c.name
		}
		if c.checkDates() == nil {
			valid = append(valid, c)
		} else {
			invalid = append(invalid, c)
		}
	}
	if len(valid)+len(invalid) == 0 {
		return nil, cmp.Or(failure, fmt.Errorf("%s holds no PEM certificate", s.certificate.path))
	}
	newestFirst := func(a, b *credential) int {
		return cmp.Or(b.leaf.NotBefore.Compare(a.leaf.NotBefore), b.leaf.NotAfter.Compare(a.leaf.NotAfter))
	}
	slices.SortStableFunc(valid, newestFirst)
	slices.SortStableFunc(invalid, newestFirst)
	return append(valid, invalid...), nil
}

// parseChain returns nil for a text without a certificate.
func parseChain(text []byte) (c *credential, err error) {
	block, rest := pem.Decode(text)
	for ; block != nil; block, rest = pem.Decode(rest) {
		if block.Type != "CERTIFICATE" {
			continue
		}
		if c == nil {
			c = new(credential)
			if c.leaf, err = x509.ParseCertificate(block.Bytes); err != nil {
				return nil, err
			}
		}
		c.chain = append(c.chain, pem.EncodeToMemory(block)...)
	}
	if bytes.Contains(rest, []byte("-----BEGIN CERTIFICATE")) {
		return nil, errors.New("a certificate is cut short or damaged")
	}
	return c, nil
}

// findKey gives a certificate the key that fits it. Enrolling again puts the new key
// into the keystore under a new name, so one file there stands for them all.
func (s pairSource) findKey(c *credential) error {
	err := s.key.findKey(c)
	if dir := filepath.Dir(s.key.path); err != nil && s.key.inline == "" && filepath.Base(dir) == "keystore" && (source{path: dir}).findKey(c) == nil {
		return nil
	}
	return err
}

func (s source) findKey(c *credential) error {
	texts, failure := s.read()
	keys := 0
	for _, text := range texts {
		if pair, err := tls.X509KeyPair(c.chain, text); err == nil {
			c.pair = pair
			return nil
		}
		if bytes.Contains(text, []byte("ENCRYPTED PRIVATE KEY-----")) || bytes.Contains(text, []byte("4,ENCRYPTED")) {
			failure = cmp.Or(failure, fmt.Errorf("%s holds a key with a passphrase, which cannot be used", s.path))
		} else if bytes.Contains(text, []byte("PRIVATE KEY-----")) {
			keys++
		}
	}
	if keys == 0 {
		return cmp.Or(failure, fmt.Errorf("%s holds no PEM private key", s.path))
	}
	return cmp.Or(failure, fmt.Errorf("no key in %s fits the certificate of %s", s.path, c.name))
}
