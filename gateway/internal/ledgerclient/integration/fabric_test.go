package integration_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"math/big"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
	"github.com/verifuzzy/verifuzzy/internal/fabrictest"
)

func TestNodeKilledDuringAdd(t *testing.T) {
	n := Network.Get(t)
	for _, node := range []string{"peer1", "peer2", "orderer", "chaincode1"} {
		t.Run(node, func(t *testing.T) {
			// With a redundant node of the same kind, the network tolerates this one's failure.
			spare := n.Has(fabrictest.ThreeOrgs)
			if node == "orderer" {
				spare = n.Has(fabrictest.BFT)
			}
			m, docs := CreateCollection(t, Fabric, gateway.Settings{}), Texts{"first": "word"}
			m.MustAdd(docs)
			acknowledged := Texts{"first": "word"}
			var stopping sync.WaitGroup
			var once sync.Once
			var isStopped atomic.Bool
			m.Interceptor.SetHook(func(_ int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
				if call.Function == wire.FnCommit {
					once.Do(func() { stopping.Go(func() { isStopped.Store(n.StopNode(node) == nil) }) })
				}
				return next()
			})
			// Adds follow each other until the kill interrupts one, or one begins after it.
			for i := 0; ; i++ {
				after := isStopped.Load()
				name := fmt.Sprint("d", i)
				docs[name] = "word " + name
				_, err := m.Add(m.Ctx, MakeFiles(Texts{name: docs[name]})...)
				if _, isVerificationError := errors.AsType[*gateway.VerificationError](err); isVerificationError || i == 500 || after && spare != (err == nil) {
					t.Fatalf("add %d: %v", i, err)
				} else if err != nil {
					t.Log(err)
					break
				}
				if acknowledged[name] = docs[name]; after {
					break
				}
			}
			stopping.Wait()

			results := m.MustSearch("word", gateway.SearchOptions{})
			if v := results.Verdict; results.Total < len(acknowledged) || v.Independent != (spare || node == "orderer") || v.Independent == strings.Contains(v.Caveat, "only") {
				t.Errorf("with %s down: %d results, %+v", node, results.Total, v)
			}
			restartNode(m, node)
			for name := range acknowledged {
				m.NoError(m.Get(m.Ctx, name, io.Discard))
			}
			m.MustAdd(docs)
			m.AssertContents(docs)
			if total := m.MustSearch("word", gateway.SearchOptions{}).Total; total != len(docs) {
				t.Errorf("%d results for %d documents", total, len(docs))
			}
			m.AssertNoFaults()
		})
	}
}

func TestRenewedCertificateKeepsItsRole(t *testing.T) {
	m := CreateCollection(t, Fabric, gateway.Settings{})
	m.MustAdd(Texts{"a": "word"})
	path := Fabric(t, 0).Fabric
	dir, profile := filepath.Dir(path), string(Must(os.ReadFile(path)))
	find := func(pattern string) []byte {
		return Must(os.ReadFile(Must(filepath.Glob(filepath.Join(dir, "*", "peerOrganizations", "org1.example.com", pattern)))[0]))
	}
	ca := Must(tls.X509KeyPair(find("ca/*.pem"), find("ca/*_sk")))
	block, _ := pem.Decode(find("users/User1@*/msp/signcerts/*"))
	cert, key := Must(x509.ParseCertificate(block.Bytes)), Must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	cert.SerialNumber, cert.NotAfter = big.NewInt(2), cert.NotAfter.Add(-time.Hour)
	for field, block := range map[string]*pem.Block{
		"certificate": {Type: "CERTIFICATE", Bytes: Must(x509.CreateCertificate(rand.Reader, cert, ca.Leaf, key.Public(), ca.PrivateKey))},
		"key":         {Type: "PRIVATE KEY", Bytes: Must(x509.MarshalPKCS8PrivateKey(key))},
	} {
		m.NoError(os.WriteFile(filepath.Join(dir, "renewed-"+field), pem.EncodeToMemory(block), 0o600))
		profile = regexp.MustCompile(`(?m)^  `+field+`: .*$`).ReplaceAllString(profile, "  "+field+": renewed-"+field)
	}
	m.NoError(os.WriteFile(filepath.Join(dir, "renewed.yaml"), []byte(profile), 0o600))
	m.Backend = func(*testing.T, int) gateway.Location {
		return gateway.Location{Fabric: filepath.Join(dir, "renewed.yaml")}
	}
	renewed := m.JoinAs(0)
	renewed.NoError(renewed.Grant(m.Ctx, "a/b", gateway.Reader))
	renewed.AssertFinds("word", "a")
}

// restartNode starts node again, and waits until m can write again.
func restartNode(m *Member, node string, env ...string) {
	m.T.Helper()
	m.NoError(Network.Get(m.T).StartNode(node, env...))
	var err error
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(200 * time.Millisecond) {
		if err = m.Grant(m.Ctx, "a/b", gateway.Reader); err == nil {
			break
		}
	}
	m.NoError(err)
}
