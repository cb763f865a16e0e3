package planner_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

func TestExactMatchDoesNotHideTheIntendedWord(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		typo, word string
		docs       int
	}{
		{"recieve", "receive", 3}, {"warrenty", "warranty", 8}, {"seperate", "separate", 3},
		{"accomodation", "accommodation", 2}, {"definately", "definitely", 4}, {"calender", "calendar", 5},
	} {
		m, docs := CreateCollection(t, Embedded, gateway.Settings{}), Texts{"typo": "Ask about " + c.typo}
		for i := range c.docs {
			docs[fmt.Sprint(i)] = "Note on " + c.word
		}
		m.MustAdd(docs)
		if r := m.MustSearch(c.typo, gateway.SearchOptions{}); r.Total != c.docs+1 || r.Hits[0].Name != "typo" {
			t.Errorf("%s finds %q", c.typo, ListHitNames(r))
		}
		if r := m.MustSearch(c.word, gateway.SearchOptions{}); r.Total != c.docs {
			t.Errorf("%s finds %q", c.word, ListHitNames(r))
		}
	}
}

// assertFindsOnlyFirst checks that in each case, the query at index 0 finds the text at index 1 and not that at index 2.
func assertFindsOnlyFirst(t *testing.T, cases [][3]string) {
	t.Helper()
	for _, c := range cases {
		m := CreateCollection(t, Embedded, gateway.Settings{})
		m.MustAdd(Texts{"1": c[1], "2": c[2]})
		m.AssertFinds(c[0], "1")
	}
}

func TestConcatenatedWords(t *testing.T) {
	t.Parallel()
	assertFindsOnlyFirst(t, [][3]string{
		{"creditcard", "The credit card statement.", "A birthday card."},
		{"icecream", "Vanilla ice cream.", "Sour cream."},
		{"taxreturn 2022", "The tax return for 2022.", "A return ticket, 2022."},
		{"boardingpasses", "Print the boarding pass.", "Boarding starts at noon."},
		{"tvlicence", "Renew the TV licence.", "A driving licence."},
		{"carinsurancequote", "A car insurance quote.", "Home insurance."},
	})
}

func TestPrefixWithoutAWildcard(t *testing.T) {
	t.Parallel()
	assertFindsOnlyFirst(t, [][3]string{
		{"photosyn", "Notes on photosynthesis.", "A photon counter."},
		{"kuber", "Upgrade the Kubernetes cluster.", "A jar of honey."},
		{"refrig", "The refrigerator hums.", "A song's refrain."},
		{"physiother", "Book the physiotherapist.", "A physics lesson."},
		{"mortg 2021", "Mortgage statement, 2021.", "Mortar and bricks, 2021."},
	})
}

func TestPhoneticSpelling(t *testing.T) {
	t.Parallel()
	assertFindsOnlyFirst(t, [][3]string{
		{"newmonia", "Treated for pneumonia.", "A new monitor."},
		{"fizzix", "A physics lesson.", "A fig tree."},
		{"sikology", "Reading psychology.", "Reading history."},
		{"shedyool", "The train schedule.", "The garden shed."},
	})
}

func TestMisspellingWithTheStemOfAnotherWord(t *testing.T) {
	t.Parallel()
	for typo, words := range map[string][2]string{
		"occurence": {"occurrence", "occur"}, "maintainance": {"maintenance", "maintain"}, "contributer": {"contributor", "contribute"},
		"permition": {"permission", "permit"}, "explaination": {"explanation", "explain"}, "pronounciation": {"pronunciation", "pronounce"},
		"submition": {"submission", "submit"},
	} {
		m := CreateCollection(t, Embedded, gateway.Settings{})
		m.MustAdd(Texts{"meant": words[0], "1": words[1], "2": words[1], "3": words[1]})
		if got := ListHitNames(m.MustSearch(typo, gateway.SearchOptions{})); !slices.Contains(got, "meant") {
			t.Errorf("%s finds %q", typo, got)
		}
	}
}

func TestProperNameIsNotCorrected(t *testing.T) {
	t.Parallel()
	m, docs := CreateCollection(t, Embedded, gateway.Settings{}), Texts{"1": "Ms Carey", "2": "Dana called", "3": "Dr Mazor", "4": "Mr Linke"}
	for i := range 12 {
		docs[fmt.Sprint("other", i)] = "Take care: the data show a major line."
	}
	m.MustAdd(docs)
	for name, doc := range map[string]string{"Carey": "1", "Dana": "2", "Mazor": "3", "Linke": "4"} {
		m.AssertFinds(name, doc)
	}
}

func TestTypoOfAStopWord(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"1": "The boiler, because it leaks.", "2": "Boiler service.", "3": "The garden."})
	m.AssertFinds("becuase", "1")
	m.AssertFinds("teh boiler", "1", "2")
}
