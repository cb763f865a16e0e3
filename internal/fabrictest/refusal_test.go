//go:build unix

package fabrictest

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
)

// placeholderFabric returns a setting under which the binaries are found and
// do nothing, for the checks that come before any node is started.
func placeholderFabric(t *testing.T) string { return placeholderRelease(t, "latest") }

func placeholderRelease(t *testing.T, version string) string {
	dir := t.TempDir()
	for _, name := range binaries {
		writeFile(t, filepath.Join(dir, name), "#!/bin/sh\necho ' Version: "+version+"'\n")
	}
	return "FABRIC_BIN=" + dir
}

func TestMissingBinaries(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, filepath.Join(dir, "peer"), "#!/bin/sh\n")
	t.Setenv("FABRIC_BIN", dir)
	if Available() {
		t.Error("Available with the peer binary alone")
	}
	n := reserved(t)
	wantText(t, fails(t, n, nil, "up"), ": orderer cryptogen", "FABRIC_BIN", "https://github.com/hyperledger/fabric/releases")
	wantAbsent(t, n.Dir())
}

func TestPortInUse(t *testing.T) {
	chaincode := filepath.Join(t.TempDir(), "chaincode") // so that the script builds none
	writeFile(t, chaincode, "#!/bin/sh\n")
	n := reserved(t, placeholderFabric(t), "VERIFUZZY_CHAINCODE_BIN="+chaincode)
	taken, err := listen(n.ports.base + 10)
	must(t, err)
	defer func() { must(t, taken.Close()) }()
	wantText(t, fails(t, n, nil, "up"), "a port is in use", taken.Addr().String(), "VERIFUZZY_NETWORK_PORT")
	wantAbsent(t, n.Dir())
}

func TestBadSettings(t *testing.T) {
	n := reserved(t, placeholderFabric(t))
	for setting, want := range map[string]string{
		"VERIFUZZY_NETWORK_PORT=65530":    "VERIFUZZY_NETWORK_PORT must be a number",
		"VERIFUZZY_NETWORK_SETUP=bft,4":   "has no option '4'",
		"VERIFUZZY_NETWORK_USERS=two":     "VERIFUZZY_NETWORK_USERS must be a number",
		"VERIFUZZY_CHAINCODE_MODE=other":  "must be service or peer",
		"VERIFUZZY_CHAINCODE_BIN=missing": "not an executable file",
	} {
		wantText(t, fails(t, n, []string{setting}, "up"), want)
		wantAbsent(t, n.Dir())
	}
	wantText(t, fails(t, n, nil, "deploy"), "no network in")
	wantText(t, fails(t, n, nil, "start"), "usage:")
}

func TestOtherDirectoryIsKept(t *testing.T) {
	n := reserved(t, placeholderFabric(t))
	letter := filepath.Join(n.Dir(), "letter.txt")
	writeFile(t, letter, "mine")
	wantText(t, fails(t, n, nil, "up"), "not an empty directory")
	wantText(t, succeeds(t, n, nil, "down"), "no network in")
	wantText(t, string(readFile(t, letter)), "mine")
}

func TestReusedPidIsSpared(t *testing.T) {
	bystander := exec.Command("sleep", "60")
	must(t, bystander.Start())

	n := reserved(t)
	writeFile(t, filepath.Join(n.Dir(), "verifuzzy-network"), "")
	writeFile(t, filepath.Join(n.Dir(), "peer1", "pid"), fmt.Sprintf("%d before the reboot\n", bystander.Process.Pid))
	succeeds(t, n, nil, "down")
	wantAbsent(t, n.Dir())

	must(t, bystander.Process.Signal(syscall.SIGTERM))
	if err := bystander.Wait(); bystander.ProcessState.Sys().(syscall.WaitStatus).Signal() != syscall.SIGTERM {
		t.Errorf("the script ended a process that was not its own: %v", err)
	}
}

func TestFailedUpCleansUp(t *testing.T) {
	needFabric(t)
	broken := filepath.Join(t.TempDir(), "broken")
	writeFile(t, broken, "#!/bin/sh\necho out of order\nexit 1\n")
	n := reserved(t)
	wantText(t, fails(t, n, []string{"VERIFUZZY_CHAINCODE_BIN=" + broken}, "up"), "chaincode1 exited", "out of order")
	wantAbsent(t, n.Dir())
	wantPortsFree(t, n.ports.base)
}

func TestPortBlockIsExclusive(t *testing.T) {
	block, err := reservePorts()
	must(t, err)
	defer func() { must(t, block.release()) }()
	if second, err := reserveBlock(block.base); err == nil {
		t.Errorf("the block at %d was reserved twice", second.base)
	}
	wantPortsFree(t, block.base)
}
