//go:build unix

package fabrictest

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// mockSamples lays out a fabric-samples folder whose test-network looks up.
// Its identity files are named as Fabric CA names them, and hold their role.
func mockSamples(t *testing.T) (samples, network string) {
	samples = filepath.Join(t.TempDir(), "Jo's samples #1")
	network = filepath.Join(samples, "test-network")
	writeFile(t, filepath.Join(network, "network.sh"), string(readFile(t, "testdata/mock-test-network.sh")))
	writeFile(t, filepath.Join(network, "core.yaml"), "peer:\n  BCCSP: {Default: SW, SW: {Hash: SHA2, Security: 256}}\n")
	for org := 1; org <= 2; org++ {
		domain, msp := fmt.Sprintf("org%d.example.com", org), fmt.Sprintf("Org%dMSP", org)
		dir := filepath.Join(network, "organizations", "peerOrganizations", domain)
		writeFile(t, filepath.Join(dir, "users", "User1@"+domain, "msp/signcerts/cert.pem"), msp+" certificate")
		writeFile(t, filepath.Join(dir, "users", "User1@"+domain, "msp/keystore/5f3a_sk"), msp+" key")
		writeFile(t, filepath.Join(dir, "peers", "peer0."+domain, "tls/ca.crt"), msp+" root")
	}
	return samples, network
}

// skipVendoring returns a PATH setting whose go command ignores "go mod", which is the slow
// part of staging, for tests whose test-network never reads the staged source.
func skipVendoring(t *testing.T) string {
	goCommand, err := exec.LookPath("go")
	must(t, err)
	dir := t.TempDir()
	must(t, os.Symlink(goCommand, filepath.Join(dir, "real-go")))
	writeFile(t, filepath.Join(dir, "go"), "#!/bin/sh\n[ \"$1\" = mod ] || exec real-go \"$@\"\n")
	return "PATH=" + dir + ":" + os.Getenv("PATH")
}

func TestDeployTestNetwork(t *testing.T) {
	needFabric(t)
	samples, network := mockSamples(t)
	profiles := t.TempDir()
	env := []string{"FABRIC_BIN=" + fabricBin(), "VERIFUZZY_PROFILE_DIR=" + profiles, "VERIFUZZY_CHANNEL=research", "CONTAINER_CLI=false"}
	wantText(t, command(t, ".", env, script("deploy-test-network.sh"), samples), "verifuzzy init --fabric")
	wantText(t, string(readFile(t, filepath.Join(network, "arguments"))),
		"deployCC -c research -ccn verifuzzy -ccl go", "-ccep AND('Org1MSP.peer','Org2MSP.peer')")

	t.Run("profiles", func(t *testing.T) {
		addresses := map[string]string{"Org1MSP": "127.0.0.1:7051", "Org2MSP": "127.0.0.1:9051"}
		for name, msp := range map[string]string{"org1.yaml": "Org1MSP", "org2.yaml": "Org2MSP"} {
			p := readProfile(t, filepath.Join(profiles, name))
			if p.Channel != "research" || p.Chaincode != "verifuzzy" || p.Identity.MSP != msp {
				t.Errorf("%s: %+v", name, p)
			}
			wantText(t, string(readFile(t, p.Identity.Certificate)), msp+" certificate")
			wantText(t, string(readFile(t, p.Identity.Key)), msp+" key")
			for _, peer := range p.Peers {
				wantText(t, peer.Address, addresses[peer.MSP])
				wantText(t, string(readFile(t, peer.TLSRoot)), peer.MSP+" root")
			}
		}
	})

	unpacked := t.TempDir()
	command(t, unpacked, nil, "tar", "-xzf", filepath.Join(network, "package.tar.gz"))
	command(t, unpacked, nil, "tar", "-xzf", "code.tar.gz")
	module := filepath.Join(unpacked, "src")

	t.Run("package holds the chaincode alone", func(t *testing.T) {
		entries, err := os.ReadDir(module)
		must(t, err)
		var names []string
		for _, entry := range entries {
			names = append(names, entry.Name())
		}
		if want := []string{"LICENSE", "chaincode", "go.mod", "go.sum", "vendor"}; !slices.Equal(names, want) {
			t.Errorf("the module holds %v, want %v", names, want)
		}
		project := string(readFile(t, filepath.Join(moduleRoot(), "go.mod")))
		for line := range strings.Lines(string(readFile(t, filepath.Join(module, "go.mod")))) {
			if !strings.Contains(project, strings.TrimSpace(line)) || strings.Contains(line, "fabric-gateway") {
				t.Errorf("go.mod has %q", line)
			}
		}
	})

	t.Run("package builds offline", func(t *testing.T) {
		var metadata struct{ Path string }
		must(t, json.Unmarshal(readFile(t, filepath.Join(unpacked, "metadata.json")), &metadata))
		binary := filepath.Join(t.TempDir(), "chaincode")
		offline := []string{"GOFLAGS=-mod=vendor", "GOPROXY=off", "GOTOOLCHAIN=local", "GOMODCACHE=" + t.TempDir()}
		command(t, module, offline, "go", "build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w", "-o", binary, metadata.Path)

		// With no peer to dial, the chaincode says what it lacks.
		cmd := exec.Command(binary)
		cmd.Env = []string{}
		output, err := cmd.CombinedOutput()
		if err == nil {
			t.Error("the chaincode exited 0 without a peer")
		}
		wantText(t, string(output), "CORE_CHAINCODE_ID_NAME")
	})
}

