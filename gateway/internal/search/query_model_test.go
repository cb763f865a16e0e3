package search_test

import (
	"fmt"
	"math/rand/v2"
	"path"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

// This file is a plaintext model of docs/search.md, and makes random queries for it.

// modelStems are the words of the model. The words of one group match each other.
var modelStems = [][]string{
	{"garden", "gardens"}, {"paint", "paints", "painted"}, {"university", "universities", "universe"}, {"woman", "women"},
	{"colour", "color"}, {"river", "rivers"}, {"invoice", "invoices"}, {"zebra"}, {"blueberry"}, {"cranberry"},
}

var modelStopWords = []string{"the", "of", "will"}

func listForms(word string) []string {
	for _, forms := range modelStems {
		if slices.Contains(forms, word) {
			return forms
		}
	}
	return []string{word}
}

// listExcludedForms returns the forms that an exclusion of the word covers.
func listExcludedForms(word string) []string {
	switch word {
	case "painted", "universe":
		return []string{word}
	case "paints":
		return []string{"paint", "paints"}
	case "university", "universities":
		return []string{"university", "universities"}
	}
	return listForms(word)
}

func pickRandom[T any](r *rand.Rand, all ...T) T { return all[r.IntN(len(all))] }

func pickRandomWord(r *rand.Rand) string { return pickRandom(r, pickRandom(r, modelStems...)...) }

type grammarDocument struct {
	name, text string
	words      []string // its keywords
	tags       []string
	modified   time.Time
}

func (d *grammarDocument) containsAny(words ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return slices.Contains(d.words, word) })
}

type grammarModel struct {
	*Member
	random *rand.Rand
	docs   map[string]*grammarDocument
}

// newGrammarModel returns a collection whose first segment is read in stripes, and
// whose later ones replace, tag, remove and trash documents.
func newGrammarModel(t *testing.T, seed uint64) *grammarModel {
	model := &grammarModel{CreateCollection(t, Embedded, gateway.Settings{}).ReopenWithTwoOrganisations(), rand.New(rand.NewPCG(seed, 13)), map[string]*grammarDocument{}}
	var all []string
	for i := range 480 {
		all = append(all, fmt.Sprint(pickRandom(model.random, "", "team/", "old/team/", "old/", "river/"), pickRandom(model.random, "scan", "memo"), i, pickRandom(model.random, ".txt", ".md")))
	}
	model.writeDocuments(all[:450])
	// Its cells stay once it is removed, so that rounds are fewer bytes than whole segments.
	var filler []byte
	for i := range 40_000 {
		filler = fmt.Appendf(filler, "%d ", 100_000+i)
	}
	model.MustAdd(Texts{"filler": string(filler)})
	model.NoError(model.Compact(model.Ctx))
	// The salt decides whether a run crosses a page's end, and so needs a second stripe.
	for tries := 0; tries < 50 && model.countStripes() < 2; tries++ {
		model.NoError(model.Compact(model.Ctx))
	}
	model.NoError(model.Remove(model.Ctx, "filler"))
	model.writeDocuments(all[430:])
	model.random.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	for _, name := range all[:6] {
		d, tag := model.docs[name], pickRandom(model.random, "urgent", "zebra", "gardens")
		model.NoError(model.Tag(model.Ctx, name, tag))
		d.tags, d.words = append(d.tags, tag), append(d.words, tag)
	}
	for _, name := range all[6:12] {
		if d := model.docs[name]; d.containsAny(listForms("paint")...) {
			model.NoError(model.Untag(model.Ctx, name, "paint"))
			d.words = slices.DeleteFunc(d.words, func(word string) bool { return strings.HasPrefix(word, "paint") })
		}
	}
	model.NoError(model.Remove(model.Ctx, all[12:40]...))
	model.NoError(model.Trash(model.Ctx, all[40:70]...))
	if model.countStripes() < 2 {
		t.Fatal("a private search reads the collection whole")
	}
	for _, name := range all[12:70] {
		delete(model.docs, name)
	}
	return model
}

func (model *grammarModel) countStripes() int {
	return int(recordCalls(model.Member, nil, func() { model.MustSearch("garden", privateOptions) }).filterReads()[0].read.Selections[0].Stripes)
}

