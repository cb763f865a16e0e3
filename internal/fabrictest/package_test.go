//go:build unix

package fabrictest

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// A packaged is what package-chaincode.sh printed.
type packaged string

func pack(t *testing.T, env []string, args ...string) packaged {
	t.Helper()
	file := filepath.Join(t.TempDir(), "Jo's package.tar.gz")
	return packaged(command(t, ".", env, script("package-chaincode.sh"), append(args, "-o", file)...))
}

func (p packaged) id() string {
	return regexp.MustCompile(`Package id: +(\S+)`).FindStringSubmatch(string(p))[1]
}

func (n *Network) peerOrg(org int, path string) string {
	domain := fmt.Sprintf("org%d.example.com", org)
	return filepath.Join(n.dir, "crypto", "peerOrganizations", domain, strings.ReplaceAll(path, "*", domain))
}

// deploy runs the very commands that were printed, as each organisation's administrator.
func (p packaged) deploy(t *testing.T, n *Network, sequence int) {
	t.Helper()
	peer, err := findBinary("peer")
	must(t, err)
	run := func(org int, verb string) {
		t.Helper()
		line := regexp.MustCompile(`(?m)^  peer lifecycle chaincode ` + verb + ` (.*\\\n)*.*`).FindString(string(p))
		output := command(t, ".", []string{
			"PATH=" + filepath.Dir(peer) + ":" + os.Getenv("PATH"),
			"FABRIC_CFG_PATH=" + filepath.Join(n.dir, fmt.Sprint("peer", org)),
			"CORE_PEER_MSPCONFIGPATH=" + n.peerOrg(org, "users/Admin@*/msp"),
			"CHANNEL=" + channel, fmt.Sprint("SEQUENCE=", sequence),
			fmt.Sprint("ORDERER=127.0.0.1:", n.ports.base),
			"ORDERER_CA=" + filepath.Join(n.dir, "crypto/ordererOrganizations/example.com/orderers/orderer.example.com/tls/ca.crt"),
			fmt.Sprint("PEER1=127.0.0.1:", n.ports.base+1), "PEER1_CA=" + n.peerOrg(1, "peers/peer0.*/tls/ca.crt"),
			fmt.Sprint("PEER2=127.0.0.1:", n.ports.base+2), "PEER2_CA=" + n.peerOrg(2, "peers/peer0.*/tls/ca.crt"),
		}, "bash", "-uc", line)
		if verb == "install" {
			wantText(t, output, p.id())
		}
	}
	for org := 1; org <= 2; org++ {
		run(org, "install")
		run(org, "approveformyorg")
	}
	n.Settle(t)
	run(1, "commit")
}

// serve runs a chaincode with nothing else in its environment, until the test ends.
func serve(t *testing.T, argv []string, address string, env ...string) {
	cmd := exec.Command(argv[0], argv[1:]...)
	cmd.Env, cmd.Stderr = append(env, "CHAINCODE_SERVER_ADDRESS="+address), t.Output()
	must(t, cmd.Start())
	t.Cleanup(func() { _, _ = cmd.Process.Kill(), cmd.Wait() })
}

