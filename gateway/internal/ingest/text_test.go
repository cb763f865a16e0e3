package ingest

import (
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
)

func TestFirstLineIsATitleIfItStandsAlone(t *testing.T) {
	for text, expected := range map[string]string{
		"A  title\n\nand a longer text":                "A title",
		"\ufeff\r\n A title\r\n \r\nand a longer text": "A title",
		"A title\r\rand a longer text\n":               "A title",
		"A title\r\nand a longer text":                 "",
		"A title\rand a\n\nlonger text":                "",
		"Title\r\n\r\na\r\nb\r\nc":                     "",
		"Dear all,\n\nhere is a longer text":           "",
		"":                                             "",
	} {
		if actual := deriveMetadata(extract.Result{Text: []byte(text)}).Title; actual != expected {
			t.Errorf("%q has the title %q, not %q", text, actual, expected)
		}
	}
}
