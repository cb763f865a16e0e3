package integration_test

import (
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// mockOutdatedChaincode lacks the functions of format 2, and rejects a signed head.
func mockOutdatedChaincode(_ int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
	if call.Function == wire.FnPing {
		return []byte("1"), nil // the embedded ledger answers only once its file exists
	}
	if slices.Contains([]string{wire.FnFormat, wire.FnDeletion, wire.FnLast, wire.FnHistory, wire.FnRead}, call.Function) {
		return nil, errors.New("unknown function")
	}
	if _, err := wire.ParseHead(call.Transient[wire.KeyHead]); err == nil {
		return nil, wire.Errorf(wire.Newer, "the head has format 2, and this release reads format 1")
	}
	return next()
}

func TestOutdatedChaincodeErrorNamesTheRemedy(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{Name: "notes"})
	var text []byte // too many words for a private search to read the segment whole
	for number := range 20_000 {
		text = fmt.Appendf(text, "%d ", 100_000+number)
	}
	m.MustAdd(Texts{"numbers": string(text), "a": "zeppelin"})
	m.Interceptor.SetHook(mockOutdatedChaincode)
	_, logErr := m.Log(m.Ctx, 0)
	_, receiptErr := m.Search(m.Ctx, "zeppelin", gateway.SearchOptions{Record: true})
	_, deleteErr := m.Delete(m.Ctx, "notes", gateway.DeleteOptions{})

	m = m.ReopenWithTwoOrganisations()
	m.Interceptor.SetHook(func(peer int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
		if call.Transient[wire.KeyTrapdoor] != nil || call.Transient[wire.KeyFetched] != nil {
			t.Errorf("peer %d was sent %s", peer, call.Function)
		}
		return mockOutdatedChaincode(peer, call, next)
	})
	_, searchErr := m.Search(m.Ctx, "zeppelin", gateway.SearchOptions{Private: true})

	for operation, err := range map[string]error{"log": logErr, "receipt": receiptErr, "delete": deleteErr, "private search": searchErr} {
		t.Run(operation, func(t *testing.T) {
			AssertErrorContains(t, err, gateway.ErrOlderFormat, "deploy this release's chaincode")
		})
	}
}

func TestCreateOnOutdatedChaincodeWritesNothing(t *testing.T) {
	t.Parallel()
	for name, settings := range map[string]gateway.Settings{"default": {}, "private": {Private: true}, "german": {Language: "german"}} {
		t.Run(name, func(t *testing.T) {
			var createCount atomic.Int32
			outdated := new(LedgerInterceptor)
			outdated.SetHook(func(peer int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
				if call.Function == wire.FnCreate {
					createCount.Add(1)
				}
				return mockOutdatedChaincode(peer, call, next)
			})
			home := t.TempDir()
			settings.Name = "notes"
			createCollection := func(...gateway.Option) (*gateway.Collection, error) {
				return gateway.Create(t.Context(), home, settings, gateway.WrapLedger(outdated.Wrap))
			}
			_, err := createCollection()
			AssertErrorContains(t, err, gateway.ErrOlderFormat, "deploy this release's chaincode")
			if errors.Is(err, gateway.ErrNewerFormat) || createCount.Load() != 1 {
				t.Errorf("after %d Create transactions, got %v", createCount.Load(), err)
			}
			_, err = gateway.Open(t.Context(), home)
			AssertErrorIs(t, err, gateway.ErrNoCollection)

			// The home and the name are still free.
			outdated.SetHook(nil)
			if format := Connect(t, Embedded, home, createCollection).MustGetStatus().Format; format != 2 {
				t.Errorf("the second attempt created format %d", format)
			}
		})
	}
}
