package fabric

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestBadProfilesNameTheCause(t *testing.T) {
	const good = "version: 1\nchannel: c\nchaincode: v\nidentity: {msp: A, certificate: cert.pem, key: key.pem}\n" +
		"peers: [{address: '127.0.0.1:1', msp: A, tlsRoot: ca.pem}]\n"
	for want, text := range map[string]string{
		"version 2":                   strings.Replace(good, "version: 1", "version: 2\nnovel: 1", 1),
		"chanel":                      strings.Replace(good, "channel", "chanel", 1),
		"peers[0].tlsRoot is missing": strings.Replace(good, ", tlsRoot: ca.pem", "", 1),
		"not host:port":               strings.Replace(good, ":1'", "'", 1),
		"both certificate and key":    good + "tls: {key: k}\n",
		"negative":                    good + "timeouts: {lag: -1s}\n",
		"cert.pem":                    good,
	} {
		path := filepath.Join(t.TempDir(), "profile.yaml")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Open(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
