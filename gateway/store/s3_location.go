package store

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"regexp"
	"strings"
)

var (
	bucketPattern   = regexp.MustCompile(`^[A-Za-z0-9][\w.-]{1,61}[A-Za-z0-9]$`)
	regionPattern   = regexp.MustCompile(`^[\w-]*$`)
	endpointPattern = regexp.MustCompile(`^(?i:https?)://([^/?#:\s]+|\[[^/?#\s]+\])(:\d+)?/?$`)
)

var errCredentialsInURL = errors.New("credentials do not belong in a URL: set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or use the shared credentials file")

// An s3Location is an s3:// URL, with defaults from the environment.
type s3Location struct {
	bucket   string
	prefix   string // empty, or ends in a slash
	endpoint string // empty for Amazon S3
	region   string // empty for the profile's
}

// parseS3Location never quotes the URL in an error, since it may hold a secret.
func parseS3Location(location string) (s3Location, error) {
	// A secret key may contain a slash, so url.Parse cannot be left to find it.
	if strings.Contains(location, "@") {
		return s3Location{}, errCredentialsInURL
	}
	u, err := url.Parse(location)
	if err != nil || u.Host == "" || u.Fragment != "" {
		return s3Location{}, errors.New("want s3://bucket/prefix[?endpoint=URL&region=R]")
	}
	if strings.Contains(u.Host, ":") {
		return s3Location{}, errors.New("the bucket comes after s3://; give a server as ?endpoint=URL")
	}
	if !bucketPattern.MatchString(u.Host) {
		return s3Location{}, fmt.Errorf("invalid bucket name %q", u.Host)
	}
	loc := s3Location{bucket: u.Host}
	if prefix := strings.Trim(u.Path, "/"); prefix != "" {
		if prefix == "." || !fs.ValidPath(prefix) {
			return s3Location{}, errors.New(`the prefix must be UTF-8 with no empty, "." or ".." element`)
		}
		loc.prefix = prefix + "/"
	}

	query, err := url.ParseQuery(u.RawQuery)
	if err != nil {
		return s3Location{}, errors.New("malformed query: want ?endpoint=URL&region=R")
	}
	for key, values := range query {
		if key != "endpoint" && key != "region" {
			return s3Location{}, fmt.Errorf("unknown setting %q: the settings are endpoint and region", key)
		}
		if len(values) > 1 || values[0] == "" {
			return s3Location{}, fmt.Errorf("setting %q needs exactly one value", key)
		}
	}
	loc.region = cmp.Or(query.Get("region"), os.Getenv("AWS_REGION"), os.Getenv("AWS_DEFAULT_REGION"))
	if !regionPattern.MatchString(loc.region) {
		return s3Location{}, fmt.Errorf("invalid region %q", loc.region)
	}
	endpoint := cmp.Or(query.Get("endpoint"), os.Getenv("AWS_ENDPOINT_URL_S3"), os.Getenv("AWS_ENDPOINT_URL"))
	if strings.Contains(endpoint, "@") {
		return s3Location{}, errCredentialsInURL
	}
	if endpoint != "" && !endpointPattern.MatchString(endpoint) {
		return s3Location{}, errors.New("the endpoint must be http://host[:port] or https://host[:port], with no path")
	}
	loc.endpoint = strings.ToLower(strings.TrimSuffix(endpoint, "/"))
	return loc, nil
}
