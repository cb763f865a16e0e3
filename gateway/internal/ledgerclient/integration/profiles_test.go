package integration_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// A testProfile has the fields of a profile that the tests misconfigure.
type testProfile struct {
	Version            int
	Channel, Chaincode string
	Identity           struct{ MSP, Certificate, Key string }
	Peers              []testPeer
	Endorsers          []string `yaml:",omitempty"`
}

type testPeer struct {
	Address, MSP string
	TLSRoot      string `yaml:"tlsRoot"`
	ServerName   string `yaml:"serverName"`
}

// joinWithProfile returns a second home of m's member, whose profile is changed after it has joined.
func joinWithProfile(m *Member, change func(*testProfile), opts ...gateway.Option) *Member {
	m.T.Helper()
	original := m.Backend(m.T, 0).Fabric
	path, text := filepath.Join(filepath.Dir(original), "changed.yaml"), Must(os.ReadFile(original))
	m.NoError(os.WriteFile(path, text, 0o600))
	copied := *m
	copied.Backend = func(*testing.T, int) gateway.Location { return gateway.Location{Fabric: path} }
	joined := copied.JoinAs(0)
	m.NoError(joined.Close())
	var p testProfile
	m.NoError(yaml.Unmarshal(text, &p))
	change(&p)
	m.NoError(os.WriteFile(path, Must(yaml.Marshal(p)), 0o600))
	return joined.OpenAgain(opts...)
}

func TestOneOrganisationWritesAndGetsACaveat(t *testing.T) {
	m := CreateCollection(t, Fabric, gateway.Settings{})
	for caveat, change := range map[string]func(*testProfile){
		"lists only Org1MSP": func(p *testProfile) { p.Peers = p.Peers[:1] },
		"it is a peer of Org1MSP": func(p *testProfile) {
			p.Peers = []testPeer{p.Peers[0], p.Peers[0]}
			p.Peers[1].MSP = "Org2MSP"
		},
	} {
		alone := joinWithProfile(m, change)
		alone.MustAdd(Texts{"a": "word " + caveat})
		results := alone.MustSearch("word", gateway.SearchOptions{Record: true})
		if v := results.Verdict; results.Total != 1 || v.Independent || !strings.Contains(v.Caveat, caveat) || !strings.HasPrefix(v.VerifiedBy, "Org1MSP") {
			t.Errorf("%d results, %+v", results.Total, v)
		}
		alone.AssertNoFaults()
		m.AssertContents(Texts{"a": "word " + caveat})
	}
}

func TestOnlyARealNetworkLacksASecondOrganisation(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "word"})
	if v := m.MustSearch("word", gateway.SearchOptions{}).Verdict; v.Caveat != "" {
		t.Errorf("embedded: %+v", v)
	}
	if v := m.ReopenWithPeers(0, "A", "A").MustSearch("word", gateway.SearchOptions{}).Verdict; v.Independent || !strings.Contains(v.Caveat, "lists only A") {
		t.Errorf("two peers of one organisation: %+v", v)
	}
}

func TestPermanentErrorsNameTheirCause(t *testing.T) {
	m := CreateCollection(t, Fabric, gateway.Settings{})
	asOrderer := strings.NewReplacer("peerOrganizations/org1.", "ordererOrganizations/", "User1@org1.", "Admin@").Replace
	for cause, change := range map[string]func(*testProfile){
		`not joined a channel "other"`:      func(p *testProfile) { p.Channel = "other" },
		`no chaincode "other"`:              func(p *testProfile) { p.Chaincode = "other" },
		"Org7MSP is not one of its members": func(p *testProfile) { p.Identity.MSP = "Org7MSP" },
		"did not issue the certificate":     func(p *testProfile) { p.Identity.MSP = "Org2MSP" },
		"do not admit OrdererMSP/Admin": func(p *testProfile) {
			p.Identity.MSP, p.Identity.Certificate, p.Identity.Key = "OrdererMSP", asOrderer(p.Identity.Certificate), asOrderer(p.Identity.Key)
		},
		"not signed by the root": func(p *testProfile) {
			p.Peers[0].TLSRoot, p.Peers = p.Peers[1].TLSRoot, p.Peers[:1]
		},
		"has another name": func(p *testProfile) {
			p.Peers[0].ServerName, p.Peers = "other.example.com", p.Peers[:1]
		},
		"under Org7MSP, but it is a peer of Org2MSP":  func(p *testProfile) { p.Peers[1].MSP, p.Peers = "Org7MSP", p.Peers[:2] },
		"not met by the profile's endorsers, Org1MSP": func(p *testProfile) { p.Endorsers = []string{"Org1MSP"} },
		"endorsers name an organisation":              func(p *testProfile) { p.Endorsers = []string{"Org1MSP", "Org7MSP"} },
	} {
		misconfigured := joinWithProfile(m, change)
		var sent atomic.Int32
		misconfigured.Interceptor.SetHook(func(peer int, _ ledger.Call, next func() ([]byte, error)) ([]byte, error) {
			if peer == SubmitPeer {
				sent.Add(1)
			}
			return next()
		})
		_, err := misconfigured.Add(m.Ctx, MakeFiles(Texts{"a": "word"})...)
		if AssertErrorContains(t, err, ledger.ErrMisconfigured, cause); errors.Is(err, ledger.ErrUnavailable) || sent.Load() > 1 {
			t.Errorf("%s: an outage, or %d tries: %v", cause, sent.Load(), err)
		}
	}
	m.AssertContents(Texts{})
}

func TestMisconfiguredPeerIsSkipped(t *testing.T) {
	m := CreateCollection(t, Fabric, gateway.Settings{})
	m.MustAdd(Texts{"a": "word"})
	var notices NoticeRecorder
	misconfigured := joinWithProfile(m, func(p *testProfile) { p.Peers[0].TLSRoot, p.Peers = p.Peers[1].TLSRoot, p.Peers[:2] }, notices.Option())
	if v := misconfigured.MustSearch("word", gateway.SearchOptions{}).Verdict; v.Independent || !strings.Contains(v.Caveat, "not signed by the root") {
		t.Errorf("verdict: %+v", v)
	}
	if audit := misconfigured.AssertNoFaults(); len(audit.Notes) != 1 || !notices.Contains("not signed by the root") {
		t.Errorf("notes: %q; notices: %q", audit.Notes, notices.Messages)
	}
}
