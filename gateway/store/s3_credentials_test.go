package store

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/verifuzzy/verifuzzy/internal/s3test"
)

const (
	ownKeys     = "[default]|aws_access_key_id = own|aws_secret_access_key = HUSH|"
	role        = "[default]|role_arn = ARN/r|"
	process     = "[default]|credential_process = "
	signOn      = "[default]|sso_account_id = 1|sso_role_name = r|"
	session     = "|sso_region = eu-west-1|sso_start_url = https://start.invalid"
	envKeys     = "AWS_ACCESS_KEY_ID=env AWS_SECRET_ACCESS_KEY=HUSH "
	webIdentity = "AWS_ROLE_ARN=ARN/r AWS_WEB_IDENTITY_TOKEN_FILE=DIR/"
	container   = "AWS_CONTAINER_CREDENTIALS_FULL_URI=ISSUER/creds?HUSH "
)

func asUTF16(ascii string) string {
	return "\xff\xfe" + strings.Join(strings.Split(ascii, ""), "\x00") + "\x00"
}

func TestS3CredentialSources(t *testing.T) {
	for name, c := range map[string]struct {
		setup
		key string
	}{
		"environment":                 {setup{ownKeys, envKeys}, "env"},
		"older names":                 {setup{"", "AWS_ACCESS_KEY=env AWS_SECRET_KEY=HUSH"}, "env"},
		"default profile":             {setup{ownKeys, ""}, "own"},
		"named profile":               {setup{ownKeys, "AWS_PROFILE=base"}, "base"},
		"older name of a profile":     {setup{"", "AWS_DEFAULT_PROFILE=base"}, "base"},
		"credentials over config":     {setup{"[profile base]|aws_access_key_id = c|aws_secret_access_key = HUSH", "AWS_PROFILE=base"}, "base"},
		"profile before container":    {setup{ownKeys, container}, "own"},
		"web identity before profile": {setup{ownKeys, webIdentity + "token"}, "r.web.jwt"},
		"Windows line endings":        {setup{strings.ReplaceAll(ownKeys, "|", "\r|"), ""}, "own"},

		"role":                   {setup{role + "source_profile = base|external_id = x1", ""}, "r.as.base.x1"},
		"role of a role":         {setup{role + "source_profile = b|[profile b]|role_arn = ARN/b|source_profile = base", ""}, "r.as.b.as.base"},
		"role with its own keys": {setup{ownKeys + "role_arn = ARN/r|source_profile = default", ""}, "r.as.own"},
		"role from environment":  {setup{role + "credential_source = Environment", envKeys}, "r.as.env"},
		"role from container":    {setup{role + "credential_source = EcsContainer", container}, "r.as.container.anyone"},
		"role from process":      {setup{role + `source_profile = p|[profile p]|credential_process = "DIR/my tools/get" "a"`, ""}, "r.as.processa"},

		"web identity":           {setup{"", webIdentity + "token"}, "r.web.jwt"},
		"web identity's profile": {setup{role + "web_identity_token_file = DIR/token", ""}, "r.web.jwt"},
		"container":              {setup{"", container + "AWS_CONTAINER_AUTHORIZATION_TOKEN=t"}, "container.t"},
		"container's token file": {setup{"", container + "AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE=DIR/token"}, "container.jwt"},
		"sign-on":                {setup{signOn + "sso_session = work|[sso-session work]" + session, ""}, "r.sso.bearer"},
		"older sign-on":          {setup{signOn + session, ""}, "r.sso.bearer"},

		"quoted path":       {setup{process + `"DIR/my tools/get" a b`, ""}, "processa_b"},
		"quoted path alone": {setup{process + `"DIR/my tools/get"`, ""}, "process"},
		"all words quoted":  {setup{process + `"DIR/my tools/get" "a b"`, ""}, "processa_b"},
		"whole line quoted": {setup{process + `'sh "DIR/my tools/get" a'`, ""}, "processa"},
	} {
		t.Run(name, func(t *testing.T) {
			a := newAccount(t, s3test.Issue)
			a.use(c.setup)
			a.wantKey(a.open(), c.key)
		})
	}
}

