package fabric

import (
	"crypto/ed25519"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/hyperledger/fabric-gateway/pkg/client"
	"github.com/hyperledger/fabric-gateway/pkg/identity"
	"google.golang.org/grpc"

	"github.com/verifuzzy/verifuzzy/internal/identitytest"
	"github.com/verifuzzy/verifuzzy/internal/smallfile"
)

// A desk is a member's folder, with a profile in it.
type desk struct {
	*testing.T
	ca      identitytest.Authority
	dir     string
	options Options
	notices []string
}

const inMSPFolder = "identity: {msp: A, certificate: msp/signcerts, key: msp/keystore}"

func newDesk(t *testing.T) *desk {
	d := &desk{T: t, ca: identitytest.NewAuthority(t), dir: t.TempDir()}
	d.options.Notice = func(message string) { d.notices = append(d.notices, message) }
	d.write("ca.pem", d.ca.Certificate)
	return d
}

func (d *desk) path(name string) string { return filepath.Join(d.dir, name) }

func (d *desk) write(name, text string) string { return identitytest.Write(d, d.path(name), text) }

func (d *desk) ok(err error) {
	d.Helper()
	if err != nil {
		d.Fatal(err)
	}
}

func (d *desk) fails(err error, want string) {
	d.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		d.Errorf("got %v, want %q", err, want)
	}
}

// issue returns a pair that is valid, and newer than those before it.
func (d *desk) issue(name string) identitytest.Pair { return d.ca.Issue(name, 0, time.Hour) }

func (d *desk) profile(lines string) (*profile, error) {
	return readProfile(d.write("profile.yaml", "version: 1\nchannel: c\npeers: [{address: 'localhost:1', msp: A, tlsRoot: ca.pem}]\n"+lines), d.options)
}

func (d *desk) trySigner(lines string) (*signer, error) {
	p, err := d.profile(lines)
	if err != nil {
		return nil, err
	}
	s, err := p.signer()
	if err == nil {
		d.Cleanup(func() { d.ok(s.close()) })
	}
	return s, err
}

func (d *desk) signer(lines string) *signer {
	d.Helper()
	s, err := d.trySigner(lines)
	d.ok(err)
	return s
}

// newProposal returns what a signer is given to sign.
func newProposal(s *signer, args ...string) ([]byte, error) {
	gateway, err := s.connect(new(grpc.ClientConn))
	if err != nil {
		return nil, err
	}
	proposal, err := gateway.GetNetwork("c").GetContract("v").NewProposal("f", client.WithArguments(args...))
	if err != nil {
		return nil, err
	}
	return proposal.Digest(), gateway.Close()
}

func verify(s *signer, message []byte, certificatePEM string) error {
	certificate, err := identity.CertificateFromPEM([]byte(certificatePEM))
	if err != nil {
		return err
	}
	signature, err := s.sign(message)
	if err != nil {
		return err
	}
	if certificate.PublicKeyAlgorithm == x509.Ed25519 {
		return certificate.CheckSignature(x509.PureEd25519, message, signature)
	}
	return certificate.CheckSignature(x509.ECDSAWithSHA256, message, signature)
}

// signsAs fails unless a new proposal has the pair's certificate, and its signature.
func (d *desk) signsAs(s *signer, want identitytest.Pair) {
	d.Helper()
	message, err := newProposal(s)
	if d.ok(err); !strings.Contains(string(message), want.Certificate) {
		d.Fatal("the proposal has another certificate")
	}
	d.ok(verify(s, message, want.Certificate))
}

func TestTheKeyThatFitsIsChosen(t *testing.T) {
	d := newDesk(t)
	old, current := d.ca.Issue("ann", -time.Hour, time.Hour), d.issue("ann")
	oldKey := old.Enrol(t, d.path("msp"))
	current.Enrol(t, d.path("msp"))
	for name, p := range map[string]identitytest.Pair{
		"old": old, "expired": d.ca.Issue("ann", -time.Hour, -time.Minute), "future": d.ca.Issue("ann", time.Hour, 2*time.Hour),
	} {
		d.write("msp/signcerts/"+name, p.Certificate)
		d.write("msp/keystore/"+name, p.Key)
	}
	d.write("msp/signcerts/root.pem", d.ca.Certificate)
	d.write("msp/signcerts/.DS_Store", "\x00\x01")
	d.write("msp/keystore/..data/key", "of a mounted secret")
	d.signsAs(d.signer(inMSPFolder), current)
	d.signsAs(d.signer("identity: {msp: A, certificate: msp/signcerts/cert.pem, key: msp/keystore/"+filepath.Base(oldKey)+"}"), current)

	other := d.issue("bob")
	d.write("msp/signcerts/bob.pem", other.Certificate)
	d.signsAs(d.signer(inMSPFolder), current)
	d.write("msp/keystore/bob", other.Key)
	_, err := d.trySigner(inMSPFolder)
	d.fails(err, "holds certificates of both")
}

func TestUnusableKeysNameTheCause(t *testing.T) {
	d := newDesk(t)
	p := d.issue("ann")
	for want, files := range map[string]identitytest.Pair{
		"fits the certificate of A/ann": {Certificate: p.Certificate, Key: d.issue("ann").Key},
		"a key with a passphrase":       {Certificate: p.Certificate, Key: string(pem.EncodeToMemory(&pem.Block{Type: "ENCRYPTED PRIVATE KEY", Bytes: []byte("sealed")}))},
		"holds no PEM private key":      {Certificate: p.Certificate, Key: p.Certificate},
		"holds no PEM certificate":      {Certificate: p.Key, Key: p.Key},
		"cut short":                     {Certificate: p.Certificate[:100], Key: p.Key},
		"more than 8 MiB":               {Certificate: strings.Repeat("x", smallfile.MaxSize+1), Key: p.Key},
	} {
		d.write("msp/signcerts/cert.pem", files.Certificate)
		d.write("msp/keystore/key", files.Key)
		_, err := d.trySigner(inMSPFolder)
		d.fails(err, want)
	}
}

