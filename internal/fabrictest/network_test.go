//go:build unix

package fabrictest

import (
	"errors"
	"fmt"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/hyperledger/fabric-gateway/pkg/client"
	"github.com/hyperledger/fabric-protos-go-apiv2/peer"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// notesEditions builds testdata/notes. The function it returns gives the
// setting that selects an executable of that edition.
func notesEditions(t *testing.T) func(edition string) string {
	dir := t.TempDir()
	notes := filepath.Join(dir, "notes")
	command(t, ".", nil, "go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", notes, "./testdata/notes")
	return func(edition string) string {
		path := filepath.Join(dir, edition)
		writeFile(t, path, fmt.Sprintf("#!/bin/sh\nNOTES_EDITION=%s exec '%s'\n", edition, notes))
		return "VERIFUZZY_CHAINCODE_BIN=" + path
	}
}

// The steps share one network, and each leaves it whole for the next.
func TestNetwork(t *testing.T) {
	needFabric(t)
	edition := notesEditions(t)
	n := reserved(t)
	output := succeeds(t, n, []string{edition("first"), "VERIFUZZY_NETWORK_USERS=2"}, "up")
	wantText(t, output, "verifuzzy init --fabric", "org1.yaml")

	// Nothing here is retried: when a script returns, the network must be ready.
	submit := func(t *testing.T, org, user int, key, value string) {
		t.Helper()
		_, err := connect(t, n.Profile(org, user)).SubmitTransaction("Put", key, value)
		must(t, err)
	}
	wantData := func(t *testing.T) {
		t.Helper()
		wantAnswer(t, connect(t, n.Profile(1, 1)), "Org1MSP", "kept", "Get", "note")
		wantAnswer(t, connect(t, n.Profile(2, 1)), "Org2MSP", "kept", "Get", "note")
	}
	submit(t, 1, 1, "note", "kept")
	submit(t, 2, 2, "other", "user")

	t.Run("one endorsement is not enough", func(t *testing.T) {
		_, err := connect(t, n.Profile(1, 1)).Submit("Put",
			client.WithArguments("note", "lost"), client.WithEndorsingOrganizations("Org1MSP"))
		var refusal *client.CommitError
		if !errors.As(err, &refusal) || refusal.Code != peer.TxValidationCode_ENDORSEMENT_POLICY_FAILURE {
			t.Fatalf("got %v, want an endorsement policy failure", err)
		}
		wantData(t)
	})

	t.Run("deploy keeps data", func(t *testing.T) {
		wantText(t, succeeds(t, n, []string{edition("second")}, "deploy"), "sequence 2")
		c := connect(t, n.Profile(1, 1))
		wantAnswer(t, c, "Org1MSP", "second", "Edition")
		wantAnswer(t, c, "Org2MSP", "second", "Edition")
		wantData(t)
	})

	t.Run("one service is replaced", func(t *testing.T) {
		must(t, n.StartNode("chaincode2", edition("liar")))
		c := connect(t, n.Profile(1, 1))
		wantAnswer(t, c, "Org1MSP", "second", "Edition")
		wantAnswer(t, c, "Org2MSP", "liar", "Edition")

		must(t, n.StopNode("chaincode2"))
		must(t, n.StartNode("chaincode2"))
		wantAnswer(t, c, "Org2MSP", "second", "Edition")
	})

	for _, node := range []string{"orderer", "peer2"} {
		t.Run(node+" restarts", func(t *testing.T) {
			must(t, n.StopNode(node))
			wantText(t, fails(t, n, nil, "status"), "stopped")
			if _, err := connect(t, n.Profile(1, 1)).SubmitTransaction("Put", "note", "lost"); err == nil {
				t.Fatalf("a transaction committed without %s", node)
			}
			must(t, n.StartNode(node))
			submit(t, 1, 1, node, "back")
			wantData(t)
		})
	}

	t.Run("up leaves a running network alone", func(t *testing.T) {
		before := succeeds(t, n, nil, "status")
		wantText(t, succeeds(t, n, nil, "up"), "already running")
		wantText(t, fails(t, n, []string{"VERIFUZZY_NETWORK_PORT=" + strconv.Itoa(n.ports.base+1)}, "up"), "was created on port")
		if after := succeeds(t, n, nil, "status"); after != before {
			t.Errorf("status was\n%s\nand is now\n%s", before, after)
		}
	})

	t.Run("up resumes with the data", func(t *testing.T) {
		succeeds(t, n, nil, "stop")
		wantPortsFree(t, n.ports.base)

		taken, err := listen(n.ports.base + 1)
		must(t, err)
		wantText(t, fails(t, n, nil, "up"), "in use")
		must(t, taken.Close())

		succeeds(t, n, []string{"VERIFUZZY_NETWORK_USERS=3"}, "up")
		submit(t, 2, 3, "new", "user")
		wantData(t)
	})

	t.Run("down deletes", func(t *testing.T) {
		succeeds(t, n, nil, "down")
		wantAbsent(t, n.Dir())
		wantPortsFree(t, n.ports.base)
	})
}

// TestPeerLaunched runs the product's chaincode in both modes.
func TestPeerLaunched(t *testing.T) {
	n := New(t, 1)
	wantPing := func() {
		t.Helper()
		c := connect(t, n.Profile(1, 1))
		wantAnswer(t, c, "Org1MSP", strconv.Itoa(wire.Format), "verify:Ping")
		wantAnswer(t, c, "Org2MSP", strconv.Itoa(wire.Format), "verify:Ping")
	}
	wantPing()

	wantText(t, succeeds(t, n, []string{"VERIFUZZY_CHAINCODE_MODE=peer"}, "deploy"), "sequence 2, in peer mode")
	for _, port := range []int{n.ports.base + 3, n.ports.base + 4} {
		listener, err := listen(port)
		if err != nil {
			t.Fatalf("a chaincode service is still running: %v", err)
		}
		must(t, listener.Close())
	}
	wantPing()
	wantText(t, fails(t, n, nil, "stop", "chaincode1"), "each peer launches its own")

	must(t, n.Close())
	wantAbsent(t, filepath.Dir(n.Dir()))
}
