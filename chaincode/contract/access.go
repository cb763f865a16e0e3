package contract

import (
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/hyperledger/fabric-chaincode-go/v2/pkg/cid"
	"github.com/hyperledger/fabric-contract-api-go/v2/contractapi"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// access keeps who may read, write and own a collection.
type access struct{ contractapi.Contract }

// GetEvaluateTransactions marks the functions that change nothing.
func (*access) GetEvaluateTransactions() []string { return []string{"Members", "History"} }

// Grant gives a member a role, replacing the one it had.
func (*access) Grant(ctx txContext, name, member, role string) error {
	c, err := openToChange(ctx, name, wire.Owner)
	if err != nil {
		return err
	}
	if err := checkMember(member); err != nil {
		return err
	}
	if !wire.Role(role).Includes(wire.Reader) {
		return wire.Errorf(wire.Malformed, "role %.40q is not owner, writer or reader", role)
	}
	c.members.Roles[member] = wire.Role(role)
	return c.putRoleChange(member)
}

// Revoke takes a member's role away.
func (*access) Revoke(ctx txContext, name, member string) error {
	c, err := openToChange(ctx, name, wire.Owner)
	if err != nil {
		return err
	}
	if c.members.Roles[member] == "" {
		return wire.Errorf(wire.Malformed, "%.300q is not a member of collection %s", member, name)
	}
	delete(c.members.Roles, member)
	return c.putRoleChange(member)
}

// Members returns every member's role.
func (*access) Members(ctx txContext, name string) (string, error) {
	c, err := openCollection(ctx, name, wire.Reader)
	if err != nil {
		return "", err
	}
	return toJSON(c.members.Members)
}

// History returns up to count grants and revocations, from number first on.
func (*access) History(ctx txContext, name string, first, count uint64) (string, error) {
	c, err := openCollection(ctx, name, wire.Reader)
	if err != nil {
		return "", err
	}
	return toJSON(c.readRecords(roleChanges.record, first, count, roleChanges.readLength(c), false))
}

// putRoleChange stores the members, and records the role that one of them has now.
func (c *collection) putRoleChange(member string) error {
	if err := c.putMembers(); err != nil {
		return err
	}
	number := roleChanges.readLength(c)
	roleChanges.appendRecord(c, number, wire.RoleChange{
		Format: wire.Format, Number: number, Seq: c.head.Seq, Time: c.getUnixTime(),
		Member: member, Role: c.members.Roles[member], By: c.caller, Tx: c.GetTxID(),
	})
	return nil
}

// getCallerIdentity names the caller by its MSP and its certificate's common name, which
// both outlive the certificate.
func getCallerIdentity(ctx txContext) (string, error) {
	id, _ := ctx.GetClientIdentity().(*cid.ClientID)
	if id == nil {
		return "", wire.Errorf(wire.Denied, "the caller's identity cannot be read")
	}
	msp, err := id.GetMSPID()
	if err != nil {
		return "", err
	}
	cert, err := id.GetX509Certificate()
	if err != nil || cert == nil || cert.Subject.CommonName == "" || strings.Contains(msp, "/") {
		return "", wire.Errorf(wire.Denied, "the caller needs an X.509 certificate with a common name, from an MSP with no slash in its id; its MSP is %.80q", msp)
	}
	return msp + "/" + cert.Subject.CommonName, nil
}

func checkMember(member string) error {
	msp, name, _ := strings.Cut(member, "/")
	if msp == "" || name == "" || len(member) > 256 || !utf8.ValidString(member) || strings.ContainsFunc(member, unicode.IsControl) {
		return wire.Errorf(wire.Malformed, "identity %.80q is not MSPID/common name, in at most 256 bytes of text", member)
	}
	return nil
}

func (c *collection) requireRole(requiredRole wire.Role) error {
	switch role := c.members.Roles[c.caller]; {
	case role.Includes(requiredRole):
		return nil
	case role == "":
		return wire.Errorf(wire.Denied, "%s is not a member of collection %s", c.caller, c.name)
	default:
		return wire.Errorf(wire.Denied, "%s is a %s of collection %s, and this needs the %s role", c.caller, role, c.name, requiredRole)
	}
}

func (c *collection) putMembers() error {
	if len(c.members.Roles) > wire.MaxMembers {
		return wire.Errorf(wire.Malformed, "a collection has at most %d members", wire.MaxMembers)
	}
	if !slices.Contains(slices.Collect(maps.Values(c.members.Roles)), wire.Owner) {
		return wire.Errorf(wire.Malformed, "collection %s would be left with no owner", c.name)
	}
	c.putJSON(c.formatKey("members"), c.members)
	return nil
}
