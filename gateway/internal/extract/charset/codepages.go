package charset

import (
	"strings"
	"sync"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
)

// A codePage is a legacy encoding that can be guessed.
type codePage struct {
	name      string
	enc       encoding.Encoding
	prior     float64 // bits of evidence that it needs to draw with Windows-1252
	languages string

	// For a double-byte page: the codes of the standard's first level, which
	// holds the everyday characters, and the lowest second byte among them.
	first, last uint16
	minTrail    byte
}

const (
	western  = "english french german spanish portuguese italian swedish norwegian icelandic dutch danish finnish irish"
	central  = "polish czech slovak hungarian croatian romanian"
	cyrillic = "russian ukrainian"
)

var codePages = []*codePage{
	{name: "windows-1252", enc: charmap.Windows1252, languages: western},
	{name: "windows-1250", enc: charmap.Windows1250, prior: 6, languages: central},
	{name: "windows-1251", enc: charmap.Windows1251, prior: 5, languages: cyrillic},
	{name: "windows-1253", enc: charmap.Windows1253, prior: 10, languages: "greek"},
	{name: "windows-1254", enc: charmap.Windows1254, prior: 7, languages: "turkish"},
	{name: "windows-1255", enc: charmap.Windows1255, prior: 11, languages: "hebrew"},
	{name: "windows-1256", enc: charmap.Windows1256, prior: 10, languages: "arabic"},
	{name: "windows-1257", enc: charmap.Windows1257, prior: 11, languages: "lithuanian latvian"},
	{name: "windows-874", enc: charmap.Windows874, prior: 12, languages: "thai"},
	{name: "iso-8859-2", enc: charmap.ISO8859_2, prior: 8, languages: central},
	{name: "iso-8859-5", enc: charmap.ISO8859_5, prior: 13, languages: cyrillic},
	{name: "iso-8859-7", enc: charmap.ISO8859_7, prior: 11, languages: "greek"},
	{name: "iso-8859-15", enc: charmap.ISO8859_15, prior: 7, languages: "french"},
	{name: "koi8-r", enc: charmap.KOI8R, prior: 8, languages: "russian"},
	{name: "koi8-u", enc: charmap.KOI8U, prior: 12, languages: "ukrainian"},
	{name: "cp866", enc: charmap.CodePage866, prior: 11, languages: "russian"},
	{name: "cp850", enc: charmap.CodePage850, prior: 11, languages: western},
	{name: "macintosh", enc: charmap.Macintosh, prior: 11, languages: western},
	{name: "gbk", enc: simplifiedchinese.GB18030, prior: 6, languages: "simplified", first: 0xb0a1, last: 0xd7f9, minTrail: 0xa1},
	{name: "big5", enc: traditionalchinese.Big5, prior: 8, languages: "traditional", first: 0xa440, last: 0xc67e},
	{name: "shift_jis", enc: japanese.ShiftJIS, prior: 6, languages: "japanese", first: 0x889f, last: 0x9872},
	{name: "euc-jp", enc: japanese.EUCJP, prior: 9, languages: "japanese", first: 0xb0a1, last: 0xcfd3},
	{name: "euc-kr", enc: korean.EUCKR, prior: 8, languages: "korean", first: 0xb0a1, last: 0xc8fe, minTrail: 0xa1},
}