func (model *grammarModel) writeDocuments(names []string) {
	syllables := strings.Fields("bal ken mor tup rix dov fug haz jip lun pok sab vim wot yak zur")
	var files []gateway.File
	for _, name := range names {
		d := &grammarDocument{name: name, modified: time.Date(2020+model.random.IntN(4), time.Month(1+model.random.IntN(12)), 1, 0, 0, -model.random.IntN(2), 0, time.Local)}
		for range model.random.IntN(14) {
			d.words = append(d.words, pickRandom(model.random, pickRandomWord(model.random), pickRandomWord(model.random), pickRandom(model.random, modelStopWords...)))
		}
		for range 25 {
			d.words = append(d.words, pickRandom(model.random, syllables...)+pickRandom(model.random, syllables...)+pickRandom(model.random, syllables...))
		}
		if d.text = strings.Join(d.words, " "); path.Dir(name) == "river" {
			d.words = append(d.words, "river")
		}
		model.docs[name] = d
		files = append(files, gateway.File{Name: name, Content: strings.NewReader(d.text), Size: int64(len(d.text)), Modified: d.modified})
	}
	_, err := model.Add(model.Ctx, files...)
	model.NoError(err)
}

// A clause is a part of a query, with the equivalent predicate.
type clause struct {
	text            string
	matches         func(*grammarDocument) bool
	hasPositiveTerm bool // it has more than exclusions of words
}

func (model *grammarModel) generateFilter() clause {
	year, size := 2020+model.random.IntN(4), 250+model.random.IntN(80)
	july := time.Date(year, time.July, 1, 0, 0, 0, 0, time.Local)
	filters := []clause{
		{text: "name:scan", matches: func(d *grammarDocument) bool { return strings.Contains(d.name, "scan") }},
		{text: "name:memo*7.md", matches: func(d *grammarDocument) bool { return Must(path.Match("memo*7.md", path.Base(d.name))) }},
		{text: "in:team", matches: func(d *grammarDocument) bool { return strings.Contains(d.name, "team/") }},
		{text: "in:/team", matches: func(d *grammarDocument) bool { return strings.HasPrefix(d.name, "team/") }},
		{text: `in:"old"`, matches: func(d *grammarDocument) bool { return strings.HasPrefix(d.name, "old/") }},
		{text: "ext:md,pdf", matches: func(d *grammarDocument) bool { return path.Ext(d.name) == ".md" }},
		{text: "type:pdf", matches: func(*grammarDocument) bool { return false }},
		{text: "tag:zebra", matches: func(d *grammarDocument) bool { return slices.Contains(d.tags, "zebra") }},
		{text: fmt.Sprint("size:>", size), matches: func(d *grammarDocument) bool { return len(d.text) > size }},
		{text: fmt.Sprint("size:270..", size+20), matches: func(d *grammarDocument) bool { return len(d.text) >= 270 && len(d.text) <= size+20 }},
		{text: fmt.Sprint("before:", year), matches: func(d *grammarDocument) bool { return d.modified.Year() < year }},
		{text: fmt.Sprint("after:", year, "-06"), matches: func(d *grammarDocument) bool { return !d.modified.Before(july) }},
		{text: fmt.Sprint("date:2020..", year, "-06"), matches: func(d *grammarDocument) bool { return d.modified.Year() >= 2020 && d.modified.Before(july) }},
	}
	c := pickRandom(model.random, filters...)
	c.hasPositiveTerm = true
	return c
}

func makeTermClause(text string, negated bool, words ...string) clause {
	return clause{text, func(d *grammarDocument) bool { return d.containsAny(words...) }, !negated}
}

// generateTerm returns a word, a phrase or a pattern. negated is set inside an exclusion.
func (model *grammarModel) generateTerm(negated bool) clause {
	word := pickRandomWord(model.random)
	switch model.random.IntN(12) {
	case 0, 1:
		return makeTermClause("="+word, negated, word)
	case 2:
		return makeTermClause("quokka", negated)
	case 3:
		first, second := word, pickRandom(model.random, pickRandomWord(model.random), pickRandom(model.random, modelStopWords...))
		return clause{fmt.Sprintf(`"%s %s"`, first, second), func(d *grammarDocument) bool {
			return d.containsAny(first) && d.containsAny(second) && strings.Contains(" "+d.text+" ", " "+first+" "+second+" ")
		}, !negated}
	case 4, 5:
		pattern := pickRandom(model.random, "gard*", "*berry", "wom?n", "univ*y", "p?ints", "*vers*", "col*r", "r?ver", "quok*")
		var words []string
		for _, form := range slices.Concat(modelStems...) {
			if Must(path.Match(pattern, form)) {
				words = append(words, form)
			}
		}
		return makeTermClause(pattern, negated, words...)
	}
	typed := pickRandom(model.random, word, word, `"`+word+`"`, strings.ToUpper(word))
	if negated {
		return makeTermClause(typed, negated, listExcludedForms(word)...)
	}
	return makeTermClause(typed, negated, listForms(word)...)
}

