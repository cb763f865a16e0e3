package ledgerclient

import (
	"context"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// Grant gives an identity a role.
func (c *Client) Grant(ctx context.Context, identity string, role wire.Role) error {
	return c.submitRoleChange(ctx, c.newPlainCall(wire.FnGrant, identity, role), identity, role)
}

// Revoke takes an identity's role away.
func (c *Client) Revoke(ctx context.Context, identity string) error {
	return c.submitRoleChange(ctx, c.newPlainCall(wire.FnRevoke, identity), identity, "")
}

// submitRoleChange submits a call, and reads back the role that it gives.
func (c *Client) submitRoleChange(ctx context.Context, call ledger.Call, identity string, role wire.Role) error {
	if _, err := c.submitRetrying(ctx, call); err != nil {
		return err
	}
	revokesSelf := identity == c.info.Identity && role == ""
	return c.confirmTransaction(ctx, c.newPlainCall(wire.FnMembers), func(members wire.Members, err error) bool {
		return err == nil && members.Roles[identity] == role || revokesSelf && wire.CodeOf(err) == wire.Denied
	})
}

// FetchMembers returns each member's role, by identity.
func (c *Client) FetchMembers(ctx context.Context) (map[string]wire.Role, error) {
	members, err := c.evaluateJSON[wire.Members](ctx, c.newPlainCall(wire.FnMembers))
	return members.Roles, err
}

// RequireRole fails unless the client's identity has the role need. action is for the error
// message.
func (c *Client) RequireRole(ctx context.Context, need wire.Role, action string) error {
	members, err := c.FetchMembers(ctx)
	if role := members[c.info.Identity]; err == nil && !role.Includes(need) {
		return errkind.Errorf(errkind.ErrDenied, "%s is a %s of collection %s, and %s needs the %s role", c.info.Identity, role, c.name, action, need)
	}
	return err
}
