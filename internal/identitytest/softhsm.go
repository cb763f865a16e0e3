package identitytest

import (
	"crypto/ecdsa"
	"crypto/sha256"
	"encoding/hex"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// PIN opens the tokens of a SoftHSM.
const PIN = "open-sesame-71"

// A SoftHSM has tokens of its own. A process reads their list only once, when it
// loads the library, so it can use only one SoftHSM.
type SoftHSM struct {
	Library string
	t       testing.TB
}

// NewSoftHSM makes tokens with the given labels. Without SoftHSM it skips the test or, in CI, fails it.
func NewSoftHSM(t testing.TB, labels ...string) SoftHSM {
	h := SoftHSM{t: t}
	for _, prefix := range []string{"/usr", "/usr/local", "/opt/homebrew"} {
		if _, err := os.Stat(prefix + "/lib/softhsm/libsofthsm2.so"); err == nil {
			h.Library = prefix + "/lib/softhsm/libsofthsm2.so"
		}
	}
	if h.Library == "" && os.Getenv("CI") != "" {
		t.Fatal("softhsm2 is not installed")
	} else if h.Library == "" {
		t.Skip("softhsm2 is not installed")
	}
	t.Setenv("SOFTHSM2_CONF", Write(t, filepath.Join(t.TempDir(), "softhsm2.conf"), "directories.tokendir = "+t.TempDir()+"\n"))
	for _, label := range labels {
		h.run("--init-token", "--free", "--label", label, "--so-pin", PIN)
	}
	return h
}

func (h SoftHSM) run(args ...string) {
	h.t.Helper()
	if output, err := exec.Command("softhsm2-util", append(args, "--pin", PIN)...).CombinedOutput(); err != nil {
		h.t.Fatalf("softhsm2-util %s: %v\n%s", args[0], err, output)
	}
}

// Import moves a pair's key into a token, and returns the pair without it. The
// default id is the one that Fabric's tools give a key.
func (h SoftHSM) Import(p Pair, token, id string, flags ...string) Pair {
	h.t.Helper()
	if id == "" {
		point, err := p.Parse(h.t).Leaf.PublicKey.(*ecdsa.PublicKey).Bytes()
		check(h.t, err)
		digest := sha256.Sum256(point)
		id = hex.EncodeToString(digest[:])
	}
	key := Write(h.t, filepath.Join(h.t.TempDir(), "key.pem"), p.Key)
	h.run(append([]string{"--import", key, "--token", token, "--label", "key", "--id", id}, flags...)...)
	return Pair{Certificate: p.Certificate}
}
