package s3test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const noMetadata = "AWS_EC2_METADATA_DISABLED"

// No test beside one that uses S3, and no command that it runs, asks instance metadata.
func init() { _ = os.Setenv(noMetadata, "true") }

// ClearSettings hides every AWS setting and file until the test ends, and keeps
// instance metadata switched off.
func ClearSettings(t testing.TB) {
	t.Helper()
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); strings.HasPrefix(name, "AWS_") && name != noMetadata {
			t.Setenv(name, "") // so that it is put back
			if err := os.Unsetenv(name); err != nil {
				t.Fatal(err)
			}
		}
	}
	dir := t.TempDir()
	t.Setenv(noMetadata, "true")
	t.Setenv("AWS_CONFIG_FILE", filepath.Join(dir, "config"))
	t.Setenv("AWS_SHARED_CREDENTIALS_FILE", filepath.Join(dir, "credentials"))
}

// useServer replaces the AWS settings with the endpoint url and a pair of keys.
func useServer(t testing.TB, url, accessKey, secretKey string) {
	ClearSettings(t)
	t.Setenv("AWS_ACCESS_KEY_ID", accessKey)
	t.Setenv("AWS_SECRET_ACCESS_KEY", secretKey)
	t.Setenv("AWS_ENDPOINT_URL", url)
	t.Setenv("AWS_ENDPOINT_URL_S3", url)
	pointIssuersAt(t, url)
}

// pointIssuersAt sends every request for a role or a sign-on to url.
func pointIssuersAt(t testing.TB, url string) {
	for _, service := range []string{"STS", "SSO", "SSO_OIDC", "SIGNIN"} {
		t.Setenv("AWS_ENDPOINT_URL_"+service, url)
	}
}
