package main

import (
	"fmt"
	"time"

	"github.com/hyperledger/fabric-gateway/pkg/client"
	"github.com/hyperledger/fabric-gateway/pkg/hash"
	"github.com/hyperledger/fabric-gateway/pkg/identity"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/status"

	"github.com/verifuzzy/verifuzzy/internal/smallfile"
)

// stageTimeout bounds one attempt; the script tries again.
const stageTimeout = 10 * time.Second

// gateway is a peer's gateway service and the PEM files needed to use it.
type gateway struct {
	address, tlsRoot      string
	msp, certificate, key string
}

// submit succeeds only if the peer can reach the endorsers and the orderers,
// and has caught up with the chain.
func (g gateway) submit(channel, chaincode, function string, endorsers []string) error {
	id, sign, err := g.signer()
	if err != nil {
		return err
	}
	tls, err := credentials.NewClientTLSFromFile(g.tlsRoot, "")
	if err != nil {
		return err
	}
	conn, err := grpc.NewClient(g.address, grpc.WithTransportCredentials(tls))
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close() }()

	session, err := client.Connect(id,
		client.WithClientConnection(conn),
		client.WithSign(sign),
		client.WithHash(hash.SHA256),
		client.WithEndorseTimeout(stageTimeout),
		client.WithSubmitTimeout(stageTimeout),
		client.WithCommitStatusTimeout(stageTimeout))
	if err != nil {
		return err
	}
	defer func() { _ = session.Close() }()

	_, err = session.GetNetwork(channel).GetContract(chaincode).Submit(function, client.WithEndorsingOrganizations(endorsers...))
	for _, detail := range status.Convert(err).Details() {
		err = fmt.Errorf("%w\n%v", err, detail)
	}
	return err
}

func (g gateway) signer() (identity.Identity, identity.Sign, error) {
	pem, err := smallfile.ReadText(g.certificate)
	if err != nil {
		return nil, nil, err
	}
	certificate, err := identity.CertificateFromPEM(pem)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", g.certificate, err)
	}
	id, err := identity.NewX509Identity(g.msp, certificate)
	if err != nil {
		return nil, nil, err
	}
	if pem, err = smallfile.ReadText(g.key); err != nil {
		return nil, nil, err
	}
	key, err := identity.PrivateKeyFromPEM(pem)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", g.key, err)
	}
	sign, err := identity.NewPrivateKeySign(key)
	return id, sign, err
}
