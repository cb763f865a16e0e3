package planner_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

func TestDictionaryWordIsSuggestedAndNotSearched(t *testing.T) {
	t.Parallel()
	for typed, indexed := range map[string]string{
		"laptop": "lepton", "anesthesiologists": "anthropologists", "illegal": "legal", "hypertension": "hypotension",
		"fired": "hired", "therapist": "therapies", "carpet": "car pet",
	} {
		m := CreateCollection(t, Embedded, gateway.Settings{})
		m.MustAdd(Texts{"1": "Notes on " + indexed})
		r := m.MustSearch(typed, gateway.SearchOptions{})
		if term := r.Terms[0]; r.Total != 0 || term.Corrected || !slices.Equal(term.Suggestions, []string{indexed}) {
			t.Errorf("%s finds %q as %+v, expected only the suggestion %q", typed, ListHitNames(r), term, indexed)
		}
		r = m.MustSearch(typed, gateway.SearchOptions{Typos: gateway.TyposAll})
		if term := r.Terms[0]; r.Total != 1 || !term.Corrected || term.Suggestions != nil {
			t.Errorf("with all typos, %s finds %q as %+v", typed, ListHitNames(r), term)
		}
		if r = m.MustSearch(typed, gateway.SearchOptions{Typos: gateway.TyposOff}); r.Terms[0].Suggestions != nil {
			t.Errorf("with typos off, %s has the suggestions %q", typed, r.Terms[0].Suggestions)
		}
	}
}

func TestSuggestionReplacesTheWholeTerm(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"1": "a newly-hired clerk"})
	r := m.MustSearch("clerk Newly-fired", gateway.SearchOptions{})
	if r.Total != 0 || r.Terms[0].Suggestions != nil || !slices.Equal(r.Terms[1].Suggestions, []string{"newly-hired"}) {
		t.Errorf("found %q with the terms %+v", ListHitNames(r), r.Terms)
	}
}

func TestMisspelledStopWordIsIgnored(t *testing.T) {
	t.Parallel()
	m, docs := CreateCollection(t, Embedded, gateway.Settings{}), Texts{"terms": "Terms & conditions", "anode": "The anode and the cathode", "typo": "teh end"}
	for i := range 200 {
		docs[fmt.Sprint(i)] = "one of the others"
	}
	m.MustAdd(docs)
	for _, query := range []string{"terms anbd conditions", "terms adn conditions", "terms fo conditions", "terms ofd conditions", "tghe terms", "terms teh conditions"} {
		r := m.MustSearch(query, gateway.SearchOptions{})
		if !slices.Equal(ListHitNames(r), []string{"terms"}) || !slices.ContainsFunc(r.Terms, func(term gateway.Term) bool { return term.Corrected && term.Ignored }) {
			t.Errorf("%s finds %q with the terms %+v", query, ListHitNames(r), r.Terms)
		}
	}
	for _, query := range []string{"terms ADN conditions", "terms ant conditions", "terms hr conditions", "iam terms"} {
		m.AssertFinds(query)
	}
}

// insertTypo returns word with one random edit.
func insertTypo(random *rand.Rand, word string) string {
	letters := []rune(word)
	i, letter := random.IntN(len(letters)-1), rune('a'+random.IntN(26))
	switch random.IntN(4) {
	case 0:
		letters[i] = letter
	case 1:
		letters = slices.Insert(letters, i+1, letter)
	case 2:
		letters = slices.Delete(letters, i, i+1)
	default:
		letters[i], letters[i+1] = letters[i+1], letters[i]
	}
	return string(letters)
}

