package planner_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

func TestQueryVariantsMatch(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{
		"shelby": "Shelby drove", "y2000": "built in 2000", "grams": "weighs 80g", "security": "security matters", "encrypted": "it was encrypted",
		"cyrillic": "привет мир", "ligature": "the ﬁnancial ofﬁce", "composed": "Bär", "decomposed": "Ka\u0308se",
		"curly": "O’Brien isn’t", "straight": "D'Arcy", "tokyo": "東京都の報告書", "kyoto": "京都の東に報告と告書", "korean": "서울특별시에서",
		"snake": "call obj.snake_case(x)", "apart": "a snake in a case, mail e", "hyphen": "send e-mail", "solid": "by email",
		"ip6": "IPv6 only", "ip4": "IPv4 only", "addr": "host 10.0.0.1:80.", "addr2": "hosts 10.0.0.12 10.0.1.0",
		"ann": "Ann <ann.lee+x@www.example.org>", "bob": "bob@example.org and ann lee",
		"broken": "strong crypto-\r\n    graphy here", "peers": "peer-to-peer", "spaced": "peer to peer",
		"reports/Budget_2024.txt": "", "photo.bin": "\x00\x01\x02\xff\x00\x80\x03",
	})
	for query, expected := range map[string][]string{
		"Chelby": {"shelby"}, "helby": {"shelby"}, "hSelby": {"shelby"},
		"2000": {"y2000"}, "2001": nil, "200": nil, "mug": nil, "80g": {"grams"}, "80h": nil, "bog": nil, "bbo": {"bob"},
		"Security": {"security"}, "securit": {"security"}, "secuirty": {"security"}, "sekurety": {"security"},
		"encryptoin": {"encrypted"}, "encrpytion": {"encrypted"}, "encrypting": {"encrypted"}, "encrycrypted": {"encrypted"},
		"превет": {"cyrillic"}, "мор": {"cyrillic"}, "мок": nil,
		`"financial office"`: {"ligature"}, `"ofﬁce"`: {"ligature"},
		`"bar"`: {"composed"}, "\"Ba\u0308r\"": {"composed"}, `"Käse"`: {"decomposed"}, `"kase"`: {"decomposed"},
		"o'brien": {"curly"}, `"isn't"`: {"curly"}, "d’arcy": {"straight"}, "obrien": {"curly"}, "brien": {"curly"}, "shelby's": {"shelby"},
		"東京": {"tokyo"}, "報告書": {"tokyo"}, "京都": {"tokyo", "kyoto"}, "書": {"tokyo", "kyoto"}, "東都": nil, "서울": {"korean"},
		"snake_case": {"snake"}, "snake case": {"snake", "apart"}, "snake_ca*": {"snake"},
		"e-mail": {"hyphen", "solid"}, `"email"`: {"hyphen", "solid"},
		"ipv6": {"ip6"}, "ipv5": nil, "ipv*": {"ip6", "ip4"},
		"10.0.0.1": {"addr"}, "10.0.0.2": nil, "10.0.0.*": {"addr", "addr2"}, "10.0.0.1:80": {"addr"},
		"ann.lee+x@www.example.org": {"ann"}, "BOB@example.org": {"bob"}, "ann@example.org": nil, "example.org": {"ann", "bob"},
		"cryptography": {"broken"}, `"strong cryptography here"`: {"broken"}, "peer-to-peer": {"peers", "spaced"},
		"budget": {"reports/Budget_2024.txt"}, "budget_2024.txt": {"reports/Budget_2024.txt"}, "phtoo": {"photo.bin"},
	} {
		m.AssertFinds(query, expected...)
	}
}

