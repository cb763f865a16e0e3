package spelling

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fuzzy"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/builder"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
)

// A vocabulary maps each word to its document count.
type vocabulary map[string]int

// newSpeller returns a speller for docs documents, distributed over segments.
func newSpeller(t testing.TB, words vocabulary, docs, segments int) Speller {
	t.Helper()
	s := Speller{Catalog: &reader.Cursor{LazyView: new(reader.LazyView)}}
	var err error
	if s.Matcher, err = fuzzy.NewMatcher("lexicon", "english"); err != nil {
		t.Fatal(err)
	}
	for part := range segments {
		draft := document.NewDraft()
		for doc := part; doc < docs; doc += segments {
			draft.Added = append(draft.Added, &document.Record{Name: strconv.Itoa(doc)})
		}
		for word, count := range words {
			for doc := part; doc < min(count, docs); doc += segments {
				r := draft.Added[doc/segments]
				r.Terms = append(r.Terms, document.NewTermFrequency(draft.Words.Add([]byte(word)), 1))
			}
		}
		built, err := builder.Build(s.Catalog.LazyView, draft, s.Matcher, new(keys.Key), wire.Salt{byte(part)})
		if err == nil {
			s.Catalog.LazyView, err = reader.NewLazyView(append(slices.Clip(s.Catalog.Segments), built.Open(nil, nil)))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return s
}

// String lists the corrections, the splits, and then the suggestions with a question mark.
func (r Result) String() string {
	var words []string
	for _, g := range r.Corrections {
		words = append(words, g.Word)
	}
	for _, split := range r.Splits {
		words = append(words, strings.Join(split, "+"))
	}
	for _, suggestion := range r.Suggestions {
		words = append(words, suggestion+"?")
	}
	return strings.Join(words, " ")
}

// expectCorrections checks the result for each typed word, with one segment and with three.
func expectCorrections(t *testing.T, words vocabulary, docs int, expected map[string]string) {
	t.Helper()
	for _, segments := range []int{1, 3} {
		s := newSpeller(t, words, docs, min(docs, segments))
		for typed, intended := range expected {
			if got := s.Correct(typed, false).String(); got != intended {
				t.Errorf("in %d segments, %s is read as %q, expected %q", segments, typed, got, intended)
			}
		}
	}
}

func TestPhoneticSpelling(t *testing.T) {
	words := vocabulary{"physics": 40, "knowledge": 30, "psychology": 9, "necessary": 30, "quality": 20, "engineer": 8, "square": 5, "geography": 4, "garden": 50}
	expectCorrections(t, words, 200, map[string]string{
		"fizzix": "physics", "nolij": "knowledge", "sikology": "psychology", "nessasery": "necessary",
		"kwolity": "quality", "enjineer": "engineer", "skwair": "square", "jeografy": "geography",
		"zebra": "", "quantum": "", "necklace": "", "gardenia": "garden?", "geometry": "",
	})
}

func TestRareWordOneEditAway(t *testing.T) {
	words := vocabulary{"women": 90, "wimmer": 1, "physics": 200, "fizzip": 1, "back": 300, "up": 700, "backus": 1, "gustafsson": 2, "gustation": 9}
	expectCorrections(t, words, 1000, map[string]string{
		"wimmen": "women wimmer", "fizzix": "physics fizzip", "backup": "back up? backus?", "gustafsxon": "gustafsson",
	})
	// In a small collection, a rare word is found by its sound too.
	expectCorrections(t, vocabulary{"physics": 5, "fizzip": 1}, 50, map[string]string{"fizzix": "fizzip physics"})
}

func TestStemOfAnotherWord(t *testing.T) {
	words := vocabulary{
		"occur": 80, "occurence": 2, "occurrence": 6, "maintain": 27, "maintenance": 20, "contribute": 120, "contributor": 3,
		"permit": 76, "permission": 2, "walked": 30, "talking": 30,
	}
	expectCorrections(t, words, 1000, map[string]string{
		"occurence": "occurrence", "maintainance": "maintenance", "contributer": "contributor", "permition": "permission", "walking": "",
	})
	s := newSpeller(t, words, 1000, 1)
	if typo, form := s.Correct("maintainance", false).OwnShare, s.Correct("walking", false).OwnShare; typo <= 0 || typo > 1 || form != 1 {
		t.Errorf("the own labels have shares %v and %v", typo, form)
	}
}

func TestTypoThatDocumentsShare(t *testing.T) {
	for _, docs := range []int{4, 1000} {
		words := vocabulary{"recieve": 1, "receive": 3, "bandwith": 1, "bandwidth": 3, "seperate": 1, "separate": 3, "wierd": 1, "weird": 3, "horse": 1, "house": 3}
		expectCorrections(t, words, docs, map[string]string{
			"recieve": "receive", "bandwith": "bandwidth", "seperate": "separate", "wierd": "weird", "receive": "", "horse": "",
		})
	}
}

func TestTransitiveCorrection(t *testing.T) {
	expectCorrections(t, vocabulary{"successful": 300, "sucessful": 6, "propagate": 100, "propogate": 4}, 1000, map[string]string{
		"sucesful": "successful sucessful", "proprogate": "propagate propogate",
	})
}

func TestNamesAreNotCorrected(t *testing.T) {
	words := vocabulary{
		"marin": 2, "main": 70, "margin": 12, "martin": 20, "carey": 1, "care": 40, "carry": 30, "dana": 3, "data": 400,
		"stein": 4, "stain": 30, "hansen": 4, "hanson": 9, "reilly": 1, "really": 25,
	}
	expectCorrections(t, words, 1000, map[string]string{"marin": "", "carey": "", "dana": "", "stein": "", "hansen": "", "reilly": "really?"})
	words["recieve"], words["receive"] = 1, 25
	s := newSpeller(t, words, 1000, 1)
	if got := s.Correct("marin", true).Corrections; len(got) != 3 {
		t.Errorf("the words near marin: %v", got)
	}
	s.IsCapitalized = true
	for typed, expected := range map[string]string{"reilly": "", "recieve": "receive", "stien": "stein"} {
		if got := s.Correct(typed, false).String(); got != expected {
			t.Errorf("with a capital, %s is read as %q, expected %q", typed, got, expected)
		}
	}
}

func TestLowConfidenceCandidateIsOnlySuggested(t *testing.T) {
	words := vocabulary{"transport": 30, "integration": 100, "calendar": 40, "calender": 1, "chloride": 900}
	s := newSpeller(t, words, 5000, 1)
	for typed, expected := range map[string]string{"trnasport": "transport", "calender": "calendar", "chlorite": "chloride?", "wintergarten": "integration?"} {
		if got := s.Correct(typed, false).String(); got != expected {
			t.Errorf("%s is read as %q, expected %q", typed, got, expected)
		}
		if got := s.Correct(typed, true).String(); got != strings.TrimSuffix(expected, "?") {
			t.Errorf("with all typos, %s is read as %q", typed, got)
		}
	}
}

func TestStopWords(t *testing.T) {
	words := vocabulary{"the": 1000, "which": 700, "from": 900, "those": 400, "at": 900, "because": 300, "its": 500, "ITS": 500, "form": 50, "hose": 1, "host": 90, "tech": 5, "ten": 40, "becuase": 1}
	expectCorrections(t, words, 1000, map[string]string{"teh": "the", "whcih": "which", "becuase": "because", "ist": "its", "form": "", "hose": "", "cat": "", "the": ""})

	s := newSpeller(t, vocabulary{"tea": 1, "witch": 40}, 40, 1)
	s.Context = BesideWords
	for typed, expected := range map[string]string{"teh": "the", "abuot": "about", "anbd": "and", "wtch": "", "cat": "", "than": "", "thin": "", "iam": "", "fo": ""} {
		if got := s.Correct(typed, false).StopWord; got != expected {
			t.Errorf("%s is taken for the stop word %q, expected %q", typed, got, expected)
		}
	}
}

func TestConcatenatedWords(t *testing.T) {
	words := vocabulary{"database": 1, "the": 2, "be": 2, "at": 2}
	for word := range strings.FieldsSeq("credit card statement ice cream tax return date base tv licence back up café table") {
		words[word] = 1
	}
	for _, docs := range []int{2, 300} {
		expectCorrections(t, words, docs, map[string]string{
			"creditcard": "credit+card", "icecream": "ice+cream", "taxreturns": "tax+returns", "cafetable": "cafe+table",
			"datebase": "database", "database": "", "beat": "", "creditzebra": "",
		})
	}
	expectCorrections(t, words, 2, map[string]string{"creditcardstatement": "credit+card+statement", "backup": "back up?", "tvlicence": "tv+licence"})
}

func TestPrefixCompletion(t *testing.T) {
	words := vocabulary{"photon": 2, "photosynthesis": 1, "photosynthetic": 1, "kubernetes": 1, "mortgage": 1, "car": 1, "carpenter": 1, "invoice2023": 1}
	expectCorrections(t, words, 2, map[string]string{
		"photosyn": "photosynthesis photosynthetic", "kuber": "kubernetes", "mort": "mortgage?", "mortg": "mortgage", "kub": "", "car": "", "cars": "", "invoi": "",
	})
}

func randomWord(r *rand.Rand, alphabet []rune, letters int) string {
	word := make([]rune, letters)
	for i := range word {
		word[i] = alphabet[r.IntN(len(alphabet))]
	}
	return string(word)
}

func TestResultsAreWellFormed(t *testing.T) {
	r, alphabet, words := rand.New(rand.NewPCG(1, 1)), []rune("aestnхé'"), vocabulary{}
	for range 1000 {
		words[randomWord(r, alphabet, 2+r.IntN(8))] = 1 + r.IntN(1+r.IntN(20))
	}
	s := newSpeller(t, words, 20, 2)
	for range 150 {
		typed := randomWord(r, alphabet, r.IntN(1+r.IntN(2*fuzzy.MaxWordLength)))
		result, last := s.Correct(typed, false), 1.0
		labels := s.Matcher.Labels(nil, typed)
		for _, g := range result.Corrections {
			if !(g.Share > 0 && g.Share <= last) || slices.Contains(labels, g.Label) || s.Catalog.CountLabelDocs(g.Label) == 0 {
				t.Fatalf("%s: %+v", typed, result.Corrections)
			}
			last, labels = g.Share, append(labels, g.Label)
		}
		if !(result.OwnShare > 0 && result.OwnShare <= 1) || len(result.Corrections) > maxLabels ||
			slices.ContainsFunc(result.Splits, func(split []string) bool { return strings.Join(split, "") != typed }) {
			t.Fatalf("%s is read as %v, with %v for itself", typed, result, result.OwnShare)
		}
	}
}

func BenchmarkCorrect(b *testing.B) {
	for _, size := range []int{20_000, 2_000_000} {
		b.Run(strconv.Itoa(size), func(b *testing.B) {
			r, words := rand.New(rand.NewPCG(1, 1)), vocabulary{"necessary": 10, "protocol": 10, "martlesham": 1}
			for len(words) < size {
				words[randomWord(r, []rune("aaabccddeeeefghiiijkllmnnooopqrrsstttuvwxyz"), 3+r.IntN(9))] = 1
			}
			s := newSpeller(b, words, largeCollectionDocs, 1)
			for _, typed := range []string{"protcol", "martlesqam", "nessasery"} {
				b.Run(typed, func(b *testing.B) {
					b.ReportAllocs()
					for b.Loop() {
						s.Correct(typed, false)
					}
				})
			}
		})
	}
}
