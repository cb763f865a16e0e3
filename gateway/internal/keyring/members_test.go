package keyring_test

import (
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
)

func TestGrantRejectsInvalidIdentities(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		var notices NoticeRecorder
		m := CreateCollection(t, backend, gateway.Settings{}).Reopen(notices.Option())
		identities := []string{"Org2MSP/*", "*/ann", "Org2MSP/", "Org2MSP", "Org2MSP/ann ", "org1msp/ann", "Org2MSP/CN=ann,OU=client"}
		isFabric := m.MustGetStatus().Location.Fabric != ""
		if isFabric {
			identities = append(identities, "local/ann")
		}
		for _, identity := range identities {
			AssertErrorIs(t, m.Grant(m.Ctx, identity, gateway.Reader), gateway.ErrInvalid)
		}
		if members := Must(m.Members(m.Ctx)); len(members) != 1 {
			t.Errorf("the members are %v", members)
		}
		if isFabric {
			if m.NoError(m.Grant(m.Ctx, "Org9MSP/ann", gateway.Reader)); !notices.Contains(`"Org9MSP"`) {
				t.Errorf("an unknown MSP id gave the notices %q", notices.Messages)
			}
		}
	})
}

func TestReaderKeyChangesNoRole(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		owner := CreateCollection(t, backend, gateway.Settings{})
		owner.NoError(owner.Grant(owner.Ctx, owner.GetIdentity(1), gateway.Owner))
		reader := owner.JoinWithKey(t.TempDir(), exportKeyFor(owner, gateway.ExportOptions{Reader: true}), 1)
		identity := owner.MustGetStatus().Identity
		AssertErrorIs(t, reader.Revoke(reader.Ctx, identity), gateway.ErrDenied)
		AssertErrorIs(t, reader.Grant(reader.Ctx, identity, gateway.Reader), gateway.ErrDenied)
		if role := owner.MustGetStatus().Role; role != gateway.Owner {
			t.Errorf("the owner has the role %q", role)
		}
	})
}

func TestReaderCannotForgeAHead(t *testing.T) {
	t.Parallel()
	forgeries := map[string]func(RawKeys, *wire.Head){
		"the last signature": func(RawKeys, *wire.Head) {},
		"a write key derived from the key that reads": func(k RawKeys, head *wire.Head) {
			head.Sign(k.Name, (*keys.Key)(k.Key).WriteKey().Private())
		},
	}
	for name, forge := range forgeries {
		t.Run(name, func(t *testing.T) {
			m := CreateCollection(t, Embedded, gateway.Settings{})
			m.MustAdd(Texts{"a": "word"})
			m.NoError(m.Grant(m.Ctx, m.GetIdentity(1), gateway.Writer))
			reader := m.JoinWithKey(t.TempDir(), exportKeyFor(m, gateway.ExportOptions{Reader: true}), 1)
			head := reader.MakeNextHead()
			head.Segments = nil
			forge(reader.ReadRawKeys(), head)
			if err := reader.CommitDirectly(wire.Update{Head: head}); wire.CodeOf(err) == "" {
				t.Errorf("the contract answered %v", err)
			}
			m = m.ReopenWithTwoOrganisations()
			for _, peers := range [][]int{{0}, {1}, {0, 1}} {
				m.ServeHead(head, peers...)
				_, err := m.List(m.Ctx)
				AssertVerificationError(t, err, "sign")
			}
			m = m.ReopenWithTwoOrganisations()
			m.MustAdd(Texts{"b": "word"})
			m.AssertFinds("word", "a", "b")
		})
	}
}
