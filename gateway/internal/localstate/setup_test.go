package localstate

import (
	"path/filepath"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway/internal/config"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keyring"
)

func TestRecoveryOntoAnotherNetworkDropsTheOldOne(t *testing.T) {
	dir := t.TempDir()
	join := func(name string) string { return filepath.Join(dir, name) }
	previous := config.Location{Fabric: join("a"), Peers: join("b"), Wallet: join("ann"), PKCS11: join("library"), Channel: "one", Chaincode: "v", Store: join("store")}
	if err := config.WriteLocation(dir, previous); err != nil {
		t.Fatal(err)
	}
	s, err := Recover(t.Context(), dir, keyring.ImportedKey{}, config.Location{Fabric: join("new")})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Release()
	if expected := (config.Location{Fabric: join("new"), Store: join("store")}); s.Location != expected {
		t.Errorf("the location is %+v, expected %+v", s.Location, expected)
	}
}