func TestS3CredentialMistakes(t *testing.T) {
	for cause, s := range map[string]setup{
		"instance metadata gave none":           {},
		"put keys or a role in the AWS profile": {"[profile keyless]|output = json", "AWS_PROFILE=keyless"},
		"only one of AWS_ACCESS_KEY_ID":         {ownKeys, "AWS_SECRET_ACCESS_KEY=HUSH"},
		"partial credentials":                   {"[default]|aws_secret_access_key = HUSH", container},
		"profile, absent":                       {ownKeys, container + "AWS_PROFILE=absent"},
		"save it as UTF-8":                      {asUTF16(ownKeys), container},
		"byte-order mark":                       {"\ufeff" + role + "source_profile = base", ""},
		"of profile absent":                     {role + "source_profile = absent", ""},
		"failed to load assume role":            {role + "source_profile = b|[profile b]|role_arn = ARN/b|source_profile = default", ""},
		"requires role_arn":                     {"[default]|source_profile = base", ""},
		"MFA":                                   {role + "source_profile = base|mfa_serial = m", ""},
		"credentials are empty":                 {role + "credential_source = Environment", ""},
		"absent: no such file":                  {role + "source_profile = base|ca_bundle = DIR/absent", ""},
		"unable to read file":                   {"", webIdentity + "absent"},
		"[token]":                               {role + "web_identity_token_file = eyJHUSH", ""},
		"failed to read authorization token":    {"", container + "AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE=eyJHUSH"},
		"role ARN is not set":                   {"", "AWS_WEB_IDENTITY_TOKEN_FILE=DIR/token"},
		"invalid URL":                           {"", "AWS_CONTAINER_CREDENTIALS_FULL_URI=ISSUER/%HUSH"},
		"SSO token":                             {signOn + "sso_session = old|[sso-session old]" + session, ""},
		"exit status 127":                       {process + "DIR/absent HUSH", ""},
		"exit status 3":                         {process + "DIR/print 3 HUSH", ""},
		"did not print JSON":                    {role + "source_profile = p|[profile p]|credential_process = DIR/print 0 HUSH", ""},
		"AccessKeyId":                           {process + `DIR/print 0 '{"Version": 1, "SecretAccessKey": "HUSH"}'`, ""},
	} {
		t.Run(cause, func(t *testing.T) {
			a := newAccount(t, s3test.Issue)
			a.use(s)
			a.wantRefusal(a.open(), cause)
		})
	}
}

func TestS3IssuerFailsWithoutShowingSecrets(t *testing.T) {
	const refusal = "<ErrorResponse><Error><Code>%s</Code><Message>HUSH</Message></Error></ErrorResponse>"
	assume, web, pod := setup{role + "source_profile = base", ""}, setup{"", webIdentity + "secret"}, setup{"", container}
	for _, c := range []struct {
		setup
		status      int // 0 to hang up
		body, cause string
	}{
		{assume, 403, fmt.Sprintf(refusal, "AccessDenied"), "status 403 AccessDenied"},
		{assume, 400, fmt.Sprintf(refusal, "HUSH-token"), "status 400"},
		{assume, 200, "HUSH", "unusable"},
		{assume, 200, "<AssumeRoleResponse><AssumeRoleResult/></AssumeRoleResponse>", "did not contain credentials"},
		{assume, 0, "", "cannot be reached"},
		{web, 400, fmt.Sprintf(refusal, "ExpiredTokenException"), "ExpiredTokenException"},
		{web, 200, "", "did not contain credentials"},
		{pod, 401, "HUSH", "status 401"},
		{pod, 200, `{"SecretAccessKey": "HUSH", "Expiration": "HUSH"}`, "unusable"},
		{pod, 200, `{"SecretAccessKey": "HUSH"}`, "no keys"},
		{setup{role + "credential_source = EcsContainer", container}, 500, "HUSH", "status 500"},
		{pod, 0, "", "cannot be reached"},
		{setup{signOn + session, ""}, 401, `{"__type": "UnauthorizedException", "message": "HUSH"}`, "UnauthorizedException"},
	} {
		t.Run(c.cause, func(t *testing.T) {
			a := newAccount(t, func(w http.ResponseWriter, _ *http.Request) {
				if c.status == 0 {
					panic(http.ErrAbortHandler)
				}
				w.WriteHeader(c.status)
				_, _ = io.WriteString(w, c.body)
			})
			a.use(c.setup)
			a.set("AWS_MAX_ATTEMPTS=1")
			a.wantRefusal(a.open(), c.cause)
		})
	}
}

