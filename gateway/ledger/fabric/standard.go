package fabric

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/url"
	"slices"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
)

// A connectionProfile is the file that Fabric's SDKs read, as far as it matters here.
// Where they accept several shapes, a field takes any.
type connectionProfile struct {
	Client struct {
		Organization string
		TLSCerts     struct{ Client struct{ Cert, Key pemOrPath } } `yaml:"tlsCerts"` // the Go SDK's
	}
	Channels      any
	Organizations map[string]struct {
		MSPID string
		Peers []string
	}
	Peers map[string]connectionPeer

	path string
}

type connectionPeer struct {
	URL        string
	MSPID      string
	TLSCACerts struct {
		PEM    any
		Path   string
		Client struct { // the Java SDK's
			CertFile, KeyFile string
			CertPEM           string `yaml:"certPem"`
			KeyPEM            string `yaml:"keyPem"`
		}
	} `yaml:"tlsCACerts"`
	GRPCOptions struct {
		TargetName string `yaml:"ssl-target-name-override" json:"ssl-target-name-override"`
		Hostname   string `yaml:"hostnameOverride" json:"hostnameOverride"`
	} `yaml:"grpcOptions"`
}

type pemOrPath struct{ PEM, Path string }

// decode reads JSON or YAML. The YAML parser alone would refuse some JSON.
func decode(data []byte, v any) error {
	if json.Valid(data) {
		return explainJSON(data, json.Unmarshal(data, v))
	}
	err := yaml.Unmarshal(data, v)
	if err == nil {
		return nil
	}
	for i, line := range bytes.Split(data, []byte("\n")) {
		if !utf8.Valid(line) {
			return fmt.Errorf("line %d is not UTF-8; save the file in that encoding", i+1)
		}
	}
	if bytes.HasPrefix(bytes.TrimSpace(data), []byte("{")) {
		return explainJSON(data, json.Unmarshal(data, v))
	}
	return err
}

// isConnectionProfile tells the two kinds apart: ours has a list of peers, and no organisations.
func isConnectionProfile(fields map[string]any) bool {
	_, peersByName := fields["peers"].(map[string]any)
	return fields["organizations"] != nil || peersByName && fields["identity"] == nil
}

func readConnectionProfile(path string) (*connectionProfile, error) {
	data, fields, err := readFields(path)
	if err != nil {
		return nil, err
	}
	if !isConnectionProfile(fields) {
		return nil, errors.New("it is no standard connection profile, which has organizations and peers")
	}
	c := &connectionProfile{path: path}
	return c, decode(data, c)
}

// listNames returns the keys of a map, the strings of a list, or one string.
func listNames(v any) (list []string) {
	switch v := v.(type) {
	case map[string]any:
		return slices.Sorted(maps.Keys(v))
	case []any:
		for _, item := range v {
			list = append(list, listNames(item)...)
		}
	case string:
		return []string{v}
	}
	return list
}

// lookUpPath follows keys through nested maps.
func lookUpPath(v any, keys ...string) any {
	for _, key := range keys {
		fields, _ := v.(map[string]any)
		v = fields[key]
	}
	return v
}

// channel returns the only channel that the profile has.
func (c *connectionProfile) channel() (string, error) {
	list := slices.DeleteFunc(listNames(c.Channels), func(name string) bool { return name == "_default" })
	switch len(list) {
	case 0:
		return "", errors.New("no channel is chosen, and it lists none")
	case 1:
		return list[0], nil
	}
	return "", fmt.Errorf("no channel is chosen, and it lists %s", strings.Join(list, ", "))
}

// msp returns the MSP ID of the client's organisation, if the profile shows it.
func (c *connectionProfile) msp() string {
	own := c.Client.Organization
	if o, ok := c.Organizations[own]; ok {
		return o.MSPID
	}
	for _, name := range slices.Sorted(maps.Keys(c.Organizations)) {
		if o := c.Organizations[name]; strings.EqualFold(name, own) || o.MSPID == own || own == "" && len(c.Organizations) == 1 {
			return o.MSPID
		}
	}
	return ""
}

// peers returns those that answer queries on a channel, as their organisations list them.
func (c *connectionProfile) peers(channel string) (peers []peerProfile, err error) {
	var order []string
	mspOf := map[string]string{}
	for _, organisation := range slices.Sorted(maps.Keys(c.Organizations)) {
		o := c.Organizations[organisation]
		for _, name := range o.Peers {
			if other, listed := mspOf[name]; !listed {
				order, mspOf[name] = append(order, name), o.MSPID
			} else if other != o.MSPID {
				return nil, fmt.Errorf("the peer %s is listed under both %s and %s", name, other, o.MSPID)
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(c.Peers)) {
		if _, listed := mspOf[name]; !listed && name != "_default" {
			order = append(order, name)
		}
	}
	roles := lookUpPath(c.Channels, channel, "peers")
	onChannel := listNames(roles)
	for _, name := range order {
		_, described := c.Peers[name]
		if !described || len(onChannel) > 0 && !slices.Contains(onChannel, name) || fmt.Sprint(lookUpPath(roles, name, "chaincodeQuery")) == "false" {
			continue
		}
		peer, err := c.peer(c.Peers[name], mspOf[name])
		if err != nil {
			return nil, fmt.Errorf("the peer %s: %w", name, err)
		}
		peers = append(peers, peer)
	}
	if len(peers) == 0 {
		return nil, fmt.Errorf("it describes no peer that answers queries on the channel %s", channel)
	}
	return peers, nil
}

func (c *connectionProfile) peer(from connectionPeer, msp string) (to peerProfile, err error) {
	if to.MSP = strings.TrimSpace(cmp.Or(msp, from.MSPID)); to.MSP == "" {
		return to, errors.New("no organisation with an mspid lists it")
	}
	to.ServerName = strings.TrimSpace(cmp.Or(from.GRPCOptions.TargetName, from.GRPCOptions.Hostname))
	roots := from.TLSCACerts
	if to.roots = sourceIn(c.path, strings.Join(listNames(roots.PEM), "\n"), roots.Path); to.roots == (source{}) && roots.PEM != nil {
		return to, errors.New("tlsCACerts.pem is empty; leave it out to trust the system's roots")
	}
	own, shared := roots.Client, c.Client.TLSCerts.Client
	to.client = cmp.Or(
		pairSource{certificate: sourceIn(c.path, own.CertPEM, own.CertFile), key: sourceIn(c.path, own.KeyPEM, own.KeyFile)},
		pairSource{certificate: sourceIn(c.path, shared.Cert.PEM, shared.Cert.Path), key: sourceIn(c.path, shared.Key.PEM, shared.Key.Path)},
	)
	if (to.client.certificate == source{}) != (to.client.key == source{}) {
		return to, errors.New("its client TLS pair needs both certificate and key")
	}
	to.Address, err = parseAddress(strings.TrimSpace(from.URL))
	return to, err
}

// parseAddress never quotes the URL, which may hold a password.
func parseAddress(text string) (string, error) {
	if !strings.Contains(text, "://") {
		text = "grpcs://" + text
	}
	u, err := url.Parse(text)
	switch {
	case err == nil && u.Scheme == "grpc":
		return "", errors.New("its url is grpc://, without TLS; only grpcs:// is supported")
	case err != nil || u.Scheme != "grpcs" || u.Hostname() == "" || u.User != nil || strings.Trim(u.Path, "/") != "":
		return "", errors.New("its url is not grpcs://host:port")
	}
	return net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), "443")), nil
}
