//go:build pkcs11

package fabric

import (
	"strings"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/internal/identitytest"
)

// One test has every case, since a process can use only one SoftHSM.
func TestPKCS11(t *testing.T) {
	hsm := identitytest.NewSoftHSM(t, "first", "second")
	run := func(name string, test func(*desk)) {
		t.Run(name, func(t *testing.T) {
			t.Setenv(pinVariable, identitytest.PIN)
			d := newDesk(t)
			d.options.PKCS11 = hsm.Library
			test(d)
		})
	}
	enrol := func(d *desk, token, id string, flags ...string) identitytest.Pair {
		p := hsm.Import(d.issue("ann"), token, id, flags...)
		d.write("ann.id", p.Wallet("A"))
		return p
	}
	const wallet = "identity: {wallet: ann.id}"
	restart := func(d *desk) {
		m, err := loadModule(hsm.Library)
		d.ok(err)
		slots, err := m.calls.GetSlotList(true)
		for _, slot := range slots {
			d.ok(m.calls.CloseAllSessions(slot))
		}
		d.ok(err)
	}

	run("the key is found by its public half", func(d *desk) {
		p := enrol(d, "second", "0a")
		d.signsAs(d.signer(wallet), p)
		d.write("msp/signcerts/cert.pem", p.Certificate)
		d.signsAs(d.signer("identity: {msp: A, wallet: msp}"), p)
		d.signsAs(d.signer("identity: {msp: A, certificate: msp/signcerts}"), p)
	})
	run("or by its token and id", func(d *desk) {
		p := enrol(d, "first", "", "--no-public-key")
		_, err := d.trySigner(wallet)
		d.fails(err, "name it in identity.pkcs11.token")
		d.signsAs(d.signer("identity: {wallet: ann.id, pkcs11: {token: first}}"), p)
		enrol(d, "first", "0b")
		p = enrol(d, "first", "0c", "--no-public-key")
		d.signsAs(d.signer("identity: {wallet: ann.id, pkcs11: {token: first, id: 0c}}"), p)
		for settings, want := range map[string]string{
			"token: first": "gives no key for the certificate of A/ann", "token: first, id: 0b": "does not fit",
			"token: third": `no token has the label "third"`, "id: xy": "not hex",
		} {
			_, err := d.trySigner("identity: {wallet: ann.id, pkcs11: {" + settings + "}}")
			d.fails(err, want)
		}
		d.options.PKCS11 = d.path("ca.pem")
		_, err = d.trySigner(wallet)
		d.fails(err, "is no PKCS#11 library")
	})
	run("a renewal and a restart are followed", func(d *desk) {
		enrol(d, "first", "")
		s := d.signer(wallet)
		next := enrol(d, "first", "")
		time.Sleep(reloadInterval)
		d.signsAs(s, next)
		restart(d)
		d.signsAs(s, next)
	})
	run("the PIN", func(d *desk) {
		p := enrol(d, "first", "")
		d.Setenv(pinVariable, "")
		_, err := d.trySigner(wallet)
		d.fails(err, "set "+pinVariable)
		_, err = d.trySigner("identity: {wallet: ann.id, pkcs11: {pinFile: " + identitytest.PIN + "}}")
		if d.fails(err, "pinFile cannot be read"); strings.Contains(err.Error(), identitytest.PIN) {
			d.Errorf("%v shows the PIN", err)
		}

		d.options.PIN = func() (string, error) { return "mistaken", nil }
		profile, err := d.profile(wallet)
		d.ok(err)
		found, err := profile.identity.certificates()
		d.ok(err)
		token := profile.token()
		_, _, err = token.open(found[0])
		d.fails(err, `the token "first" refuses the PIN`)

		d.write("pin", identitytest.PIN+"\r\n")
		d.signsAs(d.signer("identity: {wallet: ann.id, pkcs11: {pinFile: pin}}"), p)
		// Now that the process is logged in, a second try would have passed.
		_, _, err = token.open(found[0])
		d.fails(err, "refuses the PIN")
	})
}