// Each package replaces the one before as the channel's chaincode.
func TestPackagesOnPeers(t *testing.T) {
	n := New(t, 1)
	must(t, n.StopNode("chaincode1"))
	must(t, n.StopNode("chaincode2"))
	address := net.JoinHostPort("127.0.0.1", strconv.Itoa(n.ports.base+networkPorts-1))
	entryPoint := followDockerfile(t)
	wantWorking := func(t *testing.T) {
		t.Helper()
		reply, err := connect(t, n.Profile(1, 1)).SubmitTransaction(wire.FnPing)
		if must(t, err); string(reply) != strconv.Itoa(wire.Format) {
			t.Errorf("the chaincode answers %q", reply)
		}
	}

	t.Run("the Dockerfile's service, with deployCCAAS's variables", func(t *testing.T) {
		p := pack(t, nil, "service", address)
		wantText(t, string(p), "CHAINCODE_ID="+p.id(), "in the clear")
		serve(t, entryPoint, address, "CHAINCODE_ID="+p.id(), "CORE_CHAINCODE_ID_NAME="+p.id())
		p.deploy(t, n, 2)
		wantWorking(t)
	})

	t.Run("a service with mutual TLS", func(t *testing.T) {
		own, peers := n.peerOrg(1, "peers/chaincode.*/tls/"), n.peerOrg(1, "peers/peer0.*/tls/")
		root := filepath.Join(t.TempDir(), "saved on Windows.crt")
		writeFile(t, root, "\ufeff"+strings.ReplaceAll(string(readFile(t, own+"/ca.crt")), "\n", "\r\n"))
		p := pack(t, nil, "service", address, "--tls-root", root, "--tls-cert", peers+"/server.crt", "--tls-key", peers+"/server.key")
		wantText(t, string(p), "holds a private key")
		serve(t, entryPoint, address, "CHAINCODE_ID="+p.id(),
			"CHAINCODE_TLS_CERT="+own+"/server.crt", "CHAINCODE_TLS_KEY="+own+"/server.key", "CHAINCODE_TLS_CLIENT_CA="+peers+"/ca.crt")
		p.deploy(t, n, 3)
		wantWorking(t)
	})

	t.Run("source", func(t *testing.T) {
		p := pack(t, nil, "source")
		p.deploy(t, n, 4)
		wantWorking(t)
	})
}

func TestSourcePackage(t *testing.T) {
	t.Parallel()
	old, recent := pack(t, []string{placeholderRelease(t, "v3.1.5")}, "source"), pack(t, []string{placeholderRelease(t, "v3.1.6")}, "source")
	if old.id() != recent.id() {
		t.Errorf("one source has the ids %s and %s", old.id(), recent.id())
	}
	wantText(t, string(old), "warning: the peer command here is Fabric 3.1.5", "Use: ")
	if strings.Contains(string(recent), "warning") {
		t.Errorf("Fabric 3.1.6 gets a warning:\n%s", recent)
	}
	// When go.mod asks for a later Go, the releases that have it must be looked up again.
	needed := strings.TrimSpace(command(t, moduleRoot(), []string{"GOWORK=off"}, "go", "list", "-m", "-f", "{{.GoVersion}}"))
	wantText(t, string(recent), "Go "+needed+", which comes with Fabric 2.5.17, 3.1.6 and later", "older fabric-ccenv image", "service HOST:PORT")
}

func TestReleasesWithAnOldGo(t *testing.T) {
	all := strings.Fields("2.2.15 2.4.9 2.5.9 2.5.16 3.0.0-beta 3.1.5 2.5.17 2.5.100 3.1.6 3.2.0 4.0.0 latest")
	const list = `. "$0"; for version; do ! has_old_go "$version" || echo "$version"; done`
	if old := strings.Fields(command(t, ".", nil, "bash", append([]string{"-c", list, script("lib/stage.sh")}, all...)...)); !slices.Equal(old, all[:6]) {
		t.Errorf("these have an old Go: %q, want %q", old, all[:6])
	}
}

func TestPackageRefusals(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	writeFile(t, filepath.Join(dir, "letter"), "mine")
	writeFile(t, filepath.Join(dir, "key"), "-----BEGIN PRIVATE KEY-----\n")
	for args, want := range map[string]string{
		"service":                          "usage:",
		"source --tls-root letter":         "usage:",
		"service host":                     "is not HOST:PORT",
		"service 0.0.0.0:9999":             "an address to listen on",
		"service host:1 --tls-root letter": "no PEM certificate",
		"service host:1 --tls-root key":    "holds a private key",
		"service host:1 --tls-key key":     "needs all of",
		"service host:1 -o letter":         "letter exists",
	} {
		cmd := exec.Command(script("package-chaincode.sh"), strings.Fields(args)...)
		cmd.Dir = dir
		if output, err := cmd.CombinedOutput(); err == nil || !strings.Contains(string(output), want) {
			t.Errorf("%s: %v, want %q in:\n%s", args, err, want, output)
		}
	}
	wantAbsent(t, filepath.Join(dir, "verifuzzy-service.tar.gz"))
	wantText(t, string(readFile(t, filepath.Join(dir, "letter"))), "mine")
}