// alphabets lists each language's letters beyond ASCII, roughly commonest
// first. English stands for the names and loanwords found in English text.
var alphabets = map[string]string{
	"english":    "éüöäèáóíñçàøåúêôëïãâßæ",
	"french":     "éèàêçôîùâûëïœ",
	"german":     "üäöß",
	"dutch":      "ëéïèöü",
	"danish":     "åæøé",
	"finnish":    "äöå",
	"irish":      "áíéúó",
	"spanish":    "óáíéñúü",
	"portuguese": "ãçáéíóõêúàâô",
	"italian":    "èàòùéì",
	"swedish":    "äöåé",
	"norwegian":  "åøæé",
	"icelandic":  "ðáíóþæöúéý",
	"polish":     "łężąóśćńź",
	"czech":      "íáěřéýčžšůúňóťď",
	"slovak":     "áíýčžéúšťľóôňäďĺŕ",
	"hungarian":  "áéóöíőüúű",
	"croatian":   "čšžćđ",
	"romanian":   "ăţîşâ",
	"turkish":    "ıüşçğöİâ",
	"lithuanian": "šėųąįžūčę",
	"latvian":    "āēīšūņļžķģč",
	"russian":    "оеаинтсрвлкмдпуяыьзгбчйхжшюцщэфъё",
	"ukrainian":  "оаниівтерскдулмпязьбгчхцйжюшєїщфґ",
	"greek":      "αοετινρσηκπμςυλίόάέδγήωχύθφώβξζψϊΐϋ",
	"hebrew":     "יוהלתמראבשנםעדקחפכסןגצטזךףץ",
	"arabic":     "اليمونرتةبدعفسهقكحأجصطخشإضزذثىغئءظؤآ",
	"thai":       "านรอก่เ้งมัยลวดีทิตสะปบคหแพไขจใืช็ูุ์ผถโำึซศณธษฟภญ๊ฐๆฉฝฤฮฏฎ",
}

// commonWide lists the commonest characters of the double-byte languages.
var commonWide = map[string]string{
	"simplified": "的一是不了在人有我他这个们中来上大为和国地到以说时要就出会可也你对生能而子那得于着下自之年过发后作里用道行所然家种事成方多经么去法学如都同现当没动面起看定天分还进好小部其些主样理心她本前开但因只从想实" +
		"日者意无力它与长把机十民第公此已工使情明性知全三又关点正业外将两高间由问很最重并物手应向头文体政美相见被利什二等产或新己制身果加西月话合回特代内信表化老给世位次度门任常先海通教原东提立及比员解水名真论处入口平打更变件数据式选目标示设置序程计市北京司报告",
	"traditional": "的一是不了在人有我他這個們中來上大為和國地到以說時要就出會可也你對生能而子那得於著下自之年過發後作裡用道行所然家種事成方多經麼去法學如都同現當沒動面起看定天分還進好小部其些主樣理心她本前開但因只從想實" +
		"日者意無力它與長把機十民第公此已工使情明性知全三又關點正業外將兩高間由問很最重並物手應向頭文體政美相見被利什二等產或新己制身果加西月話合回特代內信表化老給世位次度門任常先海通教原東提立及比員解水名真論處入口平打更變件數資式選目標示設置料程計市北台司報告",
	"japanese": "日一人大年本中出国会時上行見生事分者自月方的手後前間合子地場発業部入同学社新定作用気言思対下長内動理東京都市立高実物体通家力今何私代明性関化表全度成目文書名数最要意開問題使報告情外電話金円田山川小所以先来取無当法変更設示",
	"korean":   "이다는의에을를하가고지한로은기서사도리자시어수인대일있니정나아해으적들그라부상구전제보요주과스만장것게없습와여면우소성원국합용할동되내문화경비마세오입계생위신했실치조관터중연미무개회러트모공학드안녕파된않음명행",
}

var commonWideSet = sync.OnceValue(func() map[rune]bool {
	set := make(map[rune]bool)
	for _, list := range commonWide {
		for _, r := range list {
			set[r] = true
		}
	}
	return set
})

func isCommonWide(r rune) bool { return commonWideSet()[r] }

func isKana(r rune) bool { return 0x3041 <= r && r <= 0x30fc }

func isWidePunctuation(r rune) bool {
	return 0x3000 <= r && r <= 0x3011 || 0xff01 <= r && r <= 0xff1f
}

func isCommonSymbol(r rune) bool {
	return strings.ContainsRune("\u00a0\u00ad’‘“”„–—…«»•·°©®™€£§µ±×½²ºª¿¡№،؛؟", r)
}