func TestDeployTestNetworkRefusals(t *testing.T) {
	t.Parallel()
	samples, network := mockSamples(t)
	profiles := t.TempDir()
	refused := func(path, want string) {
		t.Helper()
		cmd := exec.Command(script("deploy-test-network.sh"), path)
		cmd.Env = append(os.Environ(), placeholderFabric(t), skipVendoring(t), "VERIFUZZY_PROFILE_DIR="+profiles)
		output, err := cmd.CombinedOutput()
		if err == nil {
			t.Errorf("succeeded, want %q", want)
		}
		wantText(t, string(output), want)
		wantAbsent(t, filepath.Join(profiles, "org1.yaml"))
	}
	refused(t.TempDir(), "no test-network in")

	writeFile(t, filepath.Join(network, "network.sh"), "#!/bin/sh\nexit 1\n")
	refused(samples, "deployCC failed")

	must(t, os.RemoveAll(filepath.Join(network, "organizations", "peerOrganizations")))
	refused(network, "is not up")
}

func TestDeployTestNetworkWithOldPeers(t *testing.T) {
	t.Parallel()
	samples, network := mockSamples(t)
	env := []string{placeholderRelease(t, "v2.5.16"), "VERIFUZZY_PROFILE_DIR=" + t.TempDir()}
	wantText(t, command(t, ".", env, script("deploy-test-network.sh"), samples), "warning: Fabric 2.5.16 has too old a Go", "--service")

	if output := command(t, ".", env, script("deploy-test-network.sh"), "--service", samples); strings.Contains(output, "warning") {
		t.Errorf("a service needs no Go on the peers:\n%s", output)
	}
	wantText(t, string(readFile(t, filepath.Join(network, "arguments"))), "deployCCAAS -c mychannel -ccn verifuzzy")
	wantText(t, string(readFile(t, filepath.Join(network, "context"))), "Dockerfile", "LICENSE", "chaincode", "go.mod", "vendor")
}

func TestDeployTestNetworkChecksBuilderImage(t *testing.T) {
	t.Parallel()
	samples, network := mockSamples(t)
	// The test-network fails at once, so that only the checks before it run.
	writeFile(t, filepath.Join(network, "network.sh"), "#!/bin/sh\necho deploying >&2\nexit 1\n")
	containerCLI := filepath.Join(t.TempDir(), "docker")
	for reply, expectsWarning := range map[string]bool{"echo go1.26.8": true, "echo go1.27.5": false, "exit 125": false} {
		writeFile(t, containerCLI, "#!/bin/sh\ncase \"$*\" in *' hyperledger/fabric-ccenv:3.1 go env GOVERSION') "+reply+";; esac\n")
		cmd := exec.Command(script("deploy-test-network.sh"), samples)
		cmd.Env = append(os.Environ(), placeholderRelease(t, "v3.1.6"), skipVendoring(t), "VERIFUZZY_PROFILE_DIR="+t.TempDir(), "CONTAINER_CLI="+containerCLI)
		output, err := cmd.CombinedOutput()
		before, after, _ := strings.Cut(string(output), "deploying")
		if err == nil || strings.Contains(before, "builder image has go1.26.8") != expectsWarning || strings.Contains(before, "--service") != expectsWarning {
			t.Errorf("%s: %v; expected a warning: %v\n%s", reply, err, expectsWarning, output)
		}
		wantText(t, after, "fabric-ccenv:3.1", "--service")
	}
}
