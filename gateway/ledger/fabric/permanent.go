package fabric

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/hyperledger/fabric-gateway/pkg/identity"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// newMisconfiguredError returns the error for a permanent failure, which no retry cures.
func newMisconfiguredError(format string, args ...any) error {
	return errkind.Errorf(ledger.ErrMisconfigured, format, args...)
}

var tlsFailure = regexp.MustCompile(`(x509|remote error: tls|tls: first record)[^"]*`)

// permanentCause returns the lasting cause of a peer's error, if it has one. Fabric
// has no codes for these, so they are known by its words, which 2.5 and 3.1 share.
func (n *network) permanentCause(from *peer, s *status.Status, message string) error {
	channel, chaincode := n.profile.Channel, n.profile.Chaincode
	switch {
	case s.Code() == codes.Unavailable && len(s.Details()) == 0 && tlsFailure.MatchString(message):
		return tlsCause(from, tlsFailure.FindString(message))
	case s.Code() == codes.Unimplemented && containsAny(message, "gateway.Gateway"):
		return newMisconfiguredError("%s has no gateway service: it is no peer, or its peer.gateway.enabled is off", from.Address)
	case s.Code() == codes.Unimplemented:
		return newMisconfiguredError("%s is not the address of a peer: %s", from.Address, message)
	case containsAny(message, "failed to collect enough"):
		return nil // the causes are those of other peers
	case containsAny(message, "Contract not found with name updatelog", "Contract not found with name verify"):
		return newMisconfiguredError("chaincode %q on channel %q is not VeriFuzzy's", chaincode, channel)
	case containsAny(message, "chaincode response"):
		return nil
	case containsAny(message, "channel '"+channel+"' not found"):
		return newMisconfiguredError("the peer has not joined a channel %q", channel)
	case containsAny(message, "chaincode "+chaincode+" not found", "No metadata was found for chaincode"):
		return newMisconfiguredError("channel %q has no chaincode %q", channel, chaincode)
	case containsAny(message, "but chaincode is not installed", "no endorsers found in the gateway's organization"):
		return newMisconfiguredError("chaincode %q is not installed on the peer, or not for channel %q", chaincode, channel)
	case containsAny(message, "has not yet been approved by this org"):
		return newMisconfiguredError("%s has not approved the definition of chaincode %q on channel %q", from.MSP, chaincode, channel)
	case containsAny(message, "access denied", "identity expired", "evaluating policy on signed data"):
		return n.identityCause(from, message)
	}
	return nil
}

func tlsCause(from *peer, failure string) error {
	switch {
	case containsAny(failure, "first record"):
		return newMisconfiguredError("%s does not speak TLS", from.Address)
	case containsAny(failure, "remote error: tls") && containsAny(failure, "certificate"):
		return newMisconfiguredError("%s wants a TLS client certificate that it trusts, under tls in the profile: %s", from.Address, failure)
	case containsAny(failure, "remote error: tls"):
		return fmt.Errorf("%w: %s", ledger.ErrUnavailable, failure)
	case containsAny(failure, "unknown authority"):
		return newMisconfiguredError("the TLS certificate of %s is not signed by the root that the profile gives it", from.Address)
	case containsAny(failure, "is valid for", "not valid for any names", "SANs"):
		return newMisconfiguredError("the TLS certificate of %s has another name than its address or serverName in the profile: %s", from.Address, failure)
	}
	return newMisconfiguredError("the TLS certificate of %s is not valid: %s", from.Address, failure)
}

// identityCause says why a node refuses the caller, which the node keeps to its log.
func (n *network) identityCause(from *peer, message string) error {
	id := from.gateway.Identity()
	certificate, err := identity.CertificateFromPEM(id.Credentials())
	if err != nil {
		return newMisconfiguredError("the network refuses the profile's identity: %s", message)
	}
	who, channel := id.MspID()+"/"+certificate.Subject.CommonName, n.profile.Channel
	switch {
	case containsAny(message, "identity expired"): // by the node's clock, though not by this one
		return newMisconfiguredError("the certificate of %s expired on %s, and must be renewed", who, formatDate(certificate.NotAfter))
	case containsAny(message, "creator org unknown"):
		return newMisconfiguredError("channel %q does not know %s: %s is not one of its members, or did not issue the certificate", channel, who, id.MspID())
	case containsAny(message, "creator org ["):
		return newMisconfiguredError("channel %q does not trust the certificate of %s: it is revoked, lacks a role, or is not from an authority of %s", channel, who, id.MspID())
	}
	return newMisconfiguredError("the policies of channel %q do not admit %s: %s", channel, who, message)
}

// newRejectionError returns the error for an orderer's refusal of a transaction.
func (n *network) newRejectionError(via *peer, message string) error {
	if containsAny(message, "status=FORBIDDEN", "identity expired") {
		return fmt.Errorf("%w: %w", errRejected, n.identityCause(via, message))
	}
	return fmt.Errorf("%w: %s", errRejected, message)
}

// policyFailure returns the error for a transaction that had too few endorsements.
func (p *profile) policyFailure() error {
	const code = "ENDORSEMENT_POLICY_FAILURE"
	if len(p.Endorsers) == 0 {
		return newMisconfiguredError("the endorsement policy is not met by the endorsers that the peer chose (%s)", code)
	}
	return newMisconfiguredError("the endorsement policy is not met by the profile's endorsers, %s (%s)", strings.Join(p.Endorsers, " and "), code)
}
