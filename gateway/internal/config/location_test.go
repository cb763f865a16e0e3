package config

import (
	"os"
	"path/filepath"
	"testing"
)

func TestLocationInheritsFabricFields(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	previous := Location{Fabric: "a", Peers: "b\nc", Wallet: "ann", PKCS11: "library", Channel: "one", Chaincode: "v", Store: "store"}
	for chosen, expected := range map[Location]Location{
		{}:               previous,
		{Peers: "d"}:     {Fabric: "a", Peers: "d", Wallet: "ann", PKCS11: "library", Channel: "one", Chaincode: "v", Store: "store"},
		{Wallet: "bob"}:  {Fabric: "a", Peers: "b\nc", Wallet: "bob", Channel: "one", Chaincode: "v", Store: "store"},
		{Fabric: "b"}:    {Fabric: "b", Channel: "one", Chaincode: "v", Store: "store"},
		{Ledger: "file"}: {Ledger: "file", Identity: "owner", Store: "store"},
	} {
		if got, err := chosen.WithDefaults(previous.resolvePaths(dir), dir); err != nil || got != expected.resolvePaths(dir) {
			t.Errorf("with %+v: got %+v, %v", chosen, got, err)
		}
	}

	if err := WriteLocation(dir, previous.resolvePaths(dir)); err != nil {
		t.Fatal(err)
	}
	moved := filepath.Join(t.TempDir(), "moved")
	if err := os.CopyFS(moved, os.DirFS(dir)); err != nil {
		t.Fatal(err)
	}
	if got, err := ReadLocation(moved); err != nil || got != previous.resolvePaths(moved) {
		t.Errorf("a home that moved with its files has %+v, %v", got, err)
	}
}
