package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/internal/fabrictest"
	"github.com/verifuzzy/verifuzzy/internal/identitytest"
)

// A newcomer has a connection profile for each organisation, org1.json and org2.json, and no home.
type newcomer struct {
	*shell
	network *fabrictest.Network
	channel string
}

func arrive(t *testing.T, n *fabrictest.Network) newcomer {
	t.Chdir(t.TempDir())
	s := newcomer{shell: &shell{T: t, home: t.TempDir()}, network: n}
	for org := 1; org <= 2; org++ {
		ours := regexp.MustCompile(`(?s)channel: (\S+).*?address: (\S+)`).FindStringSubmatch(s.read(n.Profile(org, 1)))
		s.channel = ours[1]
		s.write(fmt.Sprintf("org%d.json", org), fmt.Sprintf(`{"version": "1.0.0", "client": {"organization": "Org"},
			"organizations": {"Org": {"mspid": "Org%dMSP", "peers": ["peer"]}},
			"peers": {"peer": {"url": "grpcs://%s", "grpcOptions": {"hostnameOverride": "peer0.org%[1]d.example.com"}, "tlsCACerts": {"pem": %[3]q}}}}`,
			org, ours[2], s.authority(org, "tlsca").Certificate))
	}
	s.write("plan.txt", "a secure protocol")
	return s
}

func (s newcomer) authority(org int, kind string) identitytest.Authority {
	return identitytest.ReadAuthority(s, filepath.Join(s.network.Dir(), "crypto", "peerOrganizations", fmt.Sprintf("org%d.example.com", org), kind))
}

func (s newcomer) issue(org int, name string) identitytest.Pair {
	return s.authority(org, "ca").Issue(name, 0, time.Hour)
}

func (s newcomer) init(flags ...string) *shell {
	s.Helper()
	return s.run(exitOK, append([]string{"init", "--fabric", "org1.json", "--peers", "org2.json", "--channel", s.channel}, flags...)...)
}

func TestBringingFilesToFabric(t *testing.T) {
	network := fabrictest.New(t, 1)

	t.Run("init, join and recover", func(t *testing.T) {
		s := arrive(t, network)
		s.issue(1, "ann").Enrol(t, "msp")
		s.write("wallet/bob.id", s.issue(2, "bob").Wallet("Org2MSP"))
		s.run(exitOK, "init", "--fabric", "org1.json", "--wallet", "msp", "--channel", s.channel).expectStdout("Org1MSP/ann").expectStderr("--peers")
		s.run(exitOK, "join", s.path("key"), "--peers", "org2.json").expectStdout("Org1MSP/ann", "Org2MSP").expectNoStderr("--peers")
		s.run(exitOK, "add", "plan.txt")
		s.run(exitError, "get", "plan.txt", "-o", "msp/signcerts/cert.pem").expectStderr("own wallet")
		s.export("shared.key").run(exitOK, "grant", "Org2MSP/bob", "reader")

		bob := s.inNewHome()
		bob.run(exitError, "join", "shared.key", "-i", "me.age", "--fabric", "org2.json").expectStderr("--wallet")
		bob.run(exitOK, "join", "shared.key", "-i", "me.age", "--fabric", "org2.json", "--peers", "org1.json", "--wallet", "wallet").expectStdout("Org2MSP/bob")

		embedded := s.inNewHome().run(exitOK, "init").run(exitOK, "add", "plan.txt")
		moved := s.inNewHome().run(exitOK, "recover", embedded.path("key"), "--store", embedded.path("store"),
			"--fabric", "org2.json", "--peers", "org1.json", "--wallet", "wallet/bob.id", "--channel", s.channel).expectStdout("Org2MSP/bob")
		t.Chdir(t.TempDir())
		for _, home := range []*shell{s.shell, bob, moved} {
			home.run(exitOK, "search", "--private", "secrue").expectStdout("plan.txt")
		}
	})

	t.Run("system roots", func(t *testing.T) {
		if runtime.GOOS != "linux" {
			t.Skip("SSL_CERT_FILE stands for the system's roots only on Linux")
		}
		s := arrive(t, network)
		s.write("ann.id", s.issue(1, "ann").Wallet("Org1MSP"))
		s.write("org1.json", strings.Replace(s.read("org1.json"), "tlsCACerts", "x-unused", 1))
		for org, want := range map[int]string{1: "Created collection", 2: "is not signed by"} {
			s.write("roots.pem", s.authority(org, "tlsca").Certificate)
			cmd := s.inNewHome().process("init", "--fabric", "org1.json", "--wallet", "ann.id", "--channel", s.channel)
			cmd.Env = append(cmd.Env, "SSL_CERT_FILE=roots.pem")
			if output, err := cmd.CombinedOutput(); !strings.Contains(string(output), want) {
				t.Errorf("with the root of organisation %d: %v\n%s", org, err, output)
			}
		}
	})

	t.Run("renewal while serving", func(t *testing.T) {
		s := arrive(t, network)
		s.issue(1, "ann").Enrol(t, "msp")
		s.init("--wallet", "msp").run(exitOK, "add", "plan.txt")
		brief := s.authority(1, "ca").Issue("ann", 0, 6*time.Second)
		brief.Enrol(t, "msp")
		service := serveHome(t, s.home, serviceToken)
		end := brief.Parse(t).Leaf.NotAfter
		time.Sleep(time.Until(end) + time.Second)
		want := "expired on " + end.UTC().Format(time.DateTime)
		if _, body := service.get("/api/v1/search?q=secrue", serviceToken); !strings.Contains(fmt.Sprint(body), want) {
			t.Errorf("the service answers %v, not %q", body, want)
		}
		s.run(exitError, "ls").expectStderr(want)

		// A look at a half-written file leaves the expired certificate in use until the next.
		s.issue(1, "ann").Enrol(t, "msp")
		for tries := 0; ; tries++ {
			time.Sleep(time.Second)
			if _, body := service.get("/api/v1/search?q=secrue", serviceToken); body["error"] == nil {
				break
			} else if tries == 1 {
				t.Fatalf("with a renewed certificate, the service answers %v", body)
			}
		}
		uploads := 0
		for end := time.Now().Add(4 * time.Second); time.Now().Before(end); uploads++ {
			s.issue(1, "ann").Enrol(t, "msp")
			service.upload(fmt.Sprint(uploads, ".txt"), "a renewed certificate")
		}
		s.issue(1, "eve").Enrol(t, "msp")
		for range 2 {
			time.Sleep(time.Second)
			if _, body := service.get("/api/v1/search?q=renewd", serviceToken); body["total"] != float64(uploads) {
				t.Errorf("after %d uploads, the service answers %v", uploads, body)
			}
		}
		_, stderr := service.stop()
		s.has("stderr", stderr, []string{want, "still using the earlier certificate of Org1MSP/ann", "now names Org1MSP/eve"})
	})

	// This comes last, since it leaves a peer stopped.
	t.Run("renewal of the TLS pair", func(t *testing.T) {
		s := arrive(t, network)
		s.write("ann.id", s.issue(1, "ann").Wallet("Org1MSP"))
		tlsCA := s.authority(1, "tlsca")
		tlsCA.Issue("ann", -time.Hour, -time.Minute).Enrol(t, "tls")
		s.write("ours.yaml", "version: 1\nconnections: [org1.json]\nidentity: {wallet: ann.id}\ntls: {certificate: tls/signcerts, key: tls/keystore}")
		s.run(exitOK, "init", "--fabric", "ours.yaml", "--channel", s.channel).expectStderr("TLS: the certificate of ann expired on")
		service := serveHome(t, s.home, serviceToken)

		const own = "../crypto/peerOrganizations/org1.example.com/peers/peer0.org1.example.com/tls/server"
		core := filepath.Join(network.Dir(), "peer1", "core.yaml")
		s.write(core, strings.Replace(s.read(core), "\n  tls:\n",
			"\n  tls:\n    clientAuthRequired: true\n    clientCert: {file: "+own+".crt}\n    clientKey: {file: "+own+".key}\n", 1))
		s.requireNoError(errors.Join(network.StopNode("peer2"), network.StopNode("peer1"), network.StartNode("peer1")))
		if status, body := service.get("/api/v1/status", serviceToken); status == http.StatusOK {
			t.Fatalf("the peer took an expired certificate: %v", body)
		}
		tlsCA.Issue("ann", 0, time.Hour).Enrol(t, "tls")
		for deadline := time.Now().Add(time.Minute); ; time.Sleep(100 * time.Millisecond) {
			if status, body := service.get("/api/v1/status", serviceToken); status == http.StatusOK {
				break
			} else if time.Now().After(deadline) {
				t.Fatalf("after the renewal, the service answers %v", body)
			}
		}
	})
}

