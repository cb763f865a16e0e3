package store

import (
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/internal/s3test"
)

func TestOpenRefuses(t *testing.T) {
	s3test.ClearSettings(t)
	for location, want := range map[string]string{
		"":                                 "empty",
		"gs://bucket/p":                    `scheme "gs"`,
		"file:///data":                     `scheme "file"`,
		"https://key:HUSH@127.0.0.1/p":     `scheme "https"`,
		"s3:/bucket":                       "want s3://",
		"s3://":                            "want s3://",
		"s3://bucket/p#x":                  "want s3://",
		"s3://127.0.0.1:9000/bucket":       "endpoint=",
		"s3://b":                           "bucket",
		"s3://bucket/a/../b":               "prefix",
		"s3://bucket/a//b":                 "prefix",
		"s3://key:HUSH@bucket/p":           "credentials",
		"s3://key:HUSH/HUSH@bucket/p":      "credentials",
		"s3://bucket?secret=HUSH":          `unknown setting "secret"`,
		"s3://bucket?region=a&region=b":    "one value",
		"s3://bucket?endpoint=":            "one value",
		"s3://bucket?region=a;b":           "malformed",
		"s3://bucket?region=a/b":           "invalid region",
		"s3://bucket?endpoint=127.0.0.1:9": "http://",

		"s3://bucket?endpoint=http://127.0.0.1/path":       "no path",
		"s3://bucket?endpoint=http://key:HUSH%40127.0.0.1": "credentials",
	} {
		_, err := Open(location)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "HUSH") {
			t.Errorf("Open(%q) = %v, want an error with %q and no secret", location, err, want)
		}
	}
}

func TestOpenTakesPaths(t *testing.T) {
	for _, location := range []string{"data", "./s3:odd", "/srv/a b", "C:/data", `C:\data`, "backup:2024"} {
		if _, ok := mustOpen(t, location).(*dirStore); !ok {
			t.Errorf("Open(%q) is not a directory store", location)
		}
	}
}

// This only parses: no client is made, so no request can be.
func TestS3SettingsPrecedence(t *testing.T) {
	s3test.ClearSettings(t)
	check := func(location string, want s3Location) {
		t.Helper()
		if got, err := parseS3Location(location); got != want || err != nil {
			t.Errorf("%s: got %+v, %v, want %+v", location, got, err, want)
		}
	}
	check("s3://bucket", s3Location{bucket: "bucket"})
	t.Setenv("AWS_ENDPOINT_URL", "http://127.0.0.1:1")
	t.Setenv("AWS_DEFAULT_REGION", "r1")
	check("s3://bucket/", s3Location{bucket: "bucket", endpoint: "http://127.0.0.1:1", region: "r1"})
	t.Setenv("AWS_ENDPOINT_URL_S3", "http://127.0.0.1:2/")
	t.Setenv("AWS_REGION", "r2")
	check("s3://bucket/A%20b/c/", s3Location{bucket: "bucket", prefix: "A b/c/", endpoint: "http://127.0.0.1:2", region: "r2"})
	check("s3://bucket/p?endpoint=https://127.0.0.1:3&region=r3",
		s3Location{bucket: "bucket", prefix: "p/", endpoint: "https://127.0.0.1:3", region: "r3"})
}
