package web

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers/legacy"
)

// strictSpec is openapi.yaml with every object closed, so that a field which the
// service sends and the file omits is an error.
var strictSpec = sync.OnceValue(func() *openapi3.T {
	spec := must(openapi3.NewLoader().LoadFromData(must(assets.ReadFile("openapi.yaml"))))
	var closeAll func(*openapi3.SchemaRef)
	closeAll = func(ref *openapi3.SchemaRef) {
		if ref == nil {
			return
		}
		for _, property := range ref.Value.Properties {
			ref.Value.AdditionalProperties.Has = new(false)
			closeAll(property)
		}
		closeAll(ref.Value.Items)
	}
	for _, schema := range spec.Components.Schemas {
		closeAll(schema)
	}
	return spec
})

// conforms checks a response, and the parameters of a request that succeeded.
func conforms(r *http.Request, got *http.Response, body []byte) error {
	if r.Method == http.MethodHead {
		return nil
	}
	route, _, err := must(legacy.NewRouter(strictSpec())).FindRoute(r)
	if err != nil || route.Path != r.URL.Path {
		if got.StatusCode < http.StatusBadRequest {
			return nil // one of the page's files
		}
		var value any
		if err := json.Unmarshal(body, &value); err != nil {
			return err
		}
		return strictSpec().Components.Schemas["Failure"].Value.VisitJSON(value)
	}
	options := &openapi3filter.Options{
		AuthenticationFunc: openapi3filter.NoopAuthenticationFunc, ExcludeRequestBody: true, IncludeResponseStatus: true, SkipSettingDefaults: true,
	}
	input := &openapi3filter.RequestValidationInput{Request: r.Clone(context.Background()), Route: route, Options: options}
	input.Request.Body = nil
	if got.StatusCode < http.StatusBadRequest {
		if err := openapi3filter.ValidateRequest(context.Background(), input); err != nil {
			return err
		}
	}
	return openapi3filter.ValidateResponse(context.Background(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: input, Status: got.StatusCode, Header: got.Header, Body: io.NopCloser(bytes.NewReader(body)), Options: options,
	})
}

func TestOpenAPIListsEveryRouteAndParameter(t *testing.T) {
	t.Parallel()
	check(t, strictSpec().Validate(t.Context()))
	line := func(method, path string, public bool, parameters []string) string {
		access := map[bool]string{true: "public", false: "token"}[public]
		return strings.Join(append([]string{method, path, access}, slices.Sorted(slices.Values(parameters))...), " ")
	}
	var described, served []string
	for path, item := range strictSpec().Paths.Map() {
		for method, operation := range item.Operations() {
			var names []string
			for _, p := range slices.Concat(item.Parameters, operation.Parameters) {
				if p.Value.In == openapi3.ParameterInQuery {
					names = append(names, p.Value.Name)
				}
			}
			if body := operation.RequestBody; body != nil && body.Value.Content[formType] != nil {
				for name := range body.Value.Content[formType].Schema.Value.Properties {
					names = append(names, "form:"+name)
				}
			}
			described = append(described, line(method, path, operation.Security != nil && len(*operation.Security) == 0, names))
		}
	}
	routes := newService(nil, Config{}).routes
	for _, r := range routes[:len(routes)-len(assetRoutes())] {
		names := slices.Clone(r.parameters)
		for i := 0; r.form && i < len(names); i++ {
			names[i] = "form:" + names[i]
		}
		served = append(served, line(r.method, r.path, r.public, names))
	}
	slices.Sort(described)
	slices.Sort(served)
	if !slices.Equal(described, served) {
		t.Errorf("described:\n%s\nserved:\n%s", strings.Join(described, "\n"), strings.Join(served, "\n"))
	}
}

func TestConformanceCheckNoticesADeparture(t *testing.T) {
	t.Parallel()
	r := must(http.NewRequest("GET", "http://localhost"+api("document/text", "name", "a"), nil))
	got := &http.Response{StatusCode: http.StatusOK, Header: http.Header{"Content-Type": {"application/json"}}}
	for body, valid := range map[string]bool{
		`{"text":"","size":0,"truncated":false}`:           true,
		`{"text":"","size":0}`:                             false,
		`{"text":"","size":0,"truncated":false,"other":1}`: false,
	} {
		if err := conforms(r, got, []byte(body)); (err == nil) != valid {
			t.Errorf("%s: got %v", body, err)
		}
	}
}
