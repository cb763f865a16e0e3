package planner_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

var invoiceTexts = Texts{
	"whole": "Paid INV2024 today.", "spaced": "Paid INV 2024 today.", "hyphen": "Paid INV-2024-001.", "longer": "See myINV2024B.",
	"apart": "INV 17 was paid in 2024, as number 001.", "reversed": "Paid 2024 INV.", "regrouped": "INV 20 24 of 2024.",
}

func TestPartsOfACodeAreAdjacent(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(invoiceTexts)
	m.MustAdd(Texts{"snake": "def parse_invoice_headers():", "prose": "The header helps to parse an invoice.", "plan": "A 10-year plan.", "years": "A year has 10 plans."})
	for _, query := range []string{"INV2024", `"INV2024"`, "inv2024", "INV-2024", "INV_2024", "INV/2024", "INV.2024", "INV#2024", "INV-202*"} {
		m.AssertFinds(query, "whole", "spaced", "hyphen", "longer")
		if r := m.MustSearch(query, gateway.SearchOptions{Any: true}); r.Total != 4 {
			t.Errorf("with Any, %s finds %q", query, ListHitNames(r))
		}
	}
	m.AssertFinds("INV-2024-001", "hyphen")
	m.AssertFinds("paid/INV-2024", "whole", "spaced", "hyphen")
	m.AssertFinds("2024/INV_17")
	m.AssertFinds("INV-2024-*", "whole", "spaced", "hyphen", "longer")
	m.AssertFinds("paid -INV-2024", "apart", "reversed")
	m.AssertFinds("parseInvoiceHeader", "snake")
	m.AssertFinds("parse_invoice", "snake")
	m.AssertFinds("10-yaer", "plan")
}

func TestCodeHasNoFalsePositiveWithoutTexts(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(invoiceTexts)
	r := m.MustSearch("INV2024", gateway.SearchOptions{Private: true})
	if !slices.Equal(ListHitNames(r), []string{"whole"}) || r.Verdict.DocumentsRead != 0 || !strings.Contains(strings.Join(r.Notes, "\n"), "its parts (6)") {
		t.Errorf("INV2024 finds %q with the notes %q, and reads %d documents", ListHitNames(r), r.Notes, r.Verdict.DocumentsRead)
	}
	_, err := m.Search(m.Ctx, "INV-2024", gateway.SearchOptions{Private: true})
	AssertErrorIs(t, err, gateway.ErrNeedsDocuments)
}

func TestExcludedPhraseMayContainAnother(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"with": "annual 報告書 filed", "without": "報告書 annual filed"})
	m.AssertFinds(`filed -"annual 報告書"`, "without")
}

func TestProximityIsRefused(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"1": "The lease agreement near the /24 network, 2*3 w/o SELECT * FROM. Why? Because."})
	for reason, queries := range map[string][]string{
		"proximity search is not supported": {
			"lease NEAR/5 network", "lease near/5 network", "lease w/5 network", "lease W/s network", "lease w/p network", "lease pre/5 network",
			"lease NEAR network", "lease ONEAR network", "lease NEAR:5 network", "lease /5 network", "lease /s network", "lease ADJ3 network",
			"NEAR(lease network, 5)", "lease AROUND(5) network", "(lease OR rent) w/5 (network)", `"lease network"~5`, `-"lease network"~5 why`,
		},
		"a wildcard in quotes is not supported": {`"lease agree*"`, `"agree*"`, `"lease *ment"`, `"le?se agreement"`, `“lease agree*”`, `"INV-20*"`},
	} {
		for _, query := range queries {
			_, err := m.Search(m.Ctx, query, gateway.SearchOptions{})
			if AssertErrorIs(t, err, gateway.ErrInvalid); !strings.Contains(err.Error(), reason) {
				t.Errorf("%s gives the error %v, expected %q", query, err, reason)
			}
		}
	}
	for _, query := range []string{"agreement near network", "NEAR", `the "/24" network`, "/24", "lease w/o network", `"2*3"`, `"SELECT * FROM"`, `"why? because"`, `lease "NEAR" network`, "lease agree*"} {
		m.AssertFinds(query, "1")
	}
}
