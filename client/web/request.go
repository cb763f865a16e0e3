package web

import (
	"cmp"
	"io"
	"maps"
	"mime"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway"
)

// A request reads its parameters, and keeps the first mistake among them in err.
type request struct {
	*http.Request
	route  route
	values url.Values
	err    error
}

// parseRequest refuses an unknown parameter, which is most likely a misspelt one.
func parseRequest(r *http.Request, to route) (_ *request, err error) {
	encoded, where, known := r.URL.RawQuery, "query string", to.parameters
	if to.form {
		where = "form"
		if encoded, err = readForm(r); err != nil {
			return nil, err
		}
	}
	values, err := url.ParseQuery(encoded)
	if err != nil {
		return nil, newFailure(codeInvalid, "the %s cannot be read: %v", where, err)
	}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if !slices.Contains(known, key) {
			return nil, newFailure(codeInvalid, "unknown parameter %.40q; this route takes %s", key, cmp.Or(strings.Join(known, ", "), "none"))
		}
	}
	return &request{Request: r, route: to, values: values}, nil
}

// Limits on a form: its bytes, and the names in it.
const (
	maxForm  = 4 << 20
	maxNames = 5000
)

const formType = "application/x-www-form-urlencoded"

func readForm(r *http.Request) (string, error) {
	if kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); r.URL.RawQuery != "" || kind != formType && r.ContentLength != 0 {
		return "", newFailure(codeInvalid, "this route's parameters go in the body, as %s", formType)
	}
	body, err := io.ReadAll(io.LimitReader(r.Body, maxForm+1))
	if err != nil {
		return "", newFailure(codeInvalid, "the form broke off: %v", err)
	} else if len(body) > maxForm {
		return "", newFailure(codeTooLarge, "the form is larger than the limit of %d bytes", maxForm)
	}
	return string(body), nil
}

func (r *request) reject(format string, args ...any) {
	if r.err == nil {
		r.err = newFailure(codeInvalid, format, args...)
	}
}

func (r *request) getOptional(key string) string {
	if len(r.values[key]) > 1 {
		r.reject("the parameter %s is given more than once", key)
	}
	return r.values.Get(key)
}

func (r *request) getRequired(key string) string {
	value := r.getOptional(key)
	if value == "" {
		r.reject("the parameter %s is missing or empty", key)
	}
	return value
}

func (r *request) parseName() string {
	name := r.getRequired("name")
	if len(name) > gateway.MaxNameLength {
		r.reject("the name has %d bytes, and the limit is %d", len(name), gateway.MaxNameLength)
	}
	return name
}

// parseNames returns those of documents and, with a final slash, of folders.
func (r *request) parseNames() []string {
	names := r.values["name"]
	if len(names) == 0 || len(names) > maxNames {
		r.reject("give the parameter name from 1 to %d times", maxNames)
	}
	if slices.ContainsFunc(names, func(name string) bool { return name == "" || len(name) > gateway.MaxNameLength }) {
		r.reject("a name has 1 to %d bytes", gateway.MaxNameLength)
	}
	return names
}

func (r *request) parseInt(key string, fallback, least, most int) int {
	if !r.values.Has(key) {
		return fallback
	}
	n, err := strconv.Atoi(r.getOptional(key))
	if err != nil || n < least || n > most {
		r.reject("%s is %.40q, not a whole number from %d to %d", key, r.values.Get(key), least, most)
	}
	return n
}

func (r *request) parseBool(key string, fallback bool) bool {
	if !r.values.Has(key) {
		return fallback
	}
	on, err := strconv.ParseBool(r.getOptional(key))
	if err != nil {
		r.reject("%s is %.40q, not true or false", key, r.values.Get(key))
	}
	return on
}

// maxCount bounds a limit or an offset, so that their sum fits any int.
const maxCount = 1_000_000_000

// A paging says which part of a longer list a response holds. A limit of 0 means all.
type paging struct {
	Offset int `json:"offset"`
	Limit  int `json:"limit"`
}

func (r *request) parsePaging(limit int) paging {
	return paging{Offset: r.parseInt("offset", 0, 0, maxCount), Limit: r.parseInt("limit", limit, 0, maxCount)}
}

// selectPage returns the part of a list that a paging asks for.
func selectPage[T any](all []T, page paging) []T {
	shown := all[min(page.Offset, len(all)):]
	if page.Limit > 0 {
		shown = shown[:min(page.Limit, len(shown))]
	}
	return shown
}
