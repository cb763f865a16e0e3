package search_test

import (
	"slices"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

func searchWithReceipt(m *Member) gateway.Verdict {
	m.T.Helper()
	return m.MustSearch("word", gateway.SearchOptions{Record: true}).Verdict
}

func TestReceiptsAreListedInOrder(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		m := CreateCollection(t, backend, gateway.Settings{})
		m.MustAdd(Texts{"a": "word"})
		var expected, got []string
		for range 15 {
			expected = append(expected, searchWithReceipt(m).Receipt)
		}
		for _, r := range Must(m.Log(m.Ctx, 0)).Receipts {
			got = append(got, r.Transaction)
		}
		if !slices.Equal(got, expected) {
			t.Errorf("the log has %.8q, expected %.8q", got, expected)
		}
	})
}

func TestRecordedSearchConcurrentWithAnUpdate(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "word"})
	writer := m.InviteMember(1, gateway.Writer)

	m.RunBeforeCall(wire.FnNote, func() { writer.MustAdd(Texts{"b": "word"}) })
	overtaken := searchWithReceipt(m)
	m.RunBeforeCall(wire.FnNote, func() { writer.NoError(writer.Compact(m.Ctx)) })
	repeated := searchWithReceipt(m)

	receipts := Must(m.Log(m.Ctx, 0)).Receipts
	if len(receipts) != 2 || overtaken.Head != 1 || receipts[0].Head != 1 || receipts[0].Results != 1 || repeated.Head != 3 || receipts[1].Head != 3 {
		t.Errorf("searches at heads %d and %d left %+v", overtaken.Head, repeated.Head, receipts)
	}
}

func TestReceiptIsReadBack(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "word other"})
	var position []byte // of another search's receipt
	m.Interceptor.SetHook(func(_ int, call ledger.Call, next func() ([]byte, error)) (_ []byte, err error) {
		if call.Function != wire.FnNote {
			return next()
		} else if position == nil {
			position, err = next()
		}
		return position, err
	})
	searchWithReceipt(m)
	_, err := m.Search(m.Ctx, "other", gateway.SearchOptions{Record: true})
	AssertErrorIs(t, err, ledger.ErrUnknownOutcome)
}

func TestLogShowsUpdatesAndReceipts(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		m := CreateCollection(t, backend, gateway.Settings{})
		m.MustAdd(Texts{"a": "word", "b": "word"})
		m.MustSearch("word", gateway.SearchOptions{})
		receipt := m.MustSearch("word", gateway.SearchOptions{Record: true}).Verdict.Receipt
		m.NoError(m.Remove(m.Ctx, "a"))
		log := Must(m.Log(m.Ctx, 2))
		if len(log.Updates) != 2 || log.Updates[0].Added != 2 || log.Updates[1].Kind != "remove" || log.Updates[1].By != m.GetIdentity(0) ||
			len(log.Receipts) != 1 || log.Receipts[0].Transaction != receipt || log.Receipts[0].Results != 2 || log.Receipts[0].Head != 1 {
			t.Errorf("%+v", log)
		}
	})
}