const serviceToken = "a-token-for-the-service"

func (s *serveRun) upload(name, text string) {
	s.t.Helper()
	r, err := http.NewRequest("PUT", "http://"+s.link.Host+"/api/v1/document/content?name="+name, strings.NewReader(text))
	if err != nil {
		s.t.Fatal(err)
	}
	r.Header.Set("Authorization", "Bearer "+serviceToken)
	got, err := s.client.Do(r)
	if err != nil {
		s.t.Fatal(err)
	}
	defer got.Body.Close() //nolint:errcheck // it was only read
	var body any
	if err := json.NewDecoder(got.Body).Decode(&body); err != nil || got.StatusCode >= 300 {
		s.t.Fatalf("uploading %s: %s, %v, %v", name, got.Status, body, err)
	}
}

func TestAConnectionProfileSaysWhichFlagItLacks(t *testing.T) {
	s := newShell(t).inNewHome()
	pair := identitytest.NewAuthority(t).Issue("ann", 0, time.Hour)
	s.write("org.yaml", "organizations: {A: {mspid: A, peers: [a]}}\npeers: {a: {url: 'grpcs://127.0.0.1:1'}}")
	s.write("ann.id", pair.Wallet("A"))
	s.write("hsm.id", identitytest.Pair{Certificate: pair.Certificate}.Wallet("A"))
	for flags, want := range map[string]string{
		"--wallet ann.id":                               "with --fabric",
		"--fabric ann.id":                               "give that file to --wallet",
		"--fabric org.yaml":                             "give --wallet",
		"--fabric org.yaml --as ann":                    "--wallet says who you are",
		"--fabric org.yaml --wallet ann.id":             "with --channel",
		"--fabric org.yaml --wallet lost.id":            "files that are elsewhere",
		"--fabric org.yaml --wallet hsm.id --channel c": "pkcs11",
	} {
		s.run(exitError, append([]string{"init"}, strings.Fields(flags)...)...).expectStderr(want)
		if _, err := os.Stat(s.path("key")); err == nil {
			t.Fatalf("%s left a key", flags)
		}
	}
}
