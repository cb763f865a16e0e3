package show

import (
	"testing"
	"time"
)

func TestJSONKeepsNamesDistinct(t *testing.T) {
	type inner struct{ Name string }
	type outer struct {
		inner
		Names  []string
		None   []string
		By     map[string]*inner
		Any    any
		At     time.Time
		hidden string
	}
	v := &outer{inner{"caf\xe9"}, []string{"caf\xe8", "é\n\ufffd"}, nil, map[string]*inner{"\xff": {"\xfe"}}, inner{"\x80"}, time.Unix(0, 0).UTC(), "\xff"}
	got, err := JSON(v, true)
	want := `{"Name":"caf\\xe9","Names":["caf\\xe8","é\n` + "\ufffd" + `"],"None":null,"By":{"\\xff":{"Name":"\\xfe"}},"Any":{"Name":"\\x80"},"At":"1970-01-01T00:00:00Z"}`
	if string(got) != want || err != nil {
		t.Errorf("got %s, %v\nwant %s", got, err, want)
	}
	if v.Name != "caf\xe9" || v.Names[0] != "caf\xe8" || v.By["\xff"].Name != "\xfe" {
		t.Errorf("the value was changed to %+v", v)
	}
}

func TestTextIsTheSameForEachSpelling(t *testing.T) {
	raw, want := "a\x1b\n\xe9\u202eé", `a\x1b\n\xe9\u202eé`
	for _, s := range []string{raw, UTF8(raw), Text(raw)} {
		if Text(s) != want {
			t.Errorf("%q is shown as %s, want %s", s, Text(s), want)
		}
	}
}
