package web

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/internal/compat"
)

// A witness notes the statuses of replies, and the shapes of their JSON.
type witness struct {
	*site
	offer compat.Offer
}

func (w *witness) note(state string, replies ...response) {
	w.t.Helper()
	for _, reply := range replies {
		source := fmt.Sprintf("%s %s (%s) %d", reply.Request.Method, reply.Request.URL.Path, state, reply.StatusCode)
		if reply.Header.Get("Content-Type") == "application/json" {
			w.offer.AddJSON(w.t, source, reply.body)
		} else {
			w.offer.Add("%s", source)
		}
	}
}

func (w *witness) get(state string, paths ...string) {
	w.t.Helper()
	for _, path := range paths {
		w.note(state, w.call(http.MethodGet, path))
	}
}

// The collections go through states that bring out the optional fields.
func TestRepliesAreCompatible(t *testing.T) {
	t.Parallel()
	w := &witness{site: start(t, setup{settings: gateway.Settings{MaxKeywords: 50}})}
	w.searchAndDamage()
	w.site = start(t, setup{})
	w.arrange()
	w.site = startInFormat1(t)
	w.note("format 1", w.call(http.MethodGet, api("status")), w.post("documents/trash", "name", "page.html"))

	routes := newService(nil, Config{}).routes
	for _, route := range routes[:len(routes)-len(assetRoutes())] {
		w.offer.Require(t, route.method+" "+route.path+" ", ") 20")
	}
	w.offer.Check(t, "routes-json")
}

func (w *witness) searchAndDamage() {
	w.get("empty", "/healthz", "/metrics", api("status"), api("log"), api("documents"), api("search", "q", "zebra"), api("document", "name", "a.txt"))

	w.note("new", w.put("a.txt", "A secure protocol."))
	w.note("unchanged", w.put("a.txt", "A secure protocol."))
	w.note("no text", w.put("b.bin", binary(100)))
	w.add(fileOf("c.txt", "A secure draft."))
	w.note("in use", w.call(http.MethodPost, api("document/tags", "name", "a.txt", "tag", "urgent", "tag", "old")))
	w.note("in use", w.call(http.MethodDelete, api("document/tags", "name", "a.txt", "tag", "old")))
	w.note("in use", w.call(http.MethodDelete, api("document", "name", "b.bin")))
	w.get("in use", api("search", "q", "the secrue -draft", "record", "true", "proof", "true"), api("status"), api("log"), api("documents"),
		api("document", "name", "a.txt"), api("document/text", "name", "a.txt"), api("document/content", "name", "a.txt"))
	w.get("no query", api("search"))

	w.alterCiphertexts()
	w.get("damaged", api("search", "q", "secure"), api("document/content", "name", "a.txt"))

	for state, err := range map[string]error{
		"a peer lies": &gateway.VerificationError{Reason: "a result was dropped", Peer: "peer0"},
		"an old copy": fmt.Errorf("%w: %w", gateway.ErrOutOfStep, &gateway.VerificationError{Reason: "rolled back"}),
	} {
		reply := httptest.NewRecorder()
		newReply(reply, 0).fail(convertToFailure(err))
		w.offer.AddJSON(w.t, fmt.Sprintf("any route (%s) %d", state, reply.Code), reply.Body.Bytes())
	}
	for line := range strings.Lines(string(w.call(http.MethodGet, "/metrics").body)) {
		if metric, ok := strings.CutPrefix(strings.TrimSpace(line), "# TYPE "); ok {
			w.offer.Add("GET /metrics has %s", metric)
		}
	}
}

func (w *witness) arrange() {
	const plan = "team/plan.txt"
	file := fileOf(plan, "Plan\n\nA secure protocol, in draft.")
	file.Modified, file.Mode = time.Unix(1e9, 0), 0o640
	w.add(file)
	w.note("some fail", w.sendForm(formOf("file", "team/old/copy.txt", "A secure copy.", "new", plan, "taken", "file", "team/data.bin", binary(100))))
	w.note("with all fields", w.post("document/details", "name", plan), w.post("document/details", "name", "team/data.bin"))
	w.put(plan, "Plan\n\nA secure protocol, as it was agreed.")
	check(w.t, w.collection.Grant(w.t.Context(), "local/ann", gateway.Reader))
	w.note("arranged",
		w.post("document/tag", "name", plan, "tag", "urgent", "tag", "old"), w.post("document/untag", "name", plan, "tag", "old"),
		w.post("documents/tag", "name", "team/", "add", "work"), w.post("folder", "name", "team"), w.post("completions", "q", "sec"),
		w.post("search", "q", "secrue in:team", "facets", "true", "sort", "date"), w.post("document/text", "name", plan),
		w.post("document/details", "name", plan), w.post("document/download", "name", plan, "version", "1"),
		w.post("document/revert", "name", plan, "version", "1"), w.post("documents/move", "name", "team/old/", "to", "archive/"),
		w.call(http.MethodGet, api("log", "names", "3")))
	w.note("private", w.post("search", "q", "secrue", "private", "true", "proof", "true"), w.post("search", "q", `"secure protocol"`, "private", "true"))
	w.note("name taken", w.post("documents/move", "name", "team/data.bin", "to", plan))

	conditional := func(method, header, value string) response {
		request := w.request(method, api("document/content", "name", plan), nil)
		request.Header.Set(header, value)
		return w.send(request)
	}
	tag := w.call(http.MethodGet, api("document", "name", plan)).Header.Get("ETag")
	w.note("conditional", conditional(http.MethodGet, "If-None-Match", tag), conditional(http.MethodPut, "If-None-Match", "*"))

	w.note("trashed", w.post("documents/trash", "name", "team/"), w.post("folder", "name", "team", "trash", "true"),
		w.post("documents/restore", "name", plan), w.post("documents/erase", "name", "team/", "documents", "9"),
		w.post("documents/erase", "name", "team/", "documents", "1"))
}
