package gateway_test

import (
	"testing"

	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

func TestMain(m *testing.M) { RunTests(m) }
