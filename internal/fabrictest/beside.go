package fabrictest

import (
	"bytes"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hyperledger/fabric-chaincode-go/v2/shim"
	"github.com/hyperledger/fabric-protos-go-apiv2/peer"
	"google.golang.org/grpc"
)

// besideScript starts a script that has network.sh's functions, for another chaincode.
const besideScript = `
set -euo pipefail
ROOT=$1
for part in "$ROOT"/scripts/lib/*.sh; do . "$part"; done
load_settings
need_fabric peer
CHAINCODE=$2 MODE=$2
`

// installScript prints the package's id.
const installScript = `
"$ROOT/scripts/package-chaincode.sh" service "$3" -o "$DIR/$MODE.tar.gz" >/dev/null
for_orgs install_package
package_id`

const defineScript = `
for_orgs approve 1 "$3"
commit 1`

// DeployBeside serves a second chaincode from this process, on loopback, until the
// test ends. It returns a profile that reaches it as the first organisation's first user.
func (n *Network) DeployBeside(t testing.TB, name string, cc shim.Chaincode) (profile string) {
	t.Helper()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(err)
	t.Cleanup(func() { _ = listener.Close() })
	id, err := n.runBeside(installScript, name, listener.Addr().String())
	check(err)

	server := grpc.NewServer()
	peer.RegisterChaincodeServer(server, &shim.ChaincodeServer{CCID: id, CC: cc})
	go server.Serve(listener) //nolint:errcheck // it ends with Stop
	t.Cleanup(server.Stop)
	_, err = n.runBeside(defineScript, name, id)
	check(err)

	own, err := os.ReadFile(n.Profile(1, 1))
	check(err)
	profile = filepath.Join(n.dir, name+".yaml")
	check(os.WriteFile(profile, bytes.Replace(own, []byte("chaincode: verifuzzy"), []byte("chaincode: "+name), 1), 0o600))
	return profile
}

func (n *Network) runBeside(script, name, argument string) (string, error) {
	var stderr bytes.Buffer
	cmd := exec.Command("bash", "-c", besideScript+script, "beside", moduleRoot(), name, argument)
	cmd.Env, cmd.Stderr = slices.Concat(os.Environ(), n.env), &stderr
	output, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("deploying %s: %w\n%s", name, err, &stderr)
	}
	return strings.TrimSpace(string(output)), nil
}
