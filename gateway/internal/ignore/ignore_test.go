package ignore

import (
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

// assertExcluded takes paths with spaces between them. That of a directory ends with a slash, and · is a space.
func assertExcluded(t *testing.T, rules Rules, paths string, expected bool) {
	t.Helper()
	for path := range strings.FieldsSeq(paths) {
		name, isDirectory := strings.CutSuffix(strings.ReplaceAll(path, "·", " "), "/")
		if out := (&filter{files: rules}).findExclusion(name, isDirectory).Pattern != ""; out != expected {
			t.Errorf("%s is left out: %v", path, out)
		}
	}
}

func TestPatterns(t *testing.T) {
	for _, c := range []struct{ below, file, out, in string }{
		{"", "*.tmp", "a.tmp d/e/.tmp d.tmp/ \xff.tmp", "a.tmpl a.TMP"},
		{"", "build/", "build/ d/build/", "build"},
		{"", "/top\nd/*.log", "top top/ d/a.log", "d/top d/e/a.log x/d/a.log"},
		{"", "**/cache\na/**/z\nall/**", "cache x/y/cache a/z a/b/c/z all/x all/x/y", "all/ b/a/z"},
		{"", "*.log\n!keep.log", "a.log", "keep.log d/keep.log"},
		{"", "# note\n\n\\#x\n\\!y\nz  \nw\\ ", "#x !y z w·", "#·note y z· w"},
		{"", "a\t\n  b\nc\u00a0\nd\\e\nf\\*.tmp\n  # g", "a b ··b c d/e f/x.tmp", "e g #·g"},
		{"", "{a,b}\nv[0-9]\nn[!a]\nd[[:digit:]]\nq?", "{a,b} v1 nb d7 qé", "a vx na dx q"},
		{"", "cafe\u0301\nf\u00fcr", "caf\u00e9 fu\u0308r", "cafe"},
		{"sub/", "/a\nb", "sub/a sub/x/b", "a b sub/x/a subs/b"},
		{"", "\ufeffa\r\nb\rc", "a b c", ""},
	} {
		t.Run(c.file, func(t *testing.T) {
			rules, err := parseFile([]byte(c.file))
			if err != nil {
				t.Fatal(err)
			} else if c.below != "" {
				rules = Rules(nil).appendBelow(c.below, "a file", rules)
			}
			assertExcluded(t, rules, c.out, true)
			assertExcluded(t, rules, c.in, false)
		})
	}
}

func TestDefaultsGiveWayToAFile(t *testing.T) {
	assertExcluded(t, defaultRules, ".git/ d/.git .svn/ d/.DS_Store Thumbs.db ~$plan.docx .~lock.plan.odt#", true)
	file, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes([]byte("!Thumbs.db\r\n"))
	rules, err := parseFile(file)
	if err != nil {
		t.Fatal(err)
	}
	assertExcluded(t, slices.Concat(defaultRules, rules), "Thumbs.db .gitignore CVS", false)
}

func TestTypedPatternsMayStartWithTheFolder(t *testing.T) {
	rules, err := CompilePatterns([]string{"./a", "team/b/", "/srv/team/c", "#d"}, "/srv/team", "team")
	if err != nil {
		t.Fatal(err)
	}
	assertExcluded(t, rules, "a b/ team/b/ c x/#d", true)
	assertExcluded(t, rules, "x/a b x/c", false)
}

func TestBadPatternsAreRefused(t *testing.T) {
	for _, line := range []string{"[a", `a\`, "/", "!", "f\xfcr", "a\x00b\x00", "[[:punct:]]"} {
		if _, err := parseFile([]byte("fine\n" + line)); err == nil || !strings.Contains(err.Error(), "line 2") {
			t.Errorf("%q: %v", line, err)
		}
	}
}

func FuzzWith(f *testing.F) {
	f.Add([]byte("*.tmp\n!a/**/[b-c]\\ \n"), "a/x/b ")
	f.Fuzz(func(t *testing.T, file []byte, name string) {
		if rules, err := parseFile(file); err == nil && len(file) < 64 {
			rules = slices.Concat(defaultRules, rules)
			if (&filter{files: rules}).findExclusion(name, false).Pattern != "" && rules.findRule(name, false) == nil {
				t.Error("no rule leaves it out")
			}
		}
	})
}
