package layout

import (
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// layers orders the gateway's internal packages. Each may import only those of
// earlier layers. A package that is not listed belongs to the directory above it.
var layers = [][]string{
	{"analysis/unicode15", "compression", "extract", "fsutil", "ignore", "index/parallel", "keys", "report", "spelling/dictionary"},
	{"analysis/language"},
	{"analysis/tokenizer"},
	{"document", "fuzzy"},
	{"index/format", "query"},
	{"errkind", "highlight", "index/reader", "query/filter", "query/parser", "rank"},
	{"config", "facet", "index/builder", "ledgerclient", "objectstore", "spelling", "tags"},
	{"keyring", "query/planner"},
	{"localstate"},
	{"maintenance/reencrypt", "pir", "snapshot"},
	{"commit", "ingest", "maintenance/orphan", "search"},
	{"edit", "maintenance/admin", "maintenance/backup", "maintenance/check", "maintenance/compact", "maintenance/recovery"},
	{"dirsync", "maintenance/rekey"},
	{"migrate/v1"},
}

// listImports returns what each package below a directory imports from this module, except
// those that have only tests.
func listImports(t *testing.T, directory string) map[string][]string {
	t.Helper()
	out, err := exec.Command("go", "list", "-f", `{{if .GoFiles}}{{.ImportPath}} {{join .Imports " "}}{{end}}`, module+directory+"/...").Output()
	if err != nil {
		t.Fatal(err)
	}
	all := map[string][]string{}
	for line := range strings.Lines(string(out)) {
		var own []string
		for path := range strings.FieldsSeq(line) {
			if path, ours := strings.CutPrefix(path, module); ours {
				own = append(own, path)
			}
		}
		all[own[0]] = own[1:]
	}
	return all
}

// findLayer returns the entry of layers that an import path belongs to, and the index of its
// layer, or -1.
func findLayer(importPath string) (name string, index int) {
	for name, ok := strings.CutPrefix(importPath, "gateway/internal/"); ok && name != "."; name = path.Dir(name) {
		if index = slices.IndexFunc(layers, func(layer []string) bool { return slices.Contains(layer, name) }); index >= 0 {
			return name, index
		}
	}
	return "", -1
}

func TestGatewayPackagesKeepTheirOrder(t *testing.T) {
	for importer, imported := range listImports(t, "gateway/internal") {
		name, layer := findLayer(importer)
		if importer == "gateway/internal/gatewaytest" {
			continue
		} else if layer < 0 {
			t.Errorf("%s has no layer", importer)
		}
		for _, other := range imported {
			switch otherName, otherLayer := findLayer(other); {
			case otherName != name && otherLayer >= layer:
				t.Errorf("%s imports %s, which is not below it", importer, other)
			case other == "gateway/store" && name != "objectstore":
				t.Errorf("%s imports the store, which only objectstore may touch", importer)
			case strings.HasSuffix(other, "/gatewaytest"):
				t.Errorf("%s imports the test harness", importer)
			}
		}
	}
}

// visitSources calls visit with the text of each file of a package,
// except its tests.
func visitSources(t *testing.T, pattern string, visit func(file, text string)) {
	t.Helper()
	out, err := exec.Command("go", "list", "-f", "{{range .GoFiles}}{{$.Dir}}\t{{.}}\n{{end}}", module+pattern).Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(out)) {
		if fields := strings.Split(strings.TrimSpace(line), "\t"); len(fields) == 2 {
			text, err := os.ReadFile(filepath.Join(fields[0], fields[1]))
			if err != nil {
				t.Fatal(err)
			}
			visit(fields[1], string(text))
		}
	}
}

func TestOnlyOneFileDeletesFromTheStore(t *testing.T) {
	var deleting []string
	visitSources(t, "gateway/internal/objectstore", func(file, text string) {
		if strings.Contains(text, "store.Delete(") {
			deleting = append(deleting, file)
		}
	})
	if !slices.Equal(deleting, []string{"delete.go"}) {
		t.Errorf("objects are deleted in %q", deleting)
	}
}

func TestCollectionStaysThin(t *testing.T) {
	var methods []string
	visitSources(t, "gateway", func(_, text string) {
		methods = append(methods, regexp.MustCompile(`(?m)^func \(\w+ \*Collection\) [a-z]\w*`).FindAllString(text, -1)...)
	})
	if len(methods) > 12 {
		t.Errorf("Collection has %d unexported methods: %q", len(methods), methods)
	}
}
