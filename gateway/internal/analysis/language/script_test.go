package language

import (
	"slices"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/unicode15"
)

func TestNormalise(t *testing.T) {
	// A row is what is stored, and then other ways to write it.
	visitRows(`مدرسه مَدْرَسَةٍ مدرسة, كتب كَتَبَ كـــتب, احمد أحمد, اسلام إسلام, امن آمن, علي على, مومن مؤمن, رييس رئيس, هذا هٰذا,
		كتاب کتاب, قديمي قدیمی, خانه خانۀ, שלום שָׁלוֹם, מלך מֶלֶךְ, בראשית בְּרֵאשִׁ֖ית,
		जरूरी ज़रूरी, हिंदी हिन्दी, हूं हूँ, संबंध सम्बन्ध, अंक अङ्क, ठंडा ठण्डा, सेंटर सेन्टर, इंसान इन्सान, न ऩ,
		2024 ٢٠٢٤ ۲۰۲۴ २०२४ ২০২৪ ๒๐๒๔ ２０２４ 𝟚𝟘𝟚𝟜, é7x é٧x,
		größe, й, ガ, ไม้, अन्य, अन्न, जन्म, तुम्हारा, புத்தகம், ء, בית־ספר`, func(w []string) {
		for _, word := range w {
			if actual := normalised(word); actual != w[0] {
				t.Errorf("Normalise(%s) = %s, want %s", word, actual, w[0])
			}
		}
	})
}

func TestNormaliseEveryCharacter(t *testing.T) {
	var digits [10]int
	for r := range rune(unicode.MaxRune) {
		plain := normalizeRune(r)
		if plain != dropped && (normalizeRune(plain) != plain || utf8.RuneLen(plain) > utf8.RuneLen(r)) {
			t.Errorf("%U becomes %U, which is longer or changes again", r, plain)
		}
		if isDigit := plain >= '0' && plain <= '9'; isDigit != unicode15.Is(unicode.Nd, r) {
			t.Errorf("%U becomes %U", r, plain)
		} else if isDigit {
			digits[plain-'0']++
		}
	}
	if slices.Min(digits[:]) != slices.Max(digits[:]) {
		t.Errorf("the digits have %v forms each", digits)
	}
}

func TestAffixed(t *testing.T) {
	check := func(list string, expected bool) {
		visitRows(list, func(w []string) {
			for _, form := range w[1:] {
				if slices.Contains(ListAffixedForms(w[0]), form) != expected {
					t.Errorf("Affixed(%s) has %s: want %v", w[0], form, expected)
				}
			}
		})
	}
	check(`عقد العقد والعقد بالعقد للعقد وعقد بعقد, العقد عقد والعقد للعقد, بالعقد عقد العقد, لغه اللغه للغه, الحق حق, حق الحق,
		التزام الالتزام, חוזה החוזה בחוזה והחוזה לחוזה מהחוזה, החוזה חוזה בחוזה, ועדה הוועדה, הוועדה ועדה, הסכם ההסכם, לב הלב`, true)
	check("عقد عقد, الله له, والد د, حر بحر, بيت يت, לב כלב, מלך לך, מהנדס נדס, הוא וא", false)
	for _, word := range []string{"", "contract", "договор", "किताब", "٢٠", "و"} {
		if actual := ListAffixedForms(word); actual != nil {
			t.Errorf("Affixed(%s) = %v", word, actual)
		}
	}
}
