package integration_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

func TestLogShowsGrantsAndRevocations(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		m := CreateCollection(t, backend, gateway.Settings{})
		other := m.GetIdentity(1)
		m.NoError(m.Grant(m.Ctx, other, gateway.Reader))
		m.MustAdd(Texts{"a": "word"})
		m.NoError(m.Grant(m.Ctx, other, gateway.Writer))
		m.NoError(m.Revoke(m.Ctx, other))
		expected := []string{"0 reader", "1 writer", "1 "}
		for last, expected := range map[int][]string{0: expected, 2: expected[1:]} {
			var got []string
			for _, r := range Must(m.Log(m.Ctx, last)).Roles {
				if got = append(got, fmt.Sprint(r.Head, " ", r.Role)); r.Member != other || r.By != m.GetIdentity(0) || r.Transaction == "" || r.Time.Unix() <= 0 {
					t.Errorf("change: %+v", r)
				}
			}
			if !slices.Equal(got, expected) {
				t.Errorf("the last %d are %q, expected %q", last, got, expected)
			}
		}
	})
}

func TestLogNamesDocumentsUntilTheyAreErased(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	assertNamed := func(expected ...string) {
		t.Helper()
		var got []string
		log := Must(m.Log(m.Ctx, 0))
		for _, u := range log.Updates {
			if documents := log.Documents[u.Head]; len(documents) > 0 {
				got = append(got, fmt.Sprint(u.Kind, documents))
			}
		}
		if !slices.Equal(got, expected) {
			t.Errorf("the log names %q, expected %q", got, expected)
		}
	}
	m.MustAdd(Texts{"a": "one", "b": "one", "c": "one"})
	m.MustAdd(Texts{"a": "two", "b": "one"})
	m.NoError(m.Tag(m.Ctx, "b", "urgent"))
	m.NoError(m.Trash(m.Ctx, "b", "c"))
	m.NoError(m.Restore(m.Ctx, "b", 0))
	all := []string{"add[a b c]", "add[a]", "tag[b]", "trash[b c]", "restore[b]"}
	assertNamed(all...)
	m.NoError(m.Compact(m.Ctx))
	m.NoError(m.Rekey(m.Ctx))
	assertNamed(all...)
	if log := Must(m.Log(m.Ctx, 1)); len(log.Documents) > 0 {
		t.Errorf("the rekey alone names %v", log.Documents)
	}
	m.NoError(m.Remove(m.Ctx, "a", "c"))
	assertNamed("add[b]", "tag[b]", "trash[b]", "restore[b]")
}

func TestLogIsBoundedAgainstADishonestPeer(t *testing.T) {
	t.Parallel()
	for _, function := range []string{wire.FnReceipts, wire.FnHistory} {
		var notices NoticeRecorder
		m := CreateCollection(t, Embedded, gateway.Settings{}, notices.Option())
		var calls atomic.Int32
		m.Interceptor.SetHook(func(_ int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
			if call.Function != function {
				return next()
			} else if calls.Add(1) > 1000 {
				return nil, ledger.ErrUnavailable
			}
			return []byte("[{}" + strings.Repeat(",{}", Must(strconv.Atoi(call.Args[2]))-1) + "]"), nil
		})
		for last, expected := range map[int]int{5: 5, 0: 100_000} {
			log, err := m.Log(m.Ctx, last)
			if m.NoError(err); len(log.Receipts)+len(log.Roles) != expected {
				t.Errorf("%s: %d receipts and %d changes of roles, expected %d", function, len(log.Receipts), len(log.Roles), expected)
			}
		}
		if !notices.Contains("only the last") {
			t.Errorf("%s: notices: %q", function, notices.Messages)
		}
	}
}
