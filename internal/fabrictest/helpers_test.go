//go:build unix

package fabrictest

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hyperledger/fabric-gateway/pkg/client"
)

func needFabric(t *testing.T) {
	t.Helper()
	if !Available() {
		t.Skip(Missing)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantText(t *testing.T, output string, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if !strings.Contains(output, text) {
			t.Errorf("no %q in:\n%s", text, output)
		}
	}
}

func wantAbsent(t *testing.T, path string) {
	t.Helper()
	if _, err := os.Stat(path); !os.IsNotExist(err) {
		t.Errorf("%s should not exist; Stat: %v", path, err)
	}
}

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return data
}

func writeFile(t *testing.T, path, text string) {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	must(t, os.WriteFile(path, []byte(text), 0o755))
}

// command runs a program that must succeed, and returns its output.
func command(t *testing.T, dir string, env []string, name string, args ...string) string {
	t.Helper()
	cmd := exec.Command(name, args...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), env...)
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", cmd, err, output)
	}
	return string(output)
}

// reserved returns a network that is not up yet.
func reserved(t *testing.T, env ...string) *Network {
	t.Helper()
	n, err := reserve(env...)
	must(t, err)
	t.Cleanup(func() { must(t, n.Close()) })
	return n
}

func succeeds(t *testing.T, n *Network, env []string, args ...string) string {
	t.Helper()
	output, err := n.run(env, args...)
	must(t, err)
	return output
}

func fails(t *testing.T, n *Network, env []string, args ...string) string {
	t.Helper()
	output, err := n.run(env, args...)
	if err == nil {
		t.Fatalf("network.sh %v with %v succeeded:\n%s", args, env, output)
	}
	return output
}

func wantPortsFree(t *testing.T, base int) {
	t.Helper()
	for port := base; port < base+networkPorts; port++ {
		listener, err := listen(port)
		must(t, err)
		must(t, listener.Close())
	}
}

func readProfile(t *testing.T, path string) profile {
	t.Helper()
	p, err := loadProfile(path)
	must(t, err)
	if p.Version != 1 || len(p.Peers) < 2 || p.Peers[0].MSP != p.Identity.MSP || p.Peers[1].MSP == p.Identity.MSP {
		t.Fatalf("%s should be version 1, with its own organisation's peer and then another's: %+v", path, p)
	}
	return p
}

// connect reaches the chaincode through the first peer of a network's profile.
func connect(t *testing.T, path string) *client.Contract {
	t.Helper()
	p := readProfile(t, path)
	gateway, hangUp, err := dial(path)
	must(t, err)
	t.Cleanup(hangUp)
	return gateway.GetNetwork(p.Channel).GetContract(p.Chaincode)
}

// wantAnswer evaluates on one organisation's peer.
func wantAnswer(t *testing.T, c *client.Contract, msp, want, function string, args ...string) {
	t.Helper()
	got, err := c.Evaluate(function, client.WithArguments(args...), client.WithEndorsingOrganizations(msp))
	must(t, err)
	if string(got) != want {
		t.Errorf("%s%q on %s = %q, want %q", function, args, msp, got, want)
	}
}
