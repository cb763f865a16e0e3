package s3test

import (
	"cmp"
	"fmt"
	"net/http"
	"net/http/httptest"
	"path"
	"regexp"
	"strings"
	"testing"
	"time"
)

// Issue plays STS, single sign-on and a container's credential service. It gives
// anyone credentials for an hour, whose access key says what was asked for:
//
//	ROLE.as.KEY[.EXTERNAL_ID]  AssumeRole, signed with KEY
//	ROLE.web.TOKEN             AssumeRoleWithWebIdentity
//	ROLE.sso.TOKEN             single sign-on
//	container.TOKEN            anything else
//
// The secret key and the session token start with HUSH.
func Issue(w http.ResponseWriter, r *http.Request) {
	expiry := time.Now().Add(time.Hour).UTC()
	role, until := path.Base(r.FormValue("RoleArn")), expiry.Format(time.RFC3339)
	switch action := r.FormValue("Action"); {
	case action != "":
		signer, _ := Signer(r)
		key := strings.TrimSuffix(role+".as."+signer+"."+r.FormValue("ExternalId"), ".")
		if action == "AssumeRoleWithWebIdentity" {
			key = role + ".web." + strings.TrimSpace(r.FormValue("WebIdentityToken"))
		}
		_, _ = fmt.Fprintf(w, `<%[1]sResponse><%[1]sResult><Credentials><AccessKeyId>%s</AccessKeyId>
			<SecretAccessKey>HUSH-secret</SecretAccessKey><SessionToken>HUSH-token</SessionToken>
			<Expiration>%s</Expiration></Credentials></%[1]sResult></%[1]sResponse>`, action, key, until)
	case r.URL.Path == "/federation/credentials":
		_, _ = fmt.Fprintf(w, `{"roleCredentials": {"accessKeyId": %q, "secretAccessKey": "HUSH-secret", "sessionToken": "HUSH-token", "expiration": %d}}`,
			r.FormValue("role_name")+".sso."+r.Header.Get("X-Amz-Sso_bearer_token"), expiry.UnixMilli())
	default:
		_, _ = fmt.Fprintf(w, `{"AccessKeyId": %q, "SecretAccessKey": "HUSH-secret", "Token": "HUSH-token", "Expiration": %q}`,
			"container."+cmp.Or(r.Header.Get("Authorization"), "anyone"), until)
	}
}

// UseIssuer sends every request for a role or a sign-on to a started server, and
// stops that when the test ends. It comes after Start.
func UseIssuer(t testing.TB, server *httptest.Server) {
	t.Cleanup(server.Close)
	pointIssuersAt(t, server.URL)
}

var scope = regexp.MustCompile(`Credential=([^/]*)/\d+/([^/]*)/`)

// Signer returns the access key and the region that a request is signed with.
func Signer(r *http.Request) (key, region string) {
	if match := scope.FindStringSubmatch(r.Header.Get("Authorization")); match != nil {
		return match[1], match[2]
	}
	return "", ""
}