func TestMisspelledDocuments(t *testing.T) {
	t.Parallel()
	for _, typo := range []string{"recieve", "xeceive", "resieve", "receeve", "reseeve"} {
		m, docs := CreateCollection(t, Embedded, gateway.Settings{}), Texts{"typo": "we " + typo + " " + strings.Repeat("filler ", 50)}
		for i := range 60 {
			docs[fmt.Sprint(i)] = "receive, receive and receive"
		}
		m.MustAdd(docs)
		r := m.MustSearch(typo, gateway.SearchOptions{})
		if r.Total != 61 || r.Hits[0].Name != "typo" || !slices.Equal(r.Terms[0].Matched, []string{typo, "receive"}) {
			t.Errorf("%s: %d results, %+v, first %+v", typo, r.Total, r.Terms, r.Hits[0])
		}
		all := m.MustSearch("receive", gateway.SearchOptions{Typos: gateway.TyposAll, Limit: gateway.NoLimit})
		if all.Total != 61 || all.Hits[60].Name != "typo" || m.MustSearch("receive", gateway.SearchOptions{}).Total != 60 {
			t.Errorf("%s with all typos: %d results", typo, all.Total)
		}
	}
}

func TestDeletedWordsDoNotAffectCorrections(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "secrue", "b": "secure"})
	m.AssertFinds("secrue", "a")
	m.MustAdd(Texts{"a": "secure"})
	if r := m.MustSearch("secrue", gateway.SearchOptions{}); r.Total != 2 || !slices.Equal(r.Terms[0].Matched, []string{"secure"}) {
		t.Errorf("%+v", r)
	}
}

func TestLanguages(t *testing.T) {
	t.Parallel()
	for language, forms := range map[string][2]string{
		"english": {"running", "runs"}, "french": {"mangeaient", "manger"}, "spanish": {"canciones", "canción"}, "russian": {"книгами", "книга"},
		"swedish": {"flickorna", "flicka"}, "norwegian": {"bilene", "bil"}, "hungarian": {"házakban", "ház"},
	} {
		m := CreateCollection(t, Embedded, gateway.Settings{Language: language})
		m.MustAdd(Texts{"1": forms[0]})
		if r := m.MustSearch(forms[1], gateway.SearchOptions{Typos: gateway.TyposOff}); r.Total != 1 || r.Terms[0].Matched[0] != forms[0] {
			t.Errorf("%s: %+v", language, r)
		}
	}
}

func TestBucketMatcher(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{Matcher: "bucket:1x8:0.5"})
	m.MustAdd(Texts{"1": "protocol 2000", "2": "salt", "3": "last"})
	m.AssertFinds("protcool", "1")
	m.AssertFinds("salt", "2", "3") // the same letters, so the same bucket
	m.AssertFinds(`"salt"`, "2")
	m.AssertFinds("2000", "1")
	m.AssertFinds("0002")
}

func TestMaxKeywords(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{MaxKeywords: 2})
	m.MustAdd(Texts{"one": "common common tiger tigers zebra zebra rare", "two": "common otter otter lemur", "three": "common"})
	m.AssertFinds("tiger zebra", "one")
	m.AssertFinds("rare")
	m.AssertFinds("common", "three")
	m.AssertFinds("two lemur", "two")
}

func TestRareWordOutranksDistantCorrections(t *testing.T) {
	t.Parallel()
	m, docs := CreateCollection(t, Embedded, gateway.Settings{}), Texts{"rare": "lantern", "odd": "encryptonly"}
	for i := range 60 {
		docs[fmt.Sprint(i)] = "later pattern encryption"
	}
	m.MustAdd(docs)
	m.AssertFinds("lantern", "rare")
	if r := m.MustSearch("encrypton", gateway.SearchOptions{}); r.Terms[0].Matched[0] != "encryption" || r.Hits[0].Name == "odd" {
		t.Errorf("%+v", r)
	}
}

func TestMisspellingThatSharesAnotherWordsStem(t *testing.T) {
	t.Parallel()
	m, docs := CreateCollection(t, Embedded, gateway.Settings{}), Texts{"typo": "notifed"}
	for i := range 60 {
		docs[fmt.Sprint("a", i)], docs[fmt.Sprint("b", i)] = "notified", "notification"
	}
	m.MustAdd(docs)
	if matched := m.MustSearch("notifed", gateway.SearchOptions{}).Terms[0].Matched; !slices.Contains(matched, "notified") {
		t.Errorf("matched %q", matched)
	}
}
