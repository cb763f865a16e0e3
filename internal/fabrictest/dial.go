package fabrictest

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"time"

	"github.com/hyperledger/fabric-gateway/pkg/client"
	"github.com/hyperledger/fabric-gateway/pkg/hash"
	"github.com/hyperledger/fabric-gateway/pkg/identity"
	"go.yaml.in/yaml/v3"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
)

// A profile is what the scripts write. It is read here without the product's
// client, which the tests are about.
type profile struct {
	Version            int
	Channel, Chaincode string
	Identity           struct{ MSP, Certificate, Key string }
	Peers              []struct {
		Address, MSP string
		TLSRoot      string `yaml:"tlsRoot"`
		ServerName   string `yaml:"serverName"`
	}
}

func loadProfile(path string) (p profile, err error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return p, err
	}
	decoder := yaml.NewDecoder(bytes.NewReader(data))
	decoder.KnownFields(true)
	err = decoder.Decode(&p)
	return p, err
}

// dial connects to the first peer of a network's profile.
func dial(path string) (gateway *client.Gateway, hangUp func(), err error) {
	p, err := loadProfile(path)
	if err != nil {
		return nil, nil, err
	}
	dir := filepath.Dir(path)
	id, sign, err := p.signer(dir)
	if err != nil {
		return nil, nil, err
	}
	tls, err := credentials.NewClientTLSFromFile(filepath.Join(dir, p.Peers[0].TLSRoot), p.Peers[0].ServerName)
	if err != nil {
		return nil, nil, err
	}
	conn, err := grpc.NewClient(p.Peers[0].Address, grpc.WithTransportCredentials(tls))
	if err != nil {
		return nil, nil, err
	}
	gateway, err = client.Connect(id, client.WithClientConnection(conn), client.WithSign(sign),
		client.WithHash(hash.SHA256), client.WithEvaluateTimeout(time.Minute), client.WithCommitStatusTimeout(time.Minute))
	if err != nil {
		return nil, nil, errors.Join(err, conn.Close())
	}
	return gateway, func() { _, _ = gateway.Close(), conn.Close() }, nil
}

func (p profile) signer(dir string) (identity.Identity, identity.Sign, error) {
	certificatePEM, certificateErr := os.ReadFile(filepath.Join(dir, p.Identity.Certificate))
	keyPEM, keyErr := os.ReadFile(filepath.Join(dir, p.Identity.Key))
	if err := errors.Join(certificateErr, keyErr); err != nil {
		return nil, nil, err
	}
	certificate, certificateErr := identity.CertificateFromPEM(certificatePEM)
	key, keyErr := identity.PrivateKeyFromPEM(keyPEM)
	if err := errors.Join(certificateErr, keyErr); err != nil {
		return nil, nil, err
	}
	id, idErr := identity.NewX509Identity(p.Identity.MSP, certificate)
	sign, signErr := identity.NewPrivateKeySign(key)
	return id, sign, errors.Join(idErr, signErr)
}
