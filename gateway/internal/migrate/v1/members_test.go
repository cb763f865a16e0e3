package v1_test

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hyperledger/fabric-chaincode-go/v2/shim"
	"github.com/hyperledger/fabric-protos-go-apiv2/peer"
	bolt "go.etcd.io/bbolt"

	"github.com/verifuzzy/verifuzzy/chaincode/contract"
	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
	"github.com/verifuzzy/verifuzzy/gateway/ledger/fabric"
)

// An importingChaincode is the product's, with a function that writes the state which an old
// chaincode left. No other call can create a format 1 collection.
type importingChaincode struct {
	shim.Chaincode
	state map[string][]byte
}

const importFunction = "Import"

func (c importingChaincode) Invoke(stub shim.ChaincodeStubInterface) *peer.Response {
	if function, _ := stub.GetFunctionAndParameters(); function != importFunction {
		return c.Chaincode.Invoke(stub)
	}
	for key, value := range c.state {
		if err := stub.PutState(key, value); err != nil {
			return shim.Error(err.Error())
		}
	}
	return shim.Success(nil)
}

// importToFabric copies an embedded ledger's state to the network, with Fabric identities for
// the members a to d, and returns the backend that reaches it.
func importToFabric(t *testing.T, ledgerPath string) Backend {
	const name = "imported"
	network, identities := Network.Get(t), &Member{T: t, Backend: Fabric}
	chaincode := importingChaincode{contract.NewWithCache(contract.DefaultCacheSize), map[string][]byte{}}
	db := Must(bolt.Open(ledgerPath, 0o600, &bolt.Options{ReadOnly: true}))
	Must(0, db.View(func(tx *bolt.Tx) error {
		return tx.Bucket([]byte("verifuzzy-state-1")).ForEach(func(key, value []byte) error {
			for index := 0; index < 4 && strings.HasSuffix(string(key), "/members"); index++ {
				value = bytes.Replace(value, []byte("local/"+Embedded(t, index).Identity), []byte(identities.GetIdentity(index)), 1)
			}
			chaincode.state[string(key)] = bytes.Clone(value[8:]) // without its version
			return nil
		})
	}))
	Must(0, db.Close())
	importer := Must(fabric.Open(network.DeployBeside(t, name, chaincode)))
	Must(importer.Submit(t.Context(), ledger.Call{Function: importFunction}))
	Must(0, importer.Close())
	return func(t *testing.T, member int) gateway.Location {
		original := Fabric(t, member).Fabric
		profile := filepath.Join(filepath.Dir(original), name+"-"+filepath.Base(original))
		Must(0, os.WriteFile(profile, bytes.Replace(Must(os.ReadFile(original)), []byte("chaincode: verifuzzy"), []byte("chaincode: "+name), 1), 0o600))
		return gateway.Location{Fabric: profile}
	}
}

func TestUpgradeNeedsNoMemberToJoinAgain(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		shared := CopyDir(t, filepath.Join(fixtureDir, "heads"))
		ledgerPath := filepath.Join(shared, "ledger.db")
		if backend(t, 0).Fabric != "" {
			backend = importToFabric(t, ledgerPath)
		}
		// The fixture "small" is the same collection, so its home has an older pin.
		openMember := func(fixture string, index int) *Member {
			location := backend(t, index)
			if location.Store = filepath.Join(shared, "store"); location.Fabric == "" {
				location.Ledger = ledgerPath
			}
			return openMemberHome(t, fixture, location)
		}
		owner, running, reader := openMember("heads", 0), openMember("heads", 1), openMember("small", 3)
		assertFormat1(running)
		owner.NoError(tryUpgrade(owner))

		closed := openMember("small", 2)
		for _, m := range []*Member{owner, running, closed, reader} {
			assertConverted(m, "heads")
		}
		running.MustAdd(Texts{"b": "fresh"})
		closed.MustAdd(Texts{"c": "fresh", "page.html": "fresh"})
		reader.AssertFinds("fresh", "b", "c", "page.html")
		AssertErrorIs(t, reader.TryAdd(Texts{"d": "fresh"}), gateway.ErrDenied)
		running.NoError(running.Compact(running.Ctx))
		owner.AssertFinds("fresh urgent", "page.html")
		owner.AssertNoFaults()
	})
}

func TestOldKeyFileJoinsAfterTheUpgrade(t *testing.T) {
	m := openFixture(t, "small")
	settings := gateway.JoinSettings{Location: gateway.Location{Identity: "b", Ledger: m.GetLedgerPath(), Store: getStoreDir(m)}}
	home := t.TempDir()
	join := func(opts ...gateway.Option) (*gateway.Collection, error) {
		return gateway.Join(m.Ctx, home, bytes.NewReader(readFixtureKey("small")), settings, opts...)
	}
	AssertErrorContains(t, getError(join()), gateway.ErrOlderFormat, "upgrade")
	m.NoError(tryUpgrade(m))
	Connect(t, Embedded, home, join).MustAdd(Texts{"b": "fresh"})
	m.AssertFinds("fresh", "b")

	// Every holder of that key file has the write key.
	exportErr := m.ExportKeyFor(m.Ctx, new(bytes.Buffer), gateway.ExportOptions{Reader: true}, AgeIdentity.Recipient())
	if exportErr == nil || !strings.Contains(exportErr.Error(), "rekey") {
		t.Errorf("the export of a reader's key: %v", exportErr)
	}
}
