package gateway

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/config"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/localstate"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// A Role is what the contracts let a member do.
type Role string

// The roles. Each includes the ones before it.
const (
	Reader Role = "reader" // searches, gets, lists and checks
	Writer Role = "writer" // changes documents, and compacts
	Owner  Role = "owner"  // grants, revokes, rekeys, upgrades, repairs and deletes the collection
)

// Grant gives an identity a role, in place of the one it had. An identity is
// "MSPID/common name" on Fabric, and "local/name" embedded. The member also needs
// the key: see ExportKey. Grant fails with ErrInvalid for a pattern, or any other
// identity that no caller can have. Like Revoke, it needs the write key.
func (c *Collection) Grant(ctx context.Context, identity string, role Role) error {
	if err := requireRoleChange(c.home); err != nil {
		return err
	}
	members, err := c.Members(ctx)
	if err == nil && members[identity] == "" {
		err = checkNewIdentity(c, identity, members)
	}
	if err != nil {
		return err
	}
	return public(c.ledger.Grant(ctx, identity, wire.Role(role)))
}

// Revoke makes the contracts refuse an identity. Its holder still has the key,
// and can read the store with it, until Rekey.
func (c *Collection) Revoke(ctx context.Context, identity string) error {
	if err := requireRoleChange(c.home); err != nil {
		return err
	}
	return public(c.ledger.Revoke(ctx, identity))
}

// requireRoleChange fails unless the home may change roles. It does not read the
// ledger's head, so that an owner can revoke the writer of a head that fails verification.
func requireRoleChange(h *localstate.Home) error {
	return cmp.Or(h.Keyring.RequireWriteKey(h.Keyring.Current().ID()), h.RequireWritable())
}

// checkNewIdentity fails unless a caller of this ledger can have the identity.
func checkNewIdentity(c *Collection, identity string, members map[string]Role) error {
	refuse := func(reason string) error {
		return errkind.Errorf(ErrInvalid, "no role is granted to %.300q: %s", identity, reason)
	}
	msp, name, _ := strings.Cut(identity, "/")
	isEmbedded, isLocal := c.home.Location.Fabric == "", strings.HasPrefix(identity, config.LocalPrefix)
	switch {
	case strings.ContainsAny(identity, "*?"):
		return refuse("wildcards are not supported, so each member needs a grant")
	case isEmbedded && !isLocal:
		return refuse("an identity on the embedded ledger is local/NAME")
	case msp != strings.TrimSpace(msp) || name != strings.TrimSpace(name):
		return refuse("the MSP id or the name starts or ends with white space")
	case isEmbedded:
		return config.CheckMemberName(name)
	case msp == "" || name == "" || strings.HasPrefix(name, "CN="):
		return refuse("an identity on Fabric is MSPID/common name, as in Org1MSP/User1@org1.example.com")
	}
	known := listMSPs(c.ledger.Info().Peers, members)
	if slices.Contains(known, msp) {
		return nil
	} else if i := slices.IndexFunc(known, func(id string) bool { return strings.EqualFold(id, msp) }); i >= 0 {
		return refuse("MSP ids are case-sensitive, and this network's is " + known[i])
	} else if isLocal {
		return refuse("local/NAME is for the embedded ledger, and an identity on Fabric is MSPID/common name")
	}
	// An organisation needs no peer, and may join the channel later.
	c.options.report.Notice("no peer in the profile and no member has the MSP id %q; the known ones are %s", msp, strings.Join(known, ", "))
	return nil
}

// listMSPs returns the MSP ids of the peers and the members, sorted.
func listMSPs(peers []ledger.Peer, members map[string]Role) []string {
	ids := convert(peers, func(p ledger.Peer) string { return p.Organisation })
	for identity := range members {
		id, _, _ := strings.Cut(identity, "/")
		ids = append(ids, id)
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

// Members returns each member's role, by identity.
func (c *Collection) Members(ctx context.Context) (map[string]Role, error) {
	roles, err := c.ledger.FetchMembers(ctx)
	if err != nil {
		return nil, public(err)
	}
	members := make(map[string]Role, len(roles))
	for identity, role := range roles {
		members[identity] = Role(role)
	}
	return members, nil
}
