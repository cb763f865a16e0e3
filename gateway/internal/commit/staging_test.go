package commit_test

import (
	"bytes"
	"errors"
	"fmt"
	"sync/atomic"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/gateway/internal/commit"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
	embeddedledger "github.com/verifuzzy/verifuzzy/gateway/ledger/embedded"
)

// makeMultiPageTexts returns a document whose index has several pages of cells.
func makeMultiPageTexts() Texts {
	text := []byte("common")
	for i := range 200 {
		text = fmt.Appendf(text, " %d", 1000+i)
	}
	return Texts{"numbers": string(text)}
}

func TestAddSurvivesAnotherWritersStage(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		m := CreateCollection(t, backend, gateway.Settings{})
		otherWriter := m.InviteMember(1, gateway.Writer)
		GetComponent[*commit.Writer](m.Collection).SetPartPages(1)
		var stageCount atomic.Int32
		m.Interceptor.SetHook(func(_ int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
			reply, err := next()
			if call.Function != wire.FnStage || err != nil {
				return reply, err
			}
			stageCount.Add(1)
			// The other writer uses no key: it targets the committed page, and the next one.
			part := Must(wire.ParsePart(call.Transient[wire.KeyPart]))
			part.Pages = [][]byte{make([]byte, wire.PageSize)}
			for range 2 {
				otherCall := ledger.Call{Function: wire.FnStage, Args: call.Args, Transient: map[string][]byte{wire.KeyPart: part.Marshal()}}
				if _, err := otherWriter.Interceptor.Ledger.Submit(m.Ctx, otherCall); err == nil {
					t.Errorf("the other writer has staged page %d", part.First)
				}
				part.First++
			}
			return reply, nil
		})
		m.MustAdd(makeMultiPageTexts())
		if stageCount.Load() < 3 {
			t.Errorf("the update staged %d parts, expected at least 3", stageCount.Load())
		}
		// A lost conflict between the update's own concurrent parts would add a write reservation to the log.
		if entries := Must(m.Log(m.Ctx, 0)).Updates; len(entries) != 2 {
			t.Errorf("the log has %d entries, expected create and add", len(entries))
		}
		m.AssertFinds("common 1199", "numbers")
		m.AssertNoFaults()
	})
}

func TestRecoverySurvivesAnotherMembersStage(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(makeMultiPageTexts())
	m.MustAdd(Texts{"second": "common"})
	settings := MakeRecoverSettings(m.GetStoreDir())
	settings.Ledger, settings.Identity = t.TempDir()+"/ledger.db", "a"

	// The first recovery stops after it has staged one segment.
	var stageCall ledger.Call
	errInterrupted, interrupter := errors.New("interrupted"), new(LedgerInterceptor)
	interrupter.SetHook(func(_ int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
		switch call.Function {
		case wire.FnStage:
			stageCall = call
		case wire.FnCommit:
			return nil, errInterrupted
		}
		return next()
	})
	_, err := TryRecover(t, t.TempDir(), m.ReadKeyFile(), settings, gateway.WrapLedger(interrupter.Wrap))
	AssertErrorIs(t, err, errInterrupted)

	submitAs := func(identity string, call ledger.Call) error {
		l := Must(embeddedledger.Open(settings.Ledger, identity))
		defer func() { m.NoError(l.Close()) }()
		_, err := l.Submit(m.Ctx, call)
		return err
	}
	part := Must(wire.ParsePart(stageCall.Transient[wire.KeyPart]))
	part.Pages = [][]byte{bytes.Repeat([]byte{1}, wire.PageSize)}
	stageCall.Transient[wire.KeyPart] = part.Marshal()
	for _, role := range []string{"writer", "owner"} {
		m.NoError(submitAs("a", ledger.Call{Function: wire.FnGrant, Args: []string{stageCall.Args[0], m.GetIdentity(1), role}}))
		if err := submitAs("b", stageCall); wire.CodeOf(err) != wire.Denied {
			t.Errorf("another %s's Stage returned %v, expected a denial", role, err)
		}
	}

	settings.Identity = "b"
	recovered, _ := MustRecover(t, t.TempDir(), m.ReadKeyFile(), settings)
	recovered.AssertFinds("common", "numbers", "second")
	recovered.AssertNoFaults()
}
