package show

import (
	jsonv1 "encoding/json"
	"encoding/json/jsontext"
	"encoding/json/v2"
)

var jsonOptions = json.JoinOptions(jsonv1.DefaultOptionsV1(), json.WithMarshalers(json.MarshalToFunc(
	func(encoder *jsontext.Encoder, s string) error { return encoder.WriteToken(jsontext.String(UTF8(s))) },
)))

// JSON encodes v as encoding/json does, with every string passed through UTF8.
// By default each invalid byte becomes U+FFFD, so that two names become one.
func JSON(v any, escapeHTML bool) ([]byte, error) {
	return json.Marshal(v, jsonOptions, jsontext.EscapeForHTML(escapeHTML))
}
