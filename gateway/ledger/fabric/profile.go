package fabric

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"net"
	"slices"
	"time"

	"go.yaml.in/yaml/v3"
)

const (
	profileVersion   = 1
	defaultChaincode = "verifuzzy"
	systemRoots      = "system" // as a tlsRoot
)

// A profile says how to reach the chaincode, and as whom. docs/fabric.md
// describes the file.
type profile struct {
	Version     int
	Channel     string
	Chaincode   string
	Identity    identityProfile
	TLS         struct{ Certificate, Key string }
	Peers       []peerProfile
	Connections []string // standard connection profiles, whose peers follow
	Endorsers   []string // none leaves the choice to the endorsement policy
	Timeouts    struct{ Evaluate, Endorse, Submit, Commit, Lag time.Duration }

	path     string
	options  Options
	identity pairSource
	clients  map[pairSource]getCertificate
}

type identityProfile struct {
	MSP, Certificate, Key, Wallet string
	PKCS11                        *tokenProfile
}

type peerProfile struct {
	Address    string
	MSP        string
	TLSRoot    string `yaml:"tlsRoot"`
	ServerName string `yaml:"serverName"`

	roots  source // none for the system's
	client pairSource
}

// readFields returns a profile of either kind, and its fields.
func readFields(path string) (data []byte, fields map[string]any, err error) {
	if data, err = readText(path); err != nil {
		return nil, nil, err
	}
	var v any
	if err := decode(data, &v); err != nil {
		return nil, nil, err
	}
	switch fields, _ = v.(map[string]any); {
	case fields == nil:
		return nil, nil, errors.New("it is no profile in YAML or JSON")
	case fields["credentials"] != nil && fields["peers"] == nil:
		return nil, nil, errors.New("it is a wallet identity, not a profile")
	}
	return data, fields, nil
}

// readProfile reads our own kind of profile, or a standard one.
func readProfile(path string, o Options) (*profile, error) {
	data, fields, err := readFields(path)
	if err != nil {
		return nil, err
	}
	p := &profile{path: path, options: o, clients: map[pairSource]getCertificate{}}
	if isConnectionProfile(fields) {
		p.Connections = []string{path}
	} else if err := p.parse(data); err != nil {
		return nil, err
	}
	t := &p.Timeouts
	if min(t.Evaluate, t.Endorse, t.Submit, t.Commit, t.Lag) < 0 {
		return nil, errors.New("a timeout is negative")
	}
	t.Evaluate, t.Endorse = cmp.Or(t.Evaluate, 30*time.Second), cmp.Or(t.Endorse, 60*time.Second)
	t.Submit, t.Commit, t.Lag = cmp.Or(t.Submit, 30*time.Second), cmp.Or(t.Commit, 60*time.Second), cmp.Or(t.Lag, 10*time.Second)
	for _, step := range []func() error{p.takeOptions, p.findIdentity, p.addConnections, p.check} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	if p.TLS.Certificate != "" {
		for i := range p.Peers {
			p.Peers[i].client = pairSource{certificate: p.file(p.TLS.Certificate), key: p.file(p.TLS.Key)}
		}
	}
	return p, nil
}

func (p *profile) file(path string) source { return source{path: resolvePath(p.path, path)} }

func (p *profile) parse(data []byte) error {
	var header struct{ Version int }
	if err := yaml.Unmarshal(data, &header); err != nil {
		return err
	}
	if header.Version != profileVersion {
		return fmt.Errorf("it has version %d, and this release reads \"version: %d\"", header.Version, profileVersion)
	}
	decoder := yaml.NewDecoder(bytes.NewReader(data))
	decoder.KnownFields(true)
	if err := decoder.Decode(p); err != nil {
		return err
	}
	for i, peer := range p.Peers {
		if _, _, err := net.SplitHostPort(peer.Address); err != nil {
			return fmt.Errorf("peers[%d].address %q is not host:port", i, peer.Address)
		}
		switch roots := p.file(peer.TLSRoot); {
		case peer.MSP == "":
			return fmt.Errorf("peers[%d].msp is missing", i)
		case peer.TLSRoot == "":
			return fmt.Errorf("peers[%d].tlsRoot is missing", i)
		case peer.TLSRoot != systemRoots || exists(roots.path):
			p.Peers[i].roots = roots
		}
	}
	for i, path := range p.Connections {
		p.Connections[i] = resolvePath(p.path, path)
	}
	p.Identity.Wallet = resolvePath(p.path, p.Identity.Wallet)
	return nil
}

func (p *profile) findIdentity() (err error) {
	id, inToken := p.Identity, p.options.PKCS11 != "" || p.Identity.PKCS11 != nil
	switch {
	case id.Wallet != "" && id.Certificate+id.Key != "":
		return errors.New("identity has a wallet, so it takes no certificate or key")
	case id.Wallet != "":
		if p.identity, err = readWallet(id.Wallet); err != nil {
			return err
		}
	case id.Certificate+id.Key == "":
		return errors.New("it names no identity, and no wallet is chosen")
	case id.Certificate == "":
		return errors.New("identity.certificate is missing")
	case id.Key == "" && !inToken:
		return errors.New("identity.key is missing")
	default:
		p.identity = pairSource{certificate: p.file(id.Certificate), key: p.file(id.Key)}
	}
	if own := p.identity.msp; own != "" && id.MSP != "" && own != id.MSP {
		return fmt.Errorf("identity.msp is %s, but the wallet's identity is of %s", id.MSP, own)
	}
	p.identity.msp, p.identity.inToken = cmp.Or(p.identity.msp, id.MSP), p.identity.inToken || inToken
	return nil
}

// addConnections takes the peers of the connection profiles, one's own organisation's
// first. The first profile supplies a missing channel or MSP ID.
func (p *profile) addConnections() error {
	var own, others []peerProfile
	for i, path := range p.Connections {
		c, err := readConnectionProfile(path)
		if err == nil && i == 0 {
			if p.identity.msp = cmp.Or(p.identity.msp, c.msp()); p.Channel == "" {
				p.Channel, err = c.channel()
			}
		}
		var peers []peerProfile
		if err == nil {
			peers, err = c.peers(p.Channel)
		}
		if err != nil && path != p.path {
			return fmt.Errorf("%s: %w", path, err)
		} else if err != nil {
			return err
		}
		for _, peer := range peers {
			same := func(q peerProfile) bool {
				return q.Address == peer.Address && q.MSP == peer.MSP && q.ServerName == peer.ServerName
			}
			if slices.ContainsFunc(slices.Concat(p.Peers, own, others), same) {
				continue
			} else if peer.MSP == p.identity.msp {
				own = append(own, peer)
			} else {
				others = append(others, peer)
			}
		}
	}
	p.Peers, p.Identity.MSP = slices.Concat(p.Peers, own, others), p.identity.msp
	return nil
}

func (p *profile) check() error {
	switch {
	case p.Channel == "":
		return errors.New("channel is missing")
	case p.Identity.MSP == "" && len(p.Connections) > 0:
		return errors.New("client.organization names no organisation with an mspid, which an MSP folder needs")
	case p.Identity.MSP == "":
		return errors.New("identity.msp is missing")
	case len(p.Peers) == 0:
		return errors.New("it lists no peers")
	case (p.TLS.Certificate == "") != (p.TLS.Key == ""):
		return errors.New("tls needs both certificate and key")
	}
	return nil
}