// generateOperand returns an operand. If it is beside an operator, it may be a stop word.
func (model *grammarModel) generateOperand(depth int, negated, isBesideOperator bool) clause {
	switch n := model.random.IntN(12); {
	case n < 3 && depth > 0:
		c := model.generateConjunction(depth-1, negated)
		c.text = "(" + c.text + ")"
		return c
	case n == 3 || n == 4:
		return model.generateFilter()
	case n == 5:
		stop := pickRandom(model.random, modelStopWords...)
		if isBesideOperator {
			return makeTermClause(stop, negated, stop)
		}
		return makeTermClause("="+stop, negated, stop)
	}
	return model.generateTerm(negated)
}

func negateClause(operator string, c clause) clause {
	return clause{operator + c.text, func(d *grammarDocument) bool { return !c.matches(d) }, c.hasPositiveTerm}
}

func joinWithAnd(separator string, children ...clause) clause {
	c := joinWithOr(separator, children...)
	c.matches = func(d *grammarDocument) bool {
		return !slices.ContainsFunc(children, func(k clause) bool { return !k.matches(d) })
	}
	return c
}

func joinWithOr(separator string, children ...clause) (c clause) {
	var parts []string
	for _, k := range children {
		parts, c.hasPositiveTerm = append(parts, k.text), c.hasPositiveTerm || k.hasPositiveTerm
	}
	c.text = strings.Join(parts, separator)
	c.matches = func(d *grammarDocument) bool {
		return slices.ContainsFunc(children, func(k clause) bool { return k.matches(d) })
	}
	return c
}

func (model *grammarModel) generateConjunction(depth int, negated bool) clause {
	var children []clause
	for range 1 + model.random.IntN(3) {
		switch model.random.IntN(8) {
		case 0, 1:
			children = append(children, negateClause(pickRandom(model.random, "-", "NOT "), model.generateOperand(depth, !negated, true)))
		case 2, 3:
			children = append(children, joinWithOr(" OR ", model.generateOperand(depth, negated, true), model.generateOperand(depth, negated, true)))
		case 4:
			children = append(children, joinWithOr(" OR ", model.generateOperand(depth, negated, true), negateClause("NOT ", model.generateOperand(depth, !negated, true))))
		case 5:
			c := model.generateTerm(negated)
			if !negated {
				c.text = pickRandom(model.random, modelStopWords...) + " " + c.text
			}
			children = append(children, c)
		default:
			children = append(children, model.generateOperand(depth, negated, false))
		}
	}
	return joinWithAnd(pickRandom(model.random, " ", " ", " AND "), children...)
}

// generateQuery returns a random query. With Any, its exclusions and filters still narrow it.
func (model *grammarModel) generateQuery() (c clause, options gateway.SearchOptions) {
	options = gateway.SearchOptions{Token: true, Limit: gateway.NoLimit, NoSnippets: true, Typos: gateway.TyposOff, Any: model.random.IntN(6) == 0}
	if !options.Any {
		return model.generateConjunction(model.random.IntN(3), false), options
	}
	words := joinWithOr(pickRandom(model.random, " ", " the "), model.generateTerm(false), model.generateTerm(false), model.generateTerm(false))
	return joinWithAnd(" ", []clause{words, pickRandom(model.random, model.generateFilter(), negateClause("-", model.generateTerm(true))), negateClause("NOT ", model.generateFilter())}[:1+model.random.IntN(3)]...), options
}

// listMatches returns the sorted names of the documents that a query should find.
func (model *grammarModel) listMatches(c clause) (all []string) {
	for name, d := range model.docs {
		if c.hasPositiveTerm && c.matches(d) {
			all = append(all, name)
		}
	}
	slices.Sort(all)
	return all
}
