package search_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

func TestLargeAnswerIsVerifiedByItsHash(t *testing.T) {
	RunInParallel(t)
	m, docs := CreateCollection(t, Fabric, gateway.Settings{}), Texts{"rare": "zebra"}
	for i := range 600 {
		docs[fmt.Sprint(i)] = "common"
	}
	m.MustAdd(docs)

	// search returns the forms in which the verify contract got the answer.
	search := func(query string, refusal func(form string) error) (forms []string, err error) {
		m.Interceptor.SetHook(func(_ int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
			if call.Function != wire.FnCheck {
				return next()
			}
			form := wire.KeyAnswer
			if call.Transient[wire.KeyAnswer] == nil {
				form = wire.KeyHash
			}
			if forms = append(forms, form); refusal != nil && refusal(form) != nil {
				return nil, refusal(form)
			}
			return next()
		})
		results, err := m.Search(m.Ctx, query, tokenOptions)
		if err == nil && !results.Verdict.Independent {
			t.Errorf("%s has the verdict %+v", query, results.Verdict)
		}
		return forms, err
	}
	assertForms := func(query string, refusal func(string) error, expectedForms ...string) {
		t.Helper()
		if forms, err := search(query, refusal); err != nil || !slices.Equal(forms, expectedForms) {
			t.Errorf("%s was verified by %q, with the error %v; expected %q", query, forms, err, expectedForms)
		}
	}
	assertForms("zebra", nil, wire.KeyAnswer)
	assertForms("common", nil, wire.KeyHash)

	_, err := search("common", func(form string) error { return wire.Errorf(wire.Invalid, "the %s is wrong", form) })
	if err == nil || !strings.Contains(err.Error(), "refused the answer: the answer is wrong") {
		t.Errorf("a refused answer gives the error %v", err)
	}

	m.Interceptor.SetHook(func(peer int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
		switch {
		case peer == 0 || call.Function != wire.FnCheck:
			return next()
		case call.Transient[wire.KeyAnswer] == nil:
			return nil, wire.Errorf(wire.Invalid, "the hash is wrong")
		}
		return nil, ledger.ErrUnavailable
	})
	_, err = m.Search(m.Ctx, "common", tokenOptions)
	if err == nil || !strings.Contains(err.Error(), "the hash is wrong") {
		t.Errorf("a refusal by an organisation that then goes away gives the error %v", err)
	}
}