func TestCorrectedQueryFindsAllThatItsCorrectionFinds(t *testing.T) {
	t.Parallel()
	for language, vocabulary := range map[string]string{
		"english": `hypothesis hypotheses teach teaching taught colour colors coloured organise organization child children analysis analyses
			woman women buying bought receive receive receive receive recieve credit card creditcard data base database and their because with`,
		"german": `vertrag verträge mietvertrag vertragsende miete gebühr gebuehren prüfung pruefung versicherung hausratversicherung
			gehen gegangen bringen gebracht haus hausboot boot oder nicht zwischen`,
	} {
		random, words := rand.New(rand.NewPCG(24, 9)), strings.Fields(vocabulary)
		pickWord := func() string { return words[random.IntN(len(words))] }
		m, docs := CreateCollection(t, Embedded, gateway.Settings{Language: language}), Texts{}
		for i, word := range words {
			docs[fmt.Sprint(i)] = word
			docs[fmt.Sprint(100+i)] = pickWord() + " " + pickWord() + " " + pickWord()
		}
		m.MustAdd(docs)
		checked := 0
		for range 400 {
			i := random.IntN(len(words))
			query := slices.Clone(words[i:min(len(words), i+1+random.IntN(2))])
			position := random.IntN(len(query))
			query[position] = insertTypo(random, query[position])
			options := gateway.SearchOptions{Limit: gateway.NoLimit, NoSnippets: true, Any: random.IntN(4) == 0}
			typed := strings.Join(query, " ")
			results := m.MustSearch(typed, options)
			term := results.Terms[position]
			if !term.Corrected {
				continue
			}
			// Beside another word, only the likeliest correction is also joined to it.
			if len(query) > 1 {
				term.Matched = term.Matched[:1]
			}
			for _, query[position] = range term.Matched {
				corrected, found := strings.Join(query, " "), ListHitNames(results)
				expected := ListHitNames(m.MustSearch(corrected, options))
				if checked++; slices.ContainsFunc(expected, func(name string) bool { return !slices.Contains(found, name) }) {
					t.Errorf("%s: %s finds %q, but its correction %s finds %q", language, typed, found, corrected, expected)
				}
			}
		}
		if checked < 200 {
			t.Errorf("%s: only %d corrections were checked", language, checked)
		}
	}
}

func TestEveryCompoundIsSearched(t *testing.T) {
	t.Parallel()
	m, docs := CreateCollection(t, Embedded, gateway.Settings{Language: "german"}), Texts{}
	for i := range 360 {
		docs[fmt.Sprint(i)] = makeNoun(i) + "vertrag"
	}
	docs["word"] = "Vertrag"
	m.MustAdd(docs)
	for _, query := range []string{"Vertrag", "Vetrrag"} {
		if r := m.MustSearch(query, gateway.SearchOptions{}); r.Total != len(docs) {
			t.Errorf("%s finds %d of %d documents", query, r.Total, len(docs))
		}
	}

	var text strings.Builder
	for i := range 17_000 {
		text.WriteString(makeNoun(i) + "vertrag ")
	}
	m.MustAdd(Texts{"all": text.String()})
	_, err := m.Search(m.Ctx, "Vertrag", gateway.SearchOptions{})
	if AssertErrorIs(t, err, gateway.ErrInvalid); !strings.Contains(err.Error(), "the limit is 16384") {
		t.Errorf("too many compounds give the error %v", err)
	}
}

// makeNoun returns a different pronounceable word for each n below 20,736.
func makeNoun(n int) (noun string) {
	for range 4 {
		noun += string("bdfghklmnprt"[n%12]) + "a"
		n /= 12
	}
	return noun + "l"
}

func TestSuffixFindsEveryDocument(t *testing.T) {
	t.Parallel()
	m, docs := CreateCollection(t, Embedded, gateway.Settings{}), Texts{}
	for i := range 360 {
		docs[fmt.Sprint(i)] = makeNoun(i) + ".org"
	}
	m.MustAdd(docs)
	if r := m.MustSearch(".org", gateway.SearchOptions{}); r.Total != len(docs) {
		t.Errorf(".org finds %d of %d documents", r.Total, len(docs))
	}
}
