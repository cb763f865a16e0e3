package fabric

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/encoding/unicode"
)

// twoChannels has each shape that the SDKs accept. ROOT stands for a certificate.
const twoChannels = `
version: 1.0.0
client: {organization: bank}
channels:
  open: {peers: [a1, b1, absent]}
  closed: {peers: {a1: {chaincodeQuery: false}, a2: {}, b1: , b2: {endorsingPeer: true}}}
organizations:
  Archive: {mspid: A, peers: [a2, a1]}
  Bank: {mspid: B, peers: [b1, absent]}
peers:
  a1: {url: "grpcs://a1.example:7051", tlsCACerts: {pem: ROOT}, grpcOptions: {ssl-target-name-override: one, request-timeout: 9}}
  a2: {url: "grpcs://[::1]:7051/", tlsCACerts: {pem: [ROOT, ROOT]}, grpcOptions: {hostnameOverride: two}}
  b1: {url: "b1.example:9051", tlsCACerts: {path: ca.pem}}
  b2: {url: "grpcs://b2.example", mspid: B}
orderers: {o: {url: "grpc://o.example:7050"}}
`

func (d *desk) connectionProfile(text string) string {
	return d.write("connection.yaml", strings.ReplaceAll(text, "ROOT", fmt.Sprintf("%q", d.ca.Certificate)))
}

