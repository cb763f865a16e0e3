package fabric

import (
	"errors"
	"strings"
	"testing"

	"github.com/hyperledger/fabric-gateway/pkg/client"
	"github.com/hyperledger/fabric-gateway/pkg/identity"
	"github.com/hyperledger/fabric-protos-go-apiv2/gateway"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

type nobody struct{}

func (nobody) MspID() string       { return "A" }
func (nobody) Credentials() []byte { return nil }

func undialled(t *testing.T, msp, address string) *peer {
	t.Helper()
	gateway, err := client.Connect(identity.Identity(nobody{}), client.WithClientConnection(new(grpc.ClientConn)))
	if err != nil {
		t.Fatal(err)
	}
	return &peer{peerProfile: peerProfile{MSP: msp, Address: address}, gateway: gateway}
}

// The failures that a test network cannot easily be made to give.
func TestFailuresGetTheirKind(t *testing.T) {
	const (
		noQuorum = "insufficient number of orderers could successfully process transaction to satisfy quorum requirement"
		orderer  = "received unsuccessful response from orderer: status="
		badRoot  = `connection error: desc = "transport: authentication handshake failed: tls: failed to verify certificate: x509: certificate signed by unknown authority"`
	)
	n := &network{profile: &profile{Channel: "c", Chaincode: "v"}}
	for _, test := range []struct {
		code            codes.Code
		message, detail string
		kind            error
		says            string
	}{
		{codes.Aborted, orderer + "FORBIDDEN, info=permission denied", "", errRejected, "permission denied"},
		{codes.Unavailable, noQuorum, orderer + "FORBIDDEN, info=permission denied", errRejected, "permission denied"},
		{codes.Unavailable, noQuorum, orderer + "BAD_REQUEST, info=channel does not exist", errRejected, "does not exist"},
		{codes.Unavailable, noQuorum, orderer + "SERVICE_UNAVAILABLE, info=failed to submit request: submitted request (9) is bigger than request max bytes (8)", ledger.ErrTooLarge, "(8)"},
		{codes.Unavailable, noQuorum, orderer + "SERVICE_UNAVAILABLE, info=failed to submit request: no leader", ledger.ErrUnavailable, "no leader"},
		{codes.Unavailable, noQuorum, badRoot, ledger.ErrUnavailable, "unknown authority"},
		{codes.Unavailable, badRoot, "", ledger.ErrMisconfigured, "not signed by the root"},
		{codes.Unavailable, `connection error: desc = "error reading server preface: remote error: tls: certificate required"`, "", ledger.ErrMisconfigured, "client certificate"},
		{codes.Unavailable, `connection error: desc = "remote error: tls: internal error"`, "", ledger.ErrUnavailable, "internal error"},
		{codes.Unimplemented, "unknown service gateway.Gateway", "", ledger.ErrMisconfigured, "no gateway service"},
		{codes.Aborted, "chaincode definition for 'v' exists, but chaincode is not installed", "", ledger.ErrMisconfigured, "not installed"},
		{codes.Aborted, "failed to collect enough transaction endorsements", "channel 'c' not found", ledger.ErrUnavailable, "not found"},
		{codes.Aborted, "error in simulation: could not launch chaincode", "", ledger.ErrUnavailable, "could not launch"},
		{codes.DeadlineExceeded, "context deadline exceeded", "", ledger.ErrUnavailable, "in time"},
	} {
		s := status.New(test.code, test.message)
		if test.detail != "" {
			s, _ = s.WithDetails(&gateway.ErrorDetail{Message: test.detail})
		}
		err := n.translateError(t.Context(), undialled(t, "A", "a:1"), s.Err())
		outage := errors.Is(test.kind, ledger.ErrUnavailable)
		if !errors.Is(err, test.kind) || errors.Is(err, ledger.ErrUnavailable) != outage || isOrdererRefusal(err) == outage || !strings.Contains(err.Error(), test.says) {
			t.Errorf("%s (%s): got %v, want %v with %q", test.message, test.detail, err, test.kind, test.says)
		}
	}
}

// The gateway service gives up on BFT orderers once two of four have failed. If only one
// of those has refused, it may be the faulty one, and the other three may yet commit.
func TestOneOrdererCannotRejectForAll(t *testing.T) {
	n := &network{profile: &profile{Channel: "c", Chaincode: "v"}}
	for _, verdict := range []string{"BAD_REQUEST, info=channel does not exist", "FORBIDDEN, info=identity expired"} {
		refused := &gateway.ErrorDetail{Message: "received unsuccessful response from orderer: status=" + verdict}
		for other, definite := range map[*gateway.ErrorDetail]bool{refused: true, {Message: "context deadline exceeded"}: false} {
			s, _ := status.New(codes.Unavailable, "insufficient number of orderers could successfully process transaction to satisfy quorum requirement").WithDetails(refused, other)
			if err := n.translateError(t.Context(), undialled(t, "A", "a:1"), s.Err()); isOrdererRefusal(err) != definite {
				t.Errorf("%s, and %s: got %v", verdict, other.GetMessage(), err)
			}
		}
	}
}

func TestPeerMustShowItsOrganisationAndItsOwnKey(t *testing.T) {
	n, a, b := new(network), undialled(t, "A", "a:1"), undialled(t, "B", "b:1")
	for i, step := range []struct {
		entry             *peer
		organisation, key string
		kind              error
	}{
		{b, "A", "a's", ledger.ErrMisconfigured}, // which does not take the key from its owner
		{a, "A", "a's", nil},
		{b, "A", "a's", errkind.ErrDuplicatePeer},
		{b, "B", "a's", errkind.ErrDuplicatePeer},
		{b, "A", "b's", ledger.ErrMisconfigured}, // a claim alone lowers no quorum
		{b, "B", "b's", nil},
		{b, "", "b's", ledger.ErrUnavailable},
		{undialled(t, "A", "alias:1"), "A", "a's", nil},
	} {
		err := n.verifyOrigin(step.entry, origin{organisation: step.organisation, tlsKey: step.key})
		if !errors.Is(err, step.kind) || errors.Is(err, errkind.ErrDuplicatePeer) != errors.Is(step.kind, errkind.ErrDuplicatePeer) || step.entry.identified.Load() != (err == nil) {
			t.Errorf("step %d: got %v, want %v", i, err, step.kind)
		}
	}
}