func TestS3CachesCredentialsFromFirstUse(t *testing.T) {
	var issued atomic.Int64
	a := newAccount(t, func(w http.ResponseWriter, r *http.Request) {
		issued.Add(1)
		s3test.Issue(w, r)
	})
	a.use(setup{"", webIdentity + "token"})
	s := a.open()
	if issued.Load() != 0 {
		t.Error("Open asked for credentials")
	}
	a.wantKey(s, "r.web.jwt")
	a.write("token", "rotated")
	if got := a.request(s).Header.Get("X-Amz-Security-Token"); got != "HUSH-token" || issued.Load() != 1 {
		t.Errorf("the session token is %q, after %d requests for one", got, issued.Load())
	}
}

func TestS3CredentialProcessGetsNoInput(t *testing.T) {
	for _, config := range []string{process, role + "source_profile = p|[profile p]|credential_process = "} {
		a := newAccount(t, s3test.Issue)
		a.use(setup{config + `cat - && "DIR/my tools/get"`, ""})
		stdin, err := os.Open(a.expand("DIR/token"))
		must(t, err)
		stdin, os.Stdin = os.Stdin, stdin
		err = a.open().Delete(t.Context(), document)
		release(os.Stdin)
		os.Stdin = stdin
		must(t, err)
	}
}

func TestS3RenewsWhatTheServerCallsExpired(t *testing.T) {
	a := newAccount(t, s3test.Issue)
	a.use(setup{"", webIdentity + "token"})
	s := a.open()
	a.wantKey(s, "r.web.jwt")
	a.write("token", "rotated")
	a.server.Inject(func(r *http.Request) s3test.Fault {
		if key, _ := s3test.Signer(r); key != "r.web.rotated" {
			return s3test.Expired
		}
		return s3test.None
	})
	data := randomBytes(5 * testPartSize)
	put(t, s, document, data)
	wantObject(t, s, document, data)

	failAt(a.server, "DELETE", s3test.Expired, always)
	wantFailure(t, s.Delete(t.Context(), document), "ExpiredToken")
}

func TestS3RereadsKeysEveryMinuteAndSurvivesAFailedRefresh(t *testing.T) {
	a := newAccount(t, s3test.Issue)
	a.use(setup{ownKeys, ""})
	synctest.Test(t, func(t *testing.T) {
		provider := a.open().client.Options().Credentials
		for _, c := range []struct {
			config, expectedKey string
			delay               time.Duration
		}{
			{ownKeys, "own", 0},
			{strings.Replace(ownKeys, "own", "rotated", 1), "own", 59 * time.Second},
			{strings.Replace(ownKeys, "own", "rotated", 1), "rotated", 2 * time.Second},
			{"[default]|source_profile = absent", "rotated", 2 * time.Minute},
			{ownKeys, "own", 3 * time.Minute},
		} {
			a.use(setup{c.config, ""})
			time.Sleep(c.delay)
			if credentials, err := provider.Retrieve(t.Context()); credentials.AccessKeyID != c.expectedKey || err != nil {
				t.Errorf("%+v: the key is %q, and the error is %v", c, credentials.AccessKeyID, err)
			}
		}
	})
}
