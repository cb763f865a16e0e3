package contract

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

func (c *client) assertRoles(expected map[string]wire.Role) {
	c.Helper()
	if got := decode[wire.Members](c.call(wire.FnMembers, nil)); got.Format != wire.Format || !maps.Equal(got.Roles, expected) {
		c.Errorf("the members are %v, expected %v", got, expected)
	}
}

func TestEachFunctionNeedsItsRole(t *testing.T) {
	const carol = "Org1MSP/carol"
	roles := []wire.Role{"", wire.Reader, wire.Writer, wire.Owner}
	for _, test := range []struct {
		function string
		need     wire.Role
		writes   bool
		args     []string
	}{
		{wire.FnHead, wire.Reader, false, nil},
		{wire.FnLog, wire.Reader, false, []string{"0", "1"}},
		{wire.FnPages, wire.Reader, false, []string{wire.Salt{1}.String(), "0", "1"}},
		{wire.FnResolve, wire.Reader, false, nil},
		{wire.FnSearch, wire.Reader, false, nil},
		{wire.FnCheck, wire.Reader, false, nil},
		{wire.FnRecord, wire.Reader, true, nil},
		{wire.FnReceipts, wire.Reader, false, []string{"0", "1"}},
		{wire.FnMembers, wire.Reader, false, nil},
		{wire.FnHistory, wire.Reader, false, []string{"0", "1"}},
		{wire.FnStage, wire.Writer, true, nil},
		{wire.FnCommit, wire.Writer, true, nil},
		{wire.FnSweep, wire.Writer, false, nil}, // there is nothing to sweep
		{wire.FnGrant, wire.Owner, true, []string{carol, "writer"}},
		{wire.FnRevoke, wire.Owner, true, []string{carol}},
	} {
		for rank, role := range roles {
			t.Run(test.function+" as "+string(role), func(t *testing.T) {
				x := newIndex(t)
				x.grant(carol, wire.Reader).requireOK()
				if role != "" {
					x.grant(bob, role).requireOK()
				}
				trapdoor := x.trapdoor(x.secure)
				transient := newCheckData(trapdoor, x.search(trapdoor))
				transient[wire.KeyUpdate] = (&wire.Update{Head: x.nextSigned()}).Marshal()
				transient[wire.KeyPart] = (&wire.Part{Base: x.head().Seq, Pages: [][]byte{[]byte("page")}}).Marshal()
				r := x.as(bob).call(test.function, transient, test.args...)
				if rank < slices.Index(roles, test.need) {
					r.assertRefused(wire.Denied, bob)
				} else if r.requireOK(); test.writes != (len(r.tx.writes) > 0) {
					t.Errorf("it writes %d keys", len(r.tx.writes))
				}
			})
		}
	}
}

func TestOnlyAnOwnerChangesTheKey(t *testing.T) {
	c := createCollection(t)
	c.grant(bob, wire.Writer).requireOK()
	next := c.next()
	next.Key = wire.KeyID{1}
	c.as(bob).commit(next, nil).assertRefused(wire.Denied, "needs the owner role")
	c.commit(next, nil).requireOK()
}

func TestGrantAndRevoke(t *testing.T) {
	c := createCollection(t)
	for _, member := range []string{"bob", "/bob", "Org2MSP/", "Org2MSP/b\nb", "Org2MSP/\xff", "M/" + strings.Repeat("b", 255)} {
		c.grant(member, wire.Reader).assertRefused(wire.Malformed, "not MSPID/common name")
	}
	c.grant(bob, "boss").assertRefused(wire.Malformed, "not owner, writer or reader")
	c.call(wire.FnRevoke, nil, bob).assertRefused(wire.Malformed, "not a member")
	c.grant(alice, wire.Writer).assertRefused(wire.Malformed, "no owner")
	c.call(wire.FnRevoke, nil, alice).assertRefused(wire.Malformed, "no owner")

	c.grant(bob, wire.Reader).requireOK()
	c.assertRoles(map[string]wire.Role{alice: wire.Owner, bob: wire.Reader})
	c.grant(bob, wire.Owner).requireOK()
	c.call(wire.FnRevoke, nil, alice).requireOK()
	c.as(bob).assertRoles(map[string]wire.Role{bob: wire.Owner})
	c.call(wire.FnHead, nil).assertRefused(wire.Denied, "not a member")
}

