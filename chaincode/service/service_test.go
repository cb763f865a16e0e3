package service

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hyperledger/fabric-chaincode-go/v2/shim"
	"github.com/hyperledger/fabric-protos-go-apiv2/peer"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

type eventStub struct {
	shim.ChaincodeStubInterface
	transient map[string][]byte
	event     string
}

func (s *eventStub) GetTransient() (map[string][]byte, error) { return s.transient, nil }

func (s *eventStub) SetEvent(name string, payload []byte) error {
	s.event = name + "=" + string(payload)
	return nil
}

type answering struct {
	shim.Chaincode
	response *peer.Response
}

func (a answering) Invoke(shim.ChaincodeStubInterface) *peer.Response { return a.response }

func TestResultIsAnEventOnlyIfAskedFor(t *testing.T) {
	asked, found := map[string][]byte{wire.KeyAsEvent: {1}}, shim.Success([]byte("found"))
	for _, test := range []struct {
		transient      map[string][]byte
		response       *peer.Response
		payload, event string
	}{{nil, found, "found", ""}, {asked, found, "", "event=found"}, {asked, shim.Error("denied"), "", ""}} {
		stub := &eventStub{transient: test.transient}
		got := eventResults{answering{response: test.response}}.Invoke(stub)
		if got.GetStatus() != test.response.GetStatus() || got.GetMessage() != test.response.GetMessage() || string(got.GetPayload()) != test.payload || stub.event != test.event {
			t.Errorf("%v becomes %v, with the event %q", test.response, got, stub.event)
		}
	}
}

func TestHalfOfTLSIsRefused(t *testing.T) {
	empty := filepath.Join(t.TempDir(), "empty")
	if err := os.WriteFile(empty, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	variables := []string{"CHAINCODE_TLS_KEY", "CHAINCODE_TLS_CERT", "CHAINCODE_TLS_CLIENT_CA"}
	for _, variable := range variables {
		t.Setenv(variable, "")
	}
	if config, err := loadTLSConfig(); config != nil || err != nil {
		t.Errorf("with no files there is %v, %v", config, err)
	}
	for _, variable := range variables {
		t.Setenv(variable, empty)
		if _, err := loadTLSConfig(); err == nil || !strings.Contains(err.Error(), "a certificate and its key") {
			t.Errorf("with only %s: %v", variable, err)
		}
		t.Setenv(variable, "")
	}
}

func TestOversizedTLSFileIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "key.pem")
	if err := os.WriteFile(path, make([]byte, maxTLSFileSize+1), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("CHAINCODE_TLS_KEY", path)
	if _, err := loadTLSConfig(); err == nil || !strings.Contains(err.Error(), "key.pem, which exceeds the limit of 8 MiB") {
		t.Errorf("got %v", err)
	}
}
