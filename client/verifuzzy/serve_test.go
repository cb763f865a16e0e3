package main

import (
	"bufio"
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"errors"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"
)

// A serveRun is "verifuzzy serve" running in this process.
type serveRun struct {
	t      *testing.T
	home   string
	link   *url.URL
	client *http.Client
	stop   func() (status int, stderr string)
}

func (s *serveRun) command(args ...string) (status int, stdout, stderr string) {
	var out, errs strings.Builder
	status = run(s.t.Context(), append([]string{"--home", s.home}, args...), strings.NewReader(""), &out, &errs)
	return status, out.String(), errs.String()
}

func startServe(t *testing.T, token string, flags ...string) *serveRun {
	s := &shell{T: t, home: filepath.Join(t.TempDir(), "home")}
	return serveHome(t, s.run(exitOK, "init").home, token, flags...)
}

func serveHome(t *testing.T, home, token string, flags ...string) *serveRun {
	t.Setenv(tokenVariable, token)
	s := &serveRun{t: t, home: home, client: &http.Client{Transport: new(http.Transport)}}
	ctx, cancel := context.WithCancel(context.Background())
	stdout, writer := io.Pipe()
	var stderr strings.Builder
	ended := make(chan int, 1)
	go func() {
		ended <- run(ctx, append([]string{"--home", s.home, "serve", "--listen", "127.0.0.1:0"}, flags...), strings.NewReader(""), writer, &stderr)
		_ = writer.Close()
	}()
	s.stop = sync.OnceValues(func() (int, string) {
		cancel()
		status := <-ended
		return status, stderr.String()
	})
	t.Cleanup(func() { s.stop() })
	line, err := bufio.NewReader(stdout).ReadString('\n')
	if err == nil {
		s.link, err = url.Parse(strings.TrimSpace(line))
	}
	if err != nil {
		_, said := s.stop()
		t.Fatalf("no link: %v\n%s", err, said)
	}
	return s
}

// get calls the service, with header names and values by turns.
func (s *serveRun) get(path, token string, header ...string) (status int, body map[string]any) {
	s.t.Helper()
	r, err := http.NewRequest("GET", s.link.Scheme+"://127.0.0.1:"+s.link.Port()+path, nil)
	if err != nil {
		s.t.Fatal(err)
	}
	r.Header.Set("Authorization", "Bearer "+token)
	for i := 0; i < len(header); i += 2 {
		r.Header.Set(header[i], header[i+1])
	}
	r.Host = r.Header.Get("Host")
	got, err := s.client.Do(r)
	if err == nil {
		err = errors.Join(json.NewDecoder(got.Body).Decode(&body), got.Body.Close())
	}
	if err != nil {
		s.t.Fatal(err)
	}
	return got.StatusCode, body
}

func TestServeAnswersAsTheCommandDoes(t *testing.T) {
	s := startServe(t, "")
	token, found := strings.CutPrefix(s.link.Fragment, "token=")
	if !found || len(token) < 26 || s.link.RawQuery != "" || s.link.Hostname() != "127.0.0.1" {
		t.Fatalf("the link is %s", s.link)
	}
	file := filepath.Join(t.TempDir(), "plan.txt")
	if err := os.WriteFile(file, []byte("a secure protocol"), 0o600); err != nil {
		t.Fatal(err)
	}
	if status, _, stderr := s.command("add", file); status != exitOK {
		t.Fatal(stderr)
	}
	_, stdout, _ := s.command("search", "--json", "secrue")
	want := map[string]any{"offset": 0.0, "limit": 10.0}
	if err := json.Unmarshal([]byte(stdout), &want); err != nil {
		t.Fatal(err)
	}
	if _, got := s.get("/api/v1/search?q=secrue", token); !reflect.DeepEqual(got, want) || got["total"] != 1.0 {
		t.Errorf("got %v\nwant %v", got, want)
	}
	if status, _, stderr := s.command("serve", "--listen", s.link.Host); status != exitError || !strings.Contains(stderr, "another address") {
		t.Errorf("a second service on the port: %d, %s", status, stderr)
	}
	if status, stderr := s.stop(); status != exitOK || strings.Contains(stderr, "secrue") || strings.Contains(stderr, token) {
		t.Errorf("it ended with %d, and said %q", status, stderr)
	}
}

