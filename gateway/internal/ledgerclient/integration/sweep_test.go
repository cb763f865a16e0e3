package integration_test

import (
	"encoding/json"
	"sync/atomic"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

func TestSweepIsBoundedAgainstADishonestPeer(t *testing.T) {
	t.Parallel()
	var notices NoticeRecorder
	m := CreateCollection(t, Embedded, gateway.Settings{}).Reopen(notices.Option())
	m.MustAdd(Texts{"a": "word"})
	var calls atomic.Int32
	m.Interceptor.SetHook(func(_ int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
		if call.Function != wire.FnSweep {
			return next()
		} else if calls.Add(1) > 1000 {
			return nil, ledger.ErrUnavailable
		}
		return json.Marshal(wire.Swept{Pages: wire.MaxPages})
	})
	if m.NoError(m.Compact(m.Ctx)); !notices.Contains("still reports unused pages") {
		t.Errorf("notices: %q", notices.Messages)
	}
}
