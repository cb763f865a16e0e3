package web

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/verifuzzy/verifuzzy/internal/compat"
)

func TestRoutesAreCompatible(t *testing.T) {
	t.Parallel()
	var offer compat.Offer
	for _, r := range newService(nil, Config{}).routes {
		if strings.HasPrefix(r.path, "/page/") {
			continue // only the page asks for its own files
		}
		name := r.method + " " + r.path
		offer.Add("%s", name)
		if r.public {
			offer.Add("%s needs no token", name)
		}
		for _, parameter := range r.parameters {
			offer.Add("%s %s%s", name, map[bool]string{false: "?", true: "form:"}[r.form], parameter)
		}
	}
	for path, item := range strictSpec().Paths.Map() {
		for method, operation := range item.Operations() {
			offerOperation(&offer, method+" "+path, slices.Concat(item.Parameters, operation.Parameters), operation)
		}
	}
	for _, c := range strictSpec().Components.Schemas["Error"].Value.Properties["code"].Value.Enum {
		offer.Add("failure %s has status %d", c, httpStatuses[code(c.(string))])
	}
	for _, c := range []code{
		codeInvalid, codeToken, codeHost, codeOrigin, codeDenied, codeNotFound, codeMethod, codeConflict, codeTooLarge, codeUnverified, codeUnavailable,
		codeRekeyed, codeUnknown, codeTimeout, codeInternal, codeMisconfigured, codePrecondition, codeOlderFormat, codeNeedsDocuments, codeExists,
	} {
		offer.Require(t, fmt.Sprintf("failure %s ", c))
	}
	offer.Check(t, "routes")
}

// offerOperation adds what openapi.yaml says that a route takes and gives. Every other
// test holds the service to that file.
func offerOperation(offer *compat.Offer, route string, parameters openapi3.Parameters, operation *openapi3.Operation) {
	for _, p := range parameters {
		offerParameter(offer, route+map[string]string{"query": " ?", "header": " header:"}[p.Value.In]+p.Value.Name, p.Value.Schema.Value, p.Value.Required)
	}
	if body := operation.RequestBody; body != nil {
		for kind, content := range body.Value.Content {
			offer.Add("%s takes %s", route, kind)
			for name, field := range content.Schema.Value.Properties {
				offerParameter(offer, route+" form:"+name, field.Value, slices.Contains(content.Schema.Value.Required, name))
			}
		}
	}
	for status, response := range operation.Responses.Map() {
		for name := range response.Value.Headers {
			offer.Add("%s %s has the header %s", route, status, name)
		}
	}
}

func offerParameter(offer *compat.Offer, name string, schema *openapi3.Schema, required bool) {
	offer.Add("%s has type %s", name, strings.Join(schema.Type.Slice(), " or "))
	if !required {
		offer.Add("%s is optional", name)
	}
	if schema.Default != nil {
		offer.Add("%s defaults to %s", name, must(json.Marshal(schema.Default)))
	}
	for _, value := range schema.Enum {
		offer.Add("%s may be %v", name, value)
	}
}
