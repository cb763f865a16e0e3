//go:build pkcs11

package main

import (
	"strings"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/internal/fabrictest"
	"github.com/verifuzzy/verifuzzy/internal/identitytest"
)

func TestPKCS11KeyOnFabric(t *testing.T) {
	hsm := identitytest.NewSoftHSM(t, "members")
	s := arrive(t, fabrictest.New(t, 1))
	s.write("ann.id", hsm.Import(s.issue(1, "ann"), "members", "").Wallet("Org1MSP"))
	t.Setenv("VERIFUZZY_PKCS11_PIN", identitytest.PIN)
	s.init("--wallet", "ann.id", "--pkcs11", hsm.Library).run(exitOK, "add", "plan.txt")
	s.run(exitOK, "search", "--private", "secrue").expectStdout("plan.txt")
	if strings.Contains(s.read(s.path("config.json")), identitytest.PIN) {
		t.Error("the home keeps the PIN")
	}
	s.export("shared.key").inNewHome().run(exitError, "join", "shared.key", "-i", "me.age").expectStderr("give --pkcs11")

	t.Setenv("VERIFUZZY_PKCS11_PIN", "mistaken")
	s.run(exitError, "ls").expectStderr("refuses the PIN").expectNoStderr("mistaken")
	t.Setenv("VERIFUZZY_PKCS11_PIN", identitytest.PIN)

	brief := s.authority(1, "ca").Issue("ann", 0, 6*time.Second)
	s.write("ann.id", hsm.Import(brief, "members", "").Wallet("Org1MSP"))
	service := serveHome(t, s.home, serviceToken)
	s.write("ann.id", hsm.Import(s.issue(1, "ann"), "members", "").Wallet("Org1MSP"))
	time.Sleep(time.Until(brief.Parse(t).Leaf.NotAfter) + time.Second)
	service.upload("new.txt", "a renewed certificate")
	s.run(exitOK, "search", "renewd").expectStdout("new.txt")
}