func TestServeNeverShowsAGivenToken(t *testing.T) {
	const token = "a-token-that-was-given"
	s := startServe(t, token, "--max-upload", "2MiB", "--host", "search.example")
	if status, body := s.get("/api/v1/status", token, "Host", "search.example"); status != http.StatusOK || body["maxUpload"] != float64(2<<20) {
		t.Errorf("got %d, %v", status, body)
	}
	if status, _ := s.get("/api/v1/status", "another"); status != http.StatusUnauthorized {
		t.Errorf("another token got %d", status)
	}
	if _, stderr := s.stop(); strings.Contains(s.link.String()+stderr, token) {
		t.Errorf("the token is in %s or %q", s.link, stderr)
	}
}

func writeServeCertificate(t *testing.T, name string) (certFile, keyFile string, roots *x509.CertPool) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		t.Fatal(err)
	}
	template := &x509.Certificate{DNSNames: []string{name}, NotAfter: time.Now().Add(time.Hour)}
	cert, certErr := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	private, keyErr := x509.MarshalPKCS8PrivateKey(key)
	certPEM, keyPEM := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private})
	certFile, keyFile, roots = filepath.Join(t.TempDir(), "cert.pem"), filepath.Join(t.TempDir(), "key.pem"), x509.NewCertPool()
	if err := errors.Join(certErr, keyErr, os.WriteFile(certFile, certPEM, 0o600), os.WriteFile(keyFile, keyPEM, 0o600)); err != nil {
		t.Fatal(err)
	}
	roots.AppendCertsFromPEM(certPEM)
	return certFile, keyFile, roots
}

func TestServeOverTLS(t *testing.T) {
	const name = "search.example"
	cert, key, roots := writeServeCertificate(t, name)
	s := startServe(t, "token", "--tls-cert", cert, "--tls-key", key)
	if s.link.Scheme != "https" || s.link.Hostname() != name {
		t.Fatalf("the link is %s", s.link)
	}
	s.client.Transport = &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots, ServerName: name}, ForceAttemptHTTP2: true}
	for _, c := range []struct {
		host, origin string
		status       int
	}{{name, "https://" + name, 200}, {name, "http://" + name, 403}, {"other.example", "https://other.example", 403}} {
		if status, body := s.get("/api/v1/status", "token", "Host", c.host, "Origin", c.origin); status != c.status {
			t.Errorf("%+v: got %d, %v", c, status, body)
		}
	}
}

// The flags are only resolved here, so nothing listens beyond loopback.
func TestServeFlags(t *testing.T) {
	cert, key, _ := writeServeCertificate(t, "search.example")
	usual := new(app).serveCommand().Flags().Lookup("listen").DefValue
	if address, err := net.ResolveTCPAddr("tcp", usual); err != nil || !address.IP.IsLoopback() {
		t.Errorf("the default address is %q", usual)
	}
	for _, c := range []struct {
		flags        serveFlags
		token, cause string
	}{
		{serveFlags{listen: "[::1]:0"}, "short", ""},
		{serveFlags{listen: ":0", insecure: true}, "", ""},
		{serveFlags{listen: "0.0.0.0:0", cert: cert, key: key}, "sixteen-letters!", ""},
		{serveFlags{listen: ":0"}, "", "not a loopback address"},
		{serveFlags{listen: ""}, "", "not a loopback address"},
		{serveFlags{listen: "[::]:0"}, "", "not a loopback address"},
		{serveFlags{listen: ":0", insecure: true}, "short", "at least 16 characters"},
		{serveFlags{listen: usual, hosts: []string{"search.example"}}, "short", "at least 16 characters"},
		{serveFlags{listen: usual}, "two words", "no spaces"},
		{serveFlags{listen: "7420"}, "", "missing port"},
		{serveFlags{listen: usual, cert: cert}, "", "go together"},
		{serveFlags{listen: usual, cert: key, key: cert}, "", "loading the certificate"},
		{serveFlags{listen: usual, hosts: []string{"https://search.example"}}, "", "not a bare host name"},
	} {
		c.flags.maxUpload = "1GB"
		if _, _, err := c.flags.resolve(c.token); (err == nil) != (c.cause == "") || err != nil && !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%+v: got %v, want %q", c.flags, err, c.cause)
		}
	}
}

func TestServeUploadLimit(t *testing.T) {
	for text, want := range map[string]int64{
		"2000": 2000, "500MB": 500e6, "1.5 GiB": 3 << 29, "1tib": 1 << 40, "5M": 5e6,
		"": 0, "0": 0, "-1MB": 0, "2TB": 0, "MB": 0, "1,5GB": 0, "NaN": 0, "lots": 0,
	} {
		if got, err := parseUploadLimit(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q: got %d, %v", text, got, err)
		}
	}
}