func TestMembersAreLimited(t *testing.T) {
	c := createCollection(t)
	members := wire.Members{Format: wire.Format, Roles: map[string]wire.Role{alice: wire.Owner}}
	for i := range wire.MaxMembers - 2 {
		members.Roles[fmt.Sprint("Org3MSP/", i)] = wire.Reader
	}
	c.state["notes/members"] = must(json.Marshal(members))
	c.grant(bob, wire.Reader).requireOK()
	c.grant("Org1MSP/carol", wire.Reader).assertRefused(wire.Malformed, "at most")
}

func TestCallerIsItsMSPAndCommonName(t *testing.T) {
	c := createCollection(t)
	c.as("Org2MSP/alice").call(wire.FnHead, nil).assertRefused(wire.Denied, "not a member")
	for _, creator := range [][]byte{nil, []byte("no identity"), creatorOf("Org1MSP", ""), creatorOf("Org1MSP/a", "b")} {
		c.creator = creator
		c.call(wire.FnHead, nil).assertRefused(wire.Denied, "the caller")
		if got := string(c.invoke(nil, wire.FnPing).requireOK()); got != "1" {
			t.Errorf("Ping returns %q", got)
		}
	}
}

func TestRolesHoldInOneCollection(t *testing.T) {
	c := createCollection(t)
	c.as(bob).invoke(data{wire.KeyHead: encodeFirstHead(notes + "2")}, wire.FnCreate, notes+"2").requireOK()
	c.invoke(nil, wire.FnHead, notes+"2").assertRefused(wire.Denied, alice)
	c.as(bob).call(wire.FnHead, nil).assertRefused(wire.Denied, bob)
}

func TestHistoryHasEachGrantAndRevocation(t *testing.T) {
	c := createCollection(t)
	lists := func(first, count string, expected []wire.RoleChange) {
		t.Helper()
		if got := decode[[]wire.RoleChange](c.call(wire.FnHistory, nil, first, count)); got == nil || !slices.Equal(got, expected) {
			t.Errorf("%s changes from %s: got %+v, expected %+v", count, first, got, expected)
		}
	}
	lists("0", "10", nil)

	var all []wire.RoleChange
	expect := func(r reply, seq uint64, member string, role wire.Role, by string) {
		r.requireOK()
		all = append(all, wire.RoleChange{Format: wire.Format, Number: uint64(len(all)), Seq: seq, Time: proposed, Member: member, Role: role, By: by, Tx: r.tx.txID})
	}
	expect(c.grant(bob, wire.Reader), 0, bob, wire.Reader, alice)
	c.add(newFillerSegment(1, 1))
	c.as(bob).grant(bob, wire.Owner).assertRefused(wire.Denied, bob)
	c.call(wire.FnRevoke, nil, alice).assertRefused(wire.Malformed, "no owner")
	expect(c.grant(bob, wire.Owner), 1, bob, wire.Owner, alice)
	expect(c.as(bob).call(wire.FnRevoke, nil, alice), 1, alice, "", bob)

	c = c.as(bob)
	lists("0", "10", all)
	lists("1", "1", all[1:2])
	lists("3", "10", nil)
	c.call(wire.FnHistory, nil, "0", fmt.Sprint(wire.MaxList+1)).assertRefused(wire.Malformed, "limit")
	delete(c.state, "notes/role/0000000000000001")
	c.call(wire.FnHistory, nil, "0", "10").assertRefused(wire.Invalid, "record 1")
}