func TestACertificateOutOfDateSaysWhen(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := newDesk(t)
		p := d.ca.Issue("ann", time.Hour, 24*time.Hour)
		p.Enrol(t, d.path("msp"))
		s := d.signer(inMSPFolder)
		_, err := s.sign(s.Credentials())
		d.fails(err, "A/ann is not valid until 2000-01-01 01:00:00 UTC")
		time.Sleep(time.Hour)
		d.signsAs(s, p)
		time.Sleep(24 * time.Hour)
		d.write("msp/signcerts/cert.pem", d.issue("ann").Certificate)
		_, err = s.sign(s.Credentials())
		d.fails(err, "A/ann expired on 2000-01-02 00:00:00 UTC, and must be renewed; no key in")
	})
}

func TestARenewalIsTakenUpOnlyWhenItIsWhole(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := newDesk(t)
		old := d.issue("ann")
		old.Enrol(t, d.path("msp"))
		s, next := d.signer(inMSPFolder), d.issue("ann")
		for want, change := range map[string]func(){
			"holds no PEM certificate": func() { d.write("msp/signcerts/cert.pem", "") },
			"cut short":                func() { d.write("msp/signcerts/cert.pem", next.Certificate+d.ca.Certificate[:100]) },
			"no key in": func() {
				d.write("msp/signcerts/cert.pem", next.Certificate)
				d.write("msp/keystore/next", next.Key[:100])
			},
			"now names A/bob":    func() { d.issue("bob").Enrol(t, d.path("msp")) },
			"is valid only from": func() { d.ca.Issue("ann", time.Hour, 2*time.Hour).Enrol(t, d.path("msp")) },
			"msp/signcerts":      func() { d.ok(os.RemoveAll(d.path("msp/signcerts"))) },
		} {
			change()
			d.notices = nil
			for look := range 3 {
				time.Sleep(reloadInterval)
				if d.signsAs(s, old); len(d.notices) != min(look, 1) {
					t.Fatalf("%s: look %d brought %q", want, look, d.notices)
				}
			}
			d.fails(errors.New(filepath.ToSlash(d.notices[0])), want)
		}
		next.Enrol(t, d.path("msp"))
		time.Sleep(reloadInterval)
		d.signsAs(s, next)
	})
}

func TestAProposalKeepsItsKeyThroughARenewal(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := newDesk(t)
		_, key, err := ed25519.GenerateKey(nil)
		d.ok(err)
		old, next := d.issue("ann"), d.ca.IssueFor(key, "ann", 0, time.Hour)
		d.write("ann.id", old.Wallet("A"))
		s := d.signer("identity: {wallet: ann.id}")
		begun, err := newProposal(s, next.Certificate)
		d.ok(err)
		d.write("ann.id", next.Wallet("B"))
		time.Sleep(reloadInterval)
		d.signsAs(s, old)
		d.write("ann.id", next.Wallet("A"))
		time.Sleep(reloadInterval)
		d.signsAs(s, next)
		d.ok(verify(s, begun, old.Certificate))

		var callers sync.WaitGroup
		for range 4 {
			callers.Go(func() {
				for range 4 * maxHeld {
					certificate := s.Credentials()
					time.Sleep(reloadInterval / 2)
					if err := verify(s, certificate, string(certificate)); err != nil {
						t.Error(err)
					}
				}
			})
		}
		for range 2 * maxHeld {
			next = d.issue("ann")
			d.write("ann.id", next.Wallet("A"))
			time.Sleep(reloadInterval)
		}
		callers.Wait()
		time.Sleep(reloadInterval)
		d.signsAs(s, next)
	})
}

func TestEachConnectionGetsTheNewestTLSPair(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := newDesk(t)
		old, next := d.issue("ann"), d.issue("ann")
		old.Enrol(t, d.path("msp"))
		d.write("client.crt", old.Certificate)
		d.write("client.key", old.Key)
		p, err := d.profile(inMSPFolder + "\ntls: {certificate: client.crt, key: client.key}")
		d.ok(err)
		config, err := p.tlsConfig(p.Peers[0])
		d.ok(err)
		config.ServerName = "localhost"
		presents := func(want identitytest.Pair) {
			t.Helper()
			time.Sleep(reloadInterval)
			near, far := net.Pipe()
			server := tls.Server(far, &tls.Config{
				Certificates: []tls.Certificate{d.issue("peer").Parse(t)}, ClientAuth: tls.RequireAnyClientCert, SessionTicketsDisabled: true,
			})
			done := make(chan error)
			go func() { done <- tls.Client(near, config).Handshake() }()
			d.ok(errors.Join(server.Handshake(), <-done, near.Close()))
			if !server.ConnectionState().PeerCertificates[0].Equal(want.Parse(t).Leaf) {
				t.Error("the client showed another certificate")
			}
		}
		presents(old)
		d.write("client.crt", next.Certificate)
		presents(old)
		d.write("client.key", next.Key)
		presents(next)
		time.Sleep(time.Hour)
		presents(next)
		presents(next)
		if len(d.notices) != 1 || !strings.HasPrefix(d.notices[0], "TLS: the certificate of ann expired on 2000-01-01 01:00:00 UTC") {
			t.Errorf("the notices are %q", d.notices)
		}
	})
}
