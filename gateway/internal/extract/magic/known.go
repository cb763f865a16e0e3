package magic

// A kind is a format that is not read.
type kind struct {
	name     string
	hasText  bool // or may have, so that such a document counts as unread
	patterns []string
}

// known is searched in order.
var known = []kind{
	{"Outlook PST or OST mailbox", true, []string{"!BDN????SM", "!BDN????SO"}},
	{"Outlook Express mailbox", true, []string{"\xcf\xad\x12\xfe"}},
	{"OneNote file", true, []string{"\xe4\x52\x5c\x7b\x8c\xd8\xa7\x4d", "\xa1\x2f\xff\x43\xd9\xef\x76\x4c"}},
	{"Access database", true, []string{"\x00\x01\x00\x00Standard Jet", "\x00\x01\x00\x00Standard ACE"}},
	{"SQLite database", true, []string{"SQLite format 3\x00"}},
	{"Parquet table", true, []string{"PAR1\x15"}},
	{"WordPerfect file", true, []string{"\xffWPC"}},
	{"DjVu file", true, []string{"AT&TFORM"}},
	{"Kindle book", true, []string{"????????????????????????????????????????????????????????????BOOKMOBI"}},
	{"compiled HTML help", true, []string{"ITSF\x03\x00\x00\x00"}},
	{"AutoCAD drawing", true, []string{"AC10??\x00\x00"}},
	{"binary property list or web archive", true, []string{"bplist00"}},

	{"HEIC image", true, []string{"????ftyphei", "????ftyphev"}},
	{"AVIF image", true, []string{"????ftypavi"}},
	{"HEIF image", true, []string{"????ftypmif1", "????ftypmsf1"}},
	{"JPEG 2000 image", true, []string{"\x00\x00\x00\x0cjP  ", "\xff\x4f\xff\x51"}},
	{"JPEG XL image", true, []string{"\x00\x00\x00\x0cJXL "}},
	{"JBIG2 image", true, []string{"\x97JB2\r\n"}},
	{"BigTIFF image", true, []string{"II+\x00\x08\x00", "MM\x00+\x00\x08"}},
	{"Photoshop image", true, []string{"8BPS\x00"}},
	{"Windows metafile", true, []string{"\xd7\xcd\xc6\x9a", "\x01\x00\x00\x00???????????????????????????????????? EMF"}},

	{"RAR archive", true, []string{"Rar!\x1a\x07"}},
	{"cabinet archive", true, []string{"MSCF\x00\x00\x00\x00"}},
	{"LZ4 archive", true, []string{"\x04\x22\x4d\x18"}},
	{"lzip archive", true, []string{"LZIP\x01"}},
	{"archive from compress", true, []string{"\x1f\x9d"}},

	{"sound or video", false, []string{
		"\x00\x00??ftyp", "\x00\x00??moov", "RIFF????WAVE", "RIFF????AVI ", "FORM????AIF", "ID3?\x00", "OggS\x00", "fLaC",
		"MThd\x00", "FLV\x01", "\x1a\x45\xdf\xa3", "\x30\x26\xb2\x75\x8e\x66", "\x00\x00\x01\xba",
	}},
	{"program", false, []string{"\x7fELF", "MZ?\x00?\x00", "\xca\xfe\xba\xbe", "\xcf\xfa\xed\xfe", "\xce\xfa\xed\xfe", "\x00asm"}},
	{"font", false, []string{"\x00\x01\x00\x00\x00", "OTTO\x00", "ttcf\x00", "wOFF", "wOF2"}},
	{"icon", false, []string{"\x00\x00\x01\x00?\x00", "icns\x00"}},
}