// reads fails unless a profile comes to what is wanted: the identity, the chaincode, then the peers.
func (d *desk) reads(path, want string) {
	d.Helper()
	p, err := readProfile(path, d.options)
	d.ok(err)
	s, err := p.signer()
	d.ok(err)
	got := fmt.Sprintf("%s %s/%s", s.name, p.Channel, p.Chaincode)
	for _, peer := range p.Peers {
		config, err := p.tlsConfig(peer)
		d.ok(err)
		if got += strings.TrimRight(fmt.Sprintf(", %s %s %s", peer.MSP, peer.Address, config.ServerName), " "); config.RootCAs == nil {
			got += " system"
		}
		if config.GetClientCertificate != nil {
			got += " mutual"
		}
	}
	if got != want {
		d.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestConnectionProfilesAreReadInEveryForm(t *testing.T) {
	d := newDesk(t)
	d.issue("ann").Enrol(t, d.path("ann/msp"))
	d.options.Wallet, d.options.Channel = d.path("ann"), "closed"
	const want = "B/ann closed/verifuzzy, B b1.example:9051, B b2.example:443 system, A [::1]:7051 two"
	data, err := os.ReadFile(d.connectionProfile(twoChannels))
	d.ok(err)
	var fields any
	d.ok(yaml.Unmarshal(data, &fields))
	asJSON, err := json.MarshalIndent(fields, "", "\t")
	d.ok(err)
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(asJSON)
	d.ok(err)
	for _, text := range []string{
		string(data), string(asJSON), string(wide), "\ufeff" + strings.ReplaceAll(string(asJSON), "/", `\/`),
		strings.ReplaceAll(string(data), `\n`, " "), strings.ReplaceAll(string(data), `\n`, `\\n`), strings.ReplaceAll(string(data), "\n", "\r\n"),
		strings.Replace(string(data), "1.0.0", "1", 1),
	} {
		d.reads(d.write("connection", text), want)
	}

	d.options = Options{Wallet: d.write("ann.id", d.issue("ann").Wallet("A")), Channel: "open", Chaincode: "other"}
	d.reads(d.connectionProfile(twoChannels), "A/ann open/other, A a1.example:7051 one, B b1.example:9051")
}

func TestProfilesCombine(t *testing.T) {
	d := newDesk(t)
	pair := d.issue("ann")
	d.write("wallet/ann.id", pair.Wallet("A"))
	d.write("tls.pem", pair.Certificate+pair.Key)
	a := d.write("a.yaml", "channels: {only: }\norganizations: {A: {mspid: A, peers: [a]}}\n"+
		"peers: {a: {url: 'a:1', tlsCACerts: {path: ca.pem, client: {certfile: tls.pem, keyfile: tls.pem}}}}")
	b := d.write("b/b.yaml", "client: {tlsCerts: {client: {cert: {path: ../tls.pem}, key: {path: ../tls.pem}}}}\n"+
		"organizations: {B: {mspid: B, peers: [b]}}\npeers: {b: {url: 'b:1'}}")
	const want = "A/ann only/verifuzzy, A a:1 mutual, B b:1 system mutual"
	for _, wallet := range []string{"wallet", "wallet/ann", "wallet/ann.id"} {
		d.options = Options{Wallet: d.path(wallet), Peers: []string{b, a, b}}
		d.reads(a, want)
	}
	d.options = Options{}
	d.reads(d.write("ours.yaml", "version: 1\nconnections: [a.yaml, b/b.yaml]\nidentity: {wallet: wallet}"), want)

	const own = "version: 1\nchannel: c\nchaincode: v\nidentity: {wallet: wallet}\npeers: [{address: 'c:1', msp: C, tlsRoot: system}]"
	d.options.Peers = []string{b}
	d.reads(d.write("ours.yaml", own), "A/ann c/v, C c:1 system, B b:1 system mutual")
	d.write("system", d.ca.Certificate)
	d.reads(d.path("ours.yaml"), "A/ann c/v, C c:1, B b:1 system mutual")
	for want, o := range map[string]Options{
		"names the channel c, but d":     {Channel: "d"},
		"names the chaincode v, but w":   {Chaincode: "w"},
		"takes no wallet":                {Wallet: d.path("wallet")},
		"no standard connection profile": {Peers: []string{d.path("ours.yaml")}},
	} {
		_, err := OpenWith(d.path("ours.yaml"), o)
		d.fails(err, want)
	}
}

func TestBadConnectionProfilesNameTheCause(t *testing.T) {
	d := newDesk(t)
	d.issue("ann").Enrol(t, d.path("msp"))
	for want, edit := range map[string][2]string{
		"the peer b1: its url is grpc://":       {`"b1.`, `"grpc://b1.`},
		"the peer b1: its url is not grpcs://":  {`"b1.`, `"grpcs://ann:secret@b1.`},
		"a1 is listed under both A and B":       {"[b1, absent]", "[b1, a1]"},
		"no organisation with an mspid":         {"mspid: A,", ""},
		"client.organization names no":          {"organization: bank", "organization: bakery"},
		"no peer that answers queries":          {"[a1, b1, absent]", "[absent]"},
		"tlsCACerts.pem is empty":               {"pem: ROOT", "pem: ''"},
		"holds no PEM certificate":              {"pem: ROOT", "pem: '${PEERPEM}'"},
		"lost.pem":                              {"ca.pem", "lost.pem"},
		"needs both certificate and key":        {"path: ca.pem", "path: ca.pem, client: {keyfile: k}"},
		"line 3 is not UTF-8":                   {"bank", "b\xe4nk"},
		"line 2 is not JSON":                    {twoChannels, "{\n\"peers\": {"},
		"organizations cannot be a JSON number": {twoChannels, `{"organizations": 1}`},
		"a wallet identity, not a profile":      {twoChannels, d.issue("ann").Wallet("A")},
		"no profile in YAML or JSON":            {twoChannels, d.issue("ann").Key},
	} {
		_, err := OpenWith(d.connectionProfile(strings.Replace(twoChannels, edit[0], edit[1], 1)), Options{Wallet: d.path("msp"), Channel: "open"})
		if d.fails(err, want); err != nil && strings.Contains(err.Error(), "secret") {
			t.Errorf("%v shows a password", err)
		}
	}
	_, err := OpenWith(d.connectionProfile(twoChannels), Options{Wallet: d.path("msp")})
	d.fails(err, "no channel is chosen, and it lists closed, open")
}

func TestBadWalletsNameTheCause(t *testing.T) {
	d := newDesk(t)
	good := d.issue("ann").Wallet("A")
	for want, text := range map[string]string{
		"is one PEM file":                    d.issue("ann").Key,
		"line 1 is not JSON":                 good[:50],
		"credentials.certificate is missing": "{}",
		"credentials.privateKey is missing":  strings.Replace(good, "privateKey", "key", 1),
		"mspId is missing":                   strings.Replace(good, "mspId", "msp", 1),
		`the type "Idemix"`:                  strings.Replace(good, "X.509", "Idemix", 1),
		"the wallet's identity is of B":      d.issue("ann").Wallet("B"),
		"the key is in a PKCS#11 token":      strings.Replace(good, "X.509", "HSM-X.509", 1),
	} {
		d.write("wallet/ann.id", text)
		_, err := d.trySigner("identity: {msp: A, wallet: wallet}")
		d.fails(err, want)
	}
	d.write("wallet/bob.id", good)
	_, err := d.trySigner("identity: {wallet: wallet}")
	d.fails(err, "holds ann.id, bob.id; name one")
	_, err = d.trySigner("identity: {wallet: .}")
	d.fails(err, "is neither a wallet")
}
