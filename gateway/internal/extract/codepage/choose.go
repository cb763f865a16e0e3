package codepage

import "cmp"

// fontPages maps a font's character set to its page.
var fontPages = map[int]Page{
	0: Western, 2: Symbol,
	77: Mac, 78: 932, 79: 949, 80: 936, 81: 950, 89: 10007, // Macintosh
	128: 932, 129: 949, 134: 936, 136: 950, // East Asian
	161: 1253, 162: 1254, 163: 1258, 186: 1257, 204: 1251, 222: 874, 238: 1250,
	177: 1255, 181: 1255, 178: 1256, 179: 1256, 180: 1256, // Hebrew and Arabic
	254: 437, 255: 850, // DOS
}

// OfFont returns the page of a font's character set.
func OfFont(set int) Page { return fontPages[set] }

// localePages holds the locales whose page is not that of their primary language.
var localePages = map[int]Page{
	0x0804: 936, 0x1004: 936, // Chinese of the mainland and Singapore
	0x0c1a: 1251, 0x1c1a: 1251, 0x201a: 1251, 0x281a: 1251, 0x301a: 1251, // Serbian and Bosnian in Cyrillic
}

// languagePages maps a primary language to its page.
var languagePages = map[int]Page{
	0x01: 1256, 0x20: 1256, 0x29: 1256, // Arabic, Urdu, Persian
	0x02: 1251, 0x19: 1251, 0x22: 1251, // Bulgarian, Russian, Ukrainian
	0x23: 1251, 0x2f: 1251, 0x3f: 1251, // Belarusian, Macedonian, Kazakh
	0x05: 1250, 0x0e: 1250, 0x15: 1250, 0x18: 1250, // Czech, Hungarian, Polish, Romanian
	0x1a: 1250, 0x1b: 1250, 0x1c: 1250, 0x24: 1250, // Croatian, Slovak, Albanian, Slovenian
	0x25: 1257, 0x26: 1257, 0x27: 1257, // Estonian, Latvian, Lithuanian
	0x08: 1253, 0x0d: 1255, 0x1f: 1254, // Greek, Hebrew, Turkish
	0x04: 950, 0x11: 932, 0x12: 949, // Chinese, Japanese, Korean
	0x1e: 874, 0x2a: 1258, // Thai, Vietnamese
}

// OfLanguage returns the page of a Windows language identifier. It is Unknown
// for western languages, which programs also write when they were told none.
func OfLanguage(id int) Page { return cmp.Or(localePages[id&0xffff], languagePages[id&0x3ff]) }

// IsDoubleByte reports whether p is one of the pages of East Asian fonts.
func (p Page) IsDoubleByte() bool { return p == 932 || p == 936 || p == 949 || p == 950 }

var windowsPages = map[Page]Page{
	28591: Western, 28605: Western, 28592: 1250, 28594: 1257, 28603: 1257, 28599: 1254, // Latin
	20866: 1251, 21866: 1251, 28595: 1251, // Cyrillic
	28596: 1256, 28597: 1253, 28598: 1255, 38598: 1255, // Arabic, Greek, Hebrew
	20932: 932, 50220: 932, 50221: 932, 50222: 932, 51932: 932, // Japanese
	UTF8: Unknown, UTF16: Unknown,
}

// Windows returns the page in which Windows keeps text that was mailed in p.
func (p Page) Windows() Page {
	if page, ok := windowsPages[p]; ok {
		return page
	}
	return p
}
