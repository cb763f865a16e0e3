package main

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"os"
	"strings"
	"testing"

	"golang.org/x/crypto/ssh"
)

// writeSSHKey writes a private key, with no .pub beside it, under the passphrase "open sesame".
func (s *shell) writeSSHKey(name string, key crypto.Signer) {
	s.Helper()
	block, err := ssh.MarshalPrivateKeyWithPassphrase(key, "", []byte("open sesame"))
	if old, ok := key.(*rsa.PrivateKey); ok && name == "pem" {
		//nolint:staticcheck // the form that ssh-keygen wrote until 2018
		block, err = x509.EncryptPEMBlock(rand.Reader, "RSA PRIVATE KEY", x509.MarshalPKCS1PrivateKey(old), []byte("open sesame"), x509.PEMCipherAES128)
	}
	s.requireNoError(err)
	s.write(name, string(pem.EncodeToMemory(block)))
}

func TestJoinWithAnSSHKeyThatHasAPassphrase(t *testing.T) {
	s := newShell(t).add("a.txt", "secure protocol")
	_, edKey, err := ed25519.GenerateKey(nil)
	s.requireNoError(err)
	rsaKey, err := rsa.GenerateKey(rand.Reader, 2048)
	s.requireNoError(err)
	s.write("right", "open sesame\r\n")
	s.write("wrong", "open barley\n")
	for name, key := range map[string]crypto.Signer{"ed25519": edKey, "rsa": rsaKey, "pem": rsaKey} {
		s.writeSSHKey(name, key)
		public, err := ssh.NewPublicKey(key.Public())
		s.requireNoError(err)
		s.write("public", string(ssh.MarshalAuthorizedKey(public)))
		s.run(exitOK, "key", "export", "-r", strings.TrimSpace(s.read("public")), "-o", name+".key")

		guest, join := s.inNewHome(), []string{"join", name + ".key", "-i", name}
		guest.run(exitError, join...).expectStderr("no terminal", "--passphrase-file")
		guest.run(exitError, append(join, "--passphrase-file", "wrong")...).expectStderr("passphrase of the SSH key " + name + " is wrong")
		if _, err := os.Stat(guest.home); err == nil {
			t.Error("a wrong passphrase made a home")
		}
		guest.run(exitOK, append(join, "--passphrase-file", "right")...)
		guest.run(exitOK, "search", "protocl").expectStdout("a.txt")
	}

	guest := s.inNewHome()
	guest.run(exitError, "join", "rsa.key", "-i", "ed25519").expectStderr("does not open").expectNoStderr("terminal")
	guest.run(exitError, "join", "rsa.key", "-i", "public").expectStderr("that is a public key")
	ecKey, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	s.requireNoError(err)
	s.writeSSHKey("ecdsa", ecKey)
	guest.run(exitError, "join", "rsa.key", "-i", "ecdsa").expectStderr("neither Ed25519 nor RSA")

	block, err := ssh.MarshalPrivateKey(edKey, "")
	s.requireNoError(err)
	s.write("open", "\xff\xfe"+strings.Join(strings.Split(string(pem.EncodeToMemory(block)), ""), "\x00")+"\x00") // UTF-16
	guest.run(exitOK, "join", "ed25519.key", "-i", "open")
}
