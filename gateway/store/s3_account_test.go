package store

import (
	"crypto/sha1"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/internal/s3test"
)

// An account is a user's AWS settings, with an S3 server and an issuer on loopback.
// It starts with no credentials and no region.
type account struct {
	*testing.T
	server   *s3test.Server
	issuer   *httptest.Server
	dir      string
	requests chan *http.Request // that the S3 server has had
}

func newAccount(t *testing.T, issue http.HandlerFunc) *account {
	a := &account{T: t, server: s3test.Start(t), issuer: httptest.NewServer(issue), dir: t.TempDir(), requests: make(chan *http.Request, 100)}
	s3test.UseIssuer(t, a.issuer)
	a.server.Inject(func(r *http.Request) s3test.Fault {
		a.requests <- r
		return s3test.None
	})
	a.set("AWS_ACCESS_KEY_ID= AWS_SECRET_ACCESS_KEY= AWS_REGION= HOME=DIR USERPROFILE=DIR AWS_CONFIG_FILE= AWS_SHARED_CREDENTIALS_FILE=")
	return a
}

func (a *account) expand(text string) string {
	return strings.NewReplacer("DIR", a.dir, "ISSUER", a.issuer.URL, "ARN", "arn:aws:iam::123456789012:role").Replace(text)
}

// set takes NAME=VALUE pairs.
func (a *account) set(variables string) {
	for pair := range strings.FieldsSeq(variables) {
		name, value, _ := strings.Cut(pair, "=")
		a.Setenv(name, a.expand(value))
	}
}

func (a *account) write(name, text string) {
	path := filepath.Join(a.dir, name)
	must(a, os.MkdirAll(filepath.Dir(path), 0o700))
	must(a, os.WriteFile(path, []byte(a.expand(text)), 0o700))
}

// A setup is the content of the config file, with "|" for a new line, and of the environment.
type setup struct{ config, variables string }

// use adds the setup to the files that the cases share.
func (a *account) use(s setup) {
	if runtime.GOOS == "windows" && strings.Contains(s.config, "credential_process") {
		a.Skip("the process is a shell script")
	}
	a.write(".aws/config", strings.ReplaceAll(s.config, "|", "\n"))
	a.write(".aws/credentials", "[base]\naws_access_key_id = base\naws_secret_access_key = HUSH\n")
	a.write("token", "jwt")
	a.write("secret", "HUSH")
	a.write("my tools/get", `#!/bin/sh
printf '{"Version": 1, "AccessKeyId": "process%s", "SecretAccessKey": "HUSH"}' "$(printf %s "$*" | tr ' ' _)"`)
	a.write("print", "#!/bin/sh\necho \"$2\"\nexit $1")
	for session, left := range map[string]time.Duration{"work": time.Hour, "https://start.invalid": time.Hour, "old": -time.Hour} {
		a.write(fmt.Sprintf(".aws/sso/cache/%x.json", sha1.Sum([]byte(session))),
			fmt.Sprintf(`{"accessToken": "bearer", "expiresAt": %q}`, time.Now().Add(left).UTC().Format(time.RFC3339)))
	}
	a.set(s.variables)
}

func (a *account) open() *s3Store { return openQuickS3(a, a.server.Location("p")) }

// request makes a request, and returns it as the server got it.
func (a *account) request(s Store) (last *http.Request) {
	a.Helper()
	must(a, s.Delete(a.Context(), document))
	for len(a.requests) > 0 {
		last = <-a.requests
	}
	return last
}

func (a *account) wantKey(s Store, want string) {
	a.Helper()
	if key, _ := s3test.Signer(a.request(s)); key != want {
		a.Errorf("signed with the key %q, want %q", key, want)
	}
}

// wantRefusal wants an error that names the cause and no secret, and no request to S3.
func (a *account) wantRefusal(s Store, cause string) {
	a.Helper()
	err := s.Delete(a.Context(), document)
	wantFailure(a, err, "no S3 credentials")
	wantFailure(a, err, cause)
	if strings.Contains(err.Error(), "HUSH") || len(a.requests) > 0 {
		a.Errorf("%d requests were sent, and the error is %v", len(a.requests), err)
	}
}
