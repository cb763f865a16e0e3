package fabric

import (
	"bytes"
	"cmp"
	"crypto/ed25519"
	"crypto/tls"
	"crypto/x509"
	"fmt"

	"github.com/hyperledger/fabric-gateway/pkg/client"
	"github.com/hyperledger/fabric-gateway/pkg/hash"
	"github.com/hyperledger/fabric-gateway/pkg/identity"
	"google.golang.org/grpc"
)

// A signer is the profile's identity. Its certificate may be renewed; its name stays.
type signer struct {
	*renewer
	msp, name string
}

func (s *signer) MspID() string { return s.msp }

// Credentials gives each new message the newest certificate.
func (s *signer) Credentials() []byte { return s.current().creator }

// connect returns a gateway that signs as s. It passes whole messages to s.sign.
func (s *signer) connect(conn *grpc.ClientConn) (*client.Gateway, error) {
	return client.Connect(s, client.WithClientConnection(conn), client.WithSign(s.sign), client.WithHash(hash.NONE))
}

func (p *profile) signer() (*signer, error) {
	r := &renewer{notice: p.notice, addKey: p.token().addKey, locate: func() (pairSource, error) {
		now, err := readProfile(p.path, p.options)
		if err != nil {
			return pairSource{}, fmt.Errorf("%s: %w", p.path, err)
		}
		return now.identity, nil
	}}
	if err := r.start(p.identity); err != nil {
		return nil, fmt.Errorf("identity: %w", err)
	}
	return &signer{r, p.identity.msp, r.current().name}, nil
}

// addKey lets a certificate sign, with a key from its files or from the token.
func (t *token) addKey(from pairSource, c *credential) (err error) {
	var sign identity.Sign
	if c.creator, err = identity.CertificateToPEM(c.leaf); err != nil {
		return err
	}
	if from.inToken {
		sign, c.release, err = t.open(c)
	} else if err = from.findKey(c); err == nil {
		sign, err = identity.NewPrivateKeySign(c.pair.PrivateKey)
	}
	c.sign = sign
	if _, signsWhole := c.leaf.PublicKey.(ed25519.PublicKey); !signsWhole {
		c.sign = func(message []byte) ([]byte, error) { return sign(hash.SHA256(message)) }
	}
	return err
}

// maxHeaderSize is more than precedes the creator's certificate in any message.
const maxHeaderSize = 4096

// sign takes a whole message, and uses the key of the certificate that comes first in
// it, which is its creator's. So a renewal may fall between any two steps of a transaction.
func (s *signer) sign(message []byte) ([]byte, error) {
	held := *s.held.Load()
	creator, first := held[0], len(message)
	for _, c := range held {
		if at := bytes.Index(message[:min(len(message), maxHeaderSize+len(c.creator))], c.creator); at >= 0 && at < first {
			creator, first = c, at
		}
	}
	if err := s.check(creator); err != nil {
		return nil, err
	}
	return creator.sign(message)
}

func (p *profile) tlsConfig(peer peerProfile) (config *tls.Config, err error) {
	config = &tls.Config{ServerName: peer.ServerName, MinVersion: tls.VersionTLS12}
	if peer.roots != (source{}) {
		texts, err := peer.roots.read()
		if config.RootCAs = x509.NewCertPool(); !config.RootCAs.AppendCertsFromPEM(bytes.Join(texts, nil)) {
			return nil, fmt.Errorf("the TLS root of %s: %w", peer.Address, cmp.Or(err, fmt.Errorf("%s holds no PEM certificate for it", peer.roots.path)))
		}
	}
	if peer.client == (pairSource{}) {
		return config, nil
	}
	if p.clients[peer.client] == nil {
		if p.clients[peer.client], err = p.clientCertificate(peer); err != nil {
			return nil, fmt.Errorf("tls: %w", err)
		}
	}
	config.GetClientCertificate = p.clients[peer.client]
	return config, nil
}

type getCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error)

// clientCertificate gives each new connection the newest pair.
func (p *profile) clientCertificate(peer peerProfile) (getCertificate, error) {
	r := &renewer{notice: func(message string) { p.notice("TLS: " + message) }, addKey: pairSource.findKey, locate: func() (pairSource, error) {
		if now, err := readProfile(p.path, p.options); err == nil {
			for _, listed := range now.Peers {
				if listed.Address == peer.Address && listed.client != (pairSource{}) {
					return listed.client, nil
				}
			}
		}
		return peer.client, nil
	}}
	return func(request *tls.CertificateRequestInfo) (*tls.Certificate, error) {
		c := r.current()
		r.reportIfOutOfDate(c) // and go on: every peer asks for a certificate, but only some check it
		if request.SupportsCertificate(&c.pair) != nil {
			return new(tls.Certificate), nil
		}
		return &c.pair, nil
	}, r.start(peer.client)
}
