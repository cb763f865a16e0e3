// Package layout tests the shape of the module.
package layout

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/verifuzzy/verifuzzy/"

// listDependencies returns what the packages that match pattern depend on, except the test harness.
func listDependencies(t *testing.T, pattern string) []string {
	t.Helper()
	out, err := exec.Command("go", "list", "-f", `{{if ne .Name "gatewaytest"}}{{join .Deps " "}}{{end}}`, module+pattern).Output()
	if err != nil {
		t.Fatal(err)
	}
	return strings.Fields(string(out))
}

func TestImportsRunOneWay(t *testing.T) {
	for layer, allowed := range map[string][]string{
		"chaincode": {"chaincode"},
		"gateway":   {"chaincode", "gateway"},
		"client":    {"chaincode", "gateway", "client", "docs", "internal/restore"},
	} {
		allowed = append(allowed, "internal/passphrase", "internal/show", "internal/smallfile", "internal/spool")
		for _, path := range listDependencies(t, layer+"/...") {
			own, ours := strings.CutPrefix(path, module)
			if top, _, _ := strings.Cut(own, "/"); ours && !slices.Contains(allowed, own) && !slices.Contains(allowed, top) {
				t.Errorf("%s depends on %s", layer, own)
			}
			// Linked beside its successor, this module makes the program panic at start.
			if strings.HasPrefix(path, "github.com/hyperledger/fabric-protos-go/") || strings.HasPrefix(path, "github.com/blevesearch/bleve") {
				t.Errorf("%s depends on %s", layer, path)
			}
		}
	}
}

func TestContractsUseNoClockOrRandomness(t *testing.T) {
	out, err := exec.Command("go", "list", "-f", `{{join .Imports " "}}`, module+"chaincode/contract", module+"chaincode/evbtree", module+"chaincode/internal/stripes", module+"chaincode/migrate", module+"chaincode/wire").Output()
	if err != nil {
		t.Fatal(err)
	}
	for path := range strings.FieldsSeq(string(out)) {
		if path == "time" || path == "os" || strings.Contains(path, "rand") {
			t.Errorf("the contracts import %s", path)
		}
	}
}
