package fabric

import (
	"sync/atomic"
	"time"

	"github.com/hyperledger/fabric-gateway/pkg/client"
	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/keepalive"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// maxMessage is what Fabric's own servers accept; gRPC's default is 4 MB.
const maxMessage = 100 << 20

// Peers hang up on a client that pings more than once a minute, unless their
// keepalive.minInterval says otherwise.
var pings = keepalive.ClientParameters{Time: 70 * time.Second, Timeout: 20 * time.Second, PermitWithoutStream: true}

// A peer is a direct connection to one peer.
type peer struct {
	peerProfile
	conn     *grpc.ClientConn
	gateway  *client.Gateway
	contract *client.Contract

	identified   atomic.Bool
	isSuspect    atomic.Bool  // its last call got no answer
	pendingCount atomic.Int32 // evaluations that are out
}

// isHanging reports whether the peer has left one call unanswered, and is late with the next.
func (p *peer) isHanging() bool { return p.isSuspect.Load() && p.pendingCount.Load() > 0 }

// recordOutcome notes how a call to the peer has ended.
func (p *peer) recordOutcome(err error) { p.isSuspect.Store(err != nil && wire.CodeOf(err) == "") }

// dial prepares the connection, which is made on first use.
func (p *profile) dial(to peerProfile, s *signer) (*peer, error) {
	config, err := p.tlsConfig(to)
	if err != nil {
		return nil, err
	}
	retry := backoff.DefaultConfig
	retry.BaseDelay, retry.MaxDelay = 100*time.Millisecond, time.Second
	conn, err := grpc.NewClient("passthrough:///"+to.Address,
		grpc.WithTransportCredentials(credentials.NewTLS(config)),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(maxMessage), grpc.MaxCallSendMsgSize(maxMessage)),
		grpc.WithConnectParams(grpc.ConnectParams{Backoff: retry, MinConnectTimeout: 5 * time.Second}),
		grpc.WithKeepaliveParams(pings),
		grpc.WithStaticStreamWindowSize(8<<20), grpc.WithStaticConnWindowSize(16<<20),
	)
	if err != nil {
		return nil, err
	}
	gateway, err := s.connect(conn)
	if err != nil {
		_ = conn.Close() // not yet connected
		return nil, err
	}
	return &peer{peerProfile: to, conn: conn, gateway: gateway, contract: gateway.GetNetwork(p.Channel).GetContract(p.Chaincode)}, nil
}
