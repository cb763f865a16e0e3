// Package identitytest makes the files that a member of a Fabric network has:
// certificates and keys, MSP folders, wallets and SoftHSM tokens.
package identitytest

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/json"
	"encoding/pem"
	"os"
	"path/filepath"
	"testing"
	"time"
)

// A Pair is a certificate and its key, in PEM.
type Pair struct{ Certificate, Key string }

// An Authority issues certificates.
type Authority struct {
	Pair
	t testing.TB
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// NewAuthority makes a root of its own.
func NewAuthority(t testing.TB) Authority {
	key := newKey(t)
	root := &x509.Certificate{
		Subject: pkix.Name{CommonName: "root"}, NotAfter: time.Now().AddDate(1, 0, 0),
		IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign,
	}
	return Authority{certify(t, root, root, key, key), t}
}

// ReadAuthority reads a ca or tlsca folder of cryptogen's.
func ReadAuthority(t testing.TB, dir string) Authority {
	read := func(suffix string) string {
		entries, err := os.ReadDir(dir)
		check(t, err)
		for _, entry := range entries {
			if filepath.Ext(entry.Name()) == suffix {
				data, err := os.ReadFile(filepath.Join(dir, entry.Name()))
				check(t, err)
				return string(data)
			}
		}
		return ""
	}
	return Authority{Pair{read(".pem"), read("")}, t}
}

func newKey(t testing.TB) crypto.Signer {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	check(t, err)
	return key
}

func certify(t testing.TB, subject, issuer *x509.Certificate, key, issuerKey crypto.Signer) Pair {
	certificate, err := x509.CreateCertificate(rand.Reader, subject, issuer, key.Public(), issuerKey)
	check(t, err)
	private, err := x509.MarshalPKCS8PrivateKey(key)
	check(t, err)
	return Pair{
		string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate})),
		string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private})),
	}
}

// Issue returns a client's pair with a new key, valid between two times from now.
func (a Authority) Issue(name string, from, until time.Duration) Pair {
	return a.IssueFor(newKey(a.t), name, from, until)
}

// IssueFor is Issue for a given key.
func (a Authority) IssueFor(key crypto.Signer, name string, from, until time.Duration) Pair {
	root := a.Parse(a.t)
	return certify(a.t, &x509.Certificate{
		Subject: pkix.Name{CommonName: name, OrganizationalUnit: []string{"client"}}, DNSNames: []string{"localhost"},
		NotBefore: time.Now().Add(from), NotAfter: time.Now().Add(until), KeyUsage: x509.KeyUsageDigitalSignature, BasicConstraintsValid: true,
	}, root.Leaf, key, root.PrivateKey.(crypto.Signer))
}

// Parse returns the pair as package tls has it.
func (p Pair) Parse(t testing.TB) tls.Certificate {
	pair, err := tls.X509KeyPair([]byte(p.Certificate), []byte(p.Key))
	check(t, err)
	return pair
}

// Write writes a file and its folders, and returns its path.
func Write(t testing.TB, path, text string) string {
	check(t, os.MkdirAll(filepath.Dir(path), 0o700))
	check(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// Enrol does to an MSP folder what Fabric CA's client does: it adds a key, and
// replaces the certificate. It returns the key's path.
func (p Pair) Enrol(t testing.TB, msp string) string {
	key := Write(t, filepath.Join(msp, "keystore", rand.Text()+"_sk"), p.Key)
	Write(t, filepath.Join(msp, "signcerts", "cert.pem"), p.Certificate)
	return key
}

// Wallet returns the text of a wallet's NAME.id. A pair without a key is in an HSM.
func (p Pair) Wallet(msp string) string {
	kind, credentials := "HSM-X.509", map[string]string{"certificate": p.Certificate}
	if p.Key != "" {
		kind, credentials["privateKey"] = "X.509", p.Key
	}
	data, _ := json.Marshal(map[string]any{"credentials": credentials, "mspId": msp, "type": kind, "version": 1}) // strings always encode
	return string(data)
}
