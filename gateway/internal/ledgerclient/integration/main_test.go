// These tests of the ledger client need a whole collection. They have a directory of their
// own because, beside its internal tests, go test would recompile every package above it.
package integration_test

import (
	"testing"

	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

func TestMain(m *testing.M) { RunTests(m) }
