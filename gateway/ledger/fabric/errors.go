package fabric

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/hyperledger/fabric-protos-go-apiv2/gateway"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

var errMismatch = errors.New("the organisations' endorsements differ: a peer is behind, or its chaincode is not the same")

// errRejected marks an orderer's definite refusal.
var errRejected = errors.New("the orderer rejected the transaction")

// isOrdererRefusal reports whether an error from sending a transaction says that no orderer took it.
func isOrdererRefusal(err error) bool {
	return errors.Is(err, ledger.ErrTooLarge) || errors.Is(err, errRejected) || errors.Is(err, ledger.ErrMisconfigured)
}

// A noEndorsers says that a peer sees too few others that could endorse.
type noEndorsers string

func (e noEndorsers) Error() string { return ledger.ErrUnavailable.Error() + ": " + string(e) }

func (noEndorsers) Unwrap() error { return ledger.ErrUnavailable }

// An orderer's verdict on the transaction itself. Raft's comes as the error, and
// those of BFT as the details of one that says that too few orderers took it.
var rejection = regexp.MustCompile(`response from orderer: status=(BAD_REQUEST|FORBIDDEN|NOT_FOUND|REQUEST_ENTITY_TOO_LARGE)`)

func isNoRejection(cause string) bool { return !rejection.MatchString(cause) }

func containsAny(message string, phrases ...string) bool {
	return slices.ContainsFunc(phrases, func(phrase string) bool { return strings.Contains(message, phrase) })
}

// translateError turns a peer's error into the ledger's. The real cause is
// mostly in the details, one for each peer or orderer that failed.
func (n *network) translateError(ctx context.Context, from *peer, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	var carrier interface{ GRPCStatus() *status.Status }
	if !errors.As(err, &carrier) {
		if containsAny(err.Error(), "failed to deserialize") {
			return fmt.Errorf("%w: its reply cannot be read: %w", ledger.ErrUnavailable, err)
		}
		return newMisconfiguredError("%v", err) // the identity cannot sign
	}
	s := carrier.GRPCStatus()
	refused, causes := wire.ParseError(s.Message()), []string{}
	for _, d := range s.Details() {
		detail, ok := d.(*gateway.ErrorDetail)
		if !ok {
			continue
		}
		causes = append(causes, fmt.Sprintf("%s %s: %s", detail.GetMspId(), detail.GetAddress(), detail.GetMessage()))
		// A peer that is behind has the least to say.
		if r := wire.ParseError(detail.GetMessage()); r != nil && (refused == nil || refused.Code == wire.Behind) {
			refused = r
		}
	}
	if refused != nil {
		return refused
	}
	message := strings.TrimSuffix(s.Message(), ", see attached details for more info")
	if len(causes) > 0 {
		message += ": " + strings.Join(causes, "; ")
	}
	switch {
	case s.Code() == codes.DeadlineExceeded, s.Code() == codes.Canceled:
		return fmt.Errorf("%w: no answer came in time: %s", ledger.ErrUnavailable, message)
	case containsAny(message, "exceeds maximum allowed", "larger than max", "bigger than request max bytes"):
		return fmt.Errorf("%w: %s", ledger.ErrTooLarge, message)
	case containsAny(message, "ProposalResponsePayloads do not match"):
		return errMismatch
	case containsAny(s.Message(), "orderers could successfully process") && slices.ContainsFunc(causes, isNoRejection):
		return fmt.Errorf("%w: %s", ledger.ErrUnavailable, message) // one that is faulty may refuse what the others commit
	case rejection.MatchString(message):
		return n.newRejectionError(from, message)
	case containsAny(message, "failed to find any endorsing peers for org"):
		return noEndorsers("the profile's endorsers name an organisation that the peer does not see with the chaincode: " + message)
	case containsAny(message, "no combination of peers can be derived"):
		return noEndorsers("the endorsement policy cannot be met by the peers that this one sees: " + message)
	}
	if err := n.permanentCause(from, s, message); err != nil {
		return err
	}
	if s.Code() == codes.Unknown && containsAny(message, "chaincode response") {
		return errors.New(message)
	}
	return fmt.Errorf("%w: %s", ledger.ErrUnavailable, message)
}
