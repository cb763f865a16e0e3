package plain_test

import (
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/extracttest"
)

var jsonSamples = []extracttest.Sample{
	{"escapes", "a.json", `{"a":"one\ntwo\tcaf\u00e9 \ud83d\ude00 a\/b C:\\new"}`, `{"a":"one two café 😀 a/b C:\new"}`, ""},
	{"lines by content", "log", "{\"a\":\"x\\ny\"}\n{\"a\":\"\\u044f\"}", `{"a":"x y"} {"a":"я"}`, ""},
	{"bad escapes", "a.json", `["\q \u12 \ud83d", "\`, "[\"\\q \\u12 \ufffd\", \"\\", ""},
}

func TestJSON(t *testing.T) { extracttest.Check(t, extract.New(""), jsonSamples) }

func FuzzJSON(f *testing.F) { extracttest.Fuzz(f, jsonSamples) }
