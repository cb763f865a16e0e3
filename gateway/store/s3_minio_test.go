package store

import (
	"fmt"
	"io"
	"maps"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/sts"

	"github.com/verifuzzy/verifuzzy/internal/s3test"
)

// A minioBucket is a new bucket on a MinIO server, and a store in it.
type minioBucket struct {
	*testing.T
	server *s3test.MinIO
	name   string
	store  *s3Store
}

func (b minioBucket) assertVersionCounts(expectedVersions, expectedMarkers int) {
	b.Helper()
	if versions, markers := b.server.ListVersions(b, b.name); len(versions) != expectedVersions || len(markers) != expectedMarkers {
		b.Fatalf("the bucket has %d versions and %d delete markers, expected %d and %d", len(versions), len(markers), expectedVersions, expectedMarkers)
	}
}

// assertNoncurrent takes "count isDeleted" for each name.
func (b minioBucket) assertNoncurrent(expected map[string]string) {
	b.Helper()
	actual := map[string]string{}
	must(b, b.store.ListNoncurrentVersions(b.Context(), "a", func(name string, count int, isDeleted bool) { actual[name] = fmt.Sprint(count, isDeleted) }))
	if !maps.Equal(actual, expected) {
		b.Fatalf("the noncurrent versions are %v, expected %v", actual, expected)
	}
}

// openWithPolicy opens the store with temporary keys that have the manual's permissions, minus deniedAction.
func (b minioBucket) openWithPolicy(deniedAction string) *s3Store {
	options := b.server.Client.Options()
	role, err := sts.New(sts.Options{BaseEndpoint: &b.server.URL, Region: options.Region, Credentials: options.Credentials}).AssumeRole(b.Context(), &sts.AssumeRoleInput{
		RoleArn: new("arn:aws:iam::123456789012:role/r"), RoleSessionName: new("test"),
		Policy: new(fmt.Sprintf(`{"Version": "2012-10-17", "Statement": [
			{"Effect": "Allow", "Resource": "arn:aws:s3:::%[1]s", "Action": ["s3:ListBucket", "s3:ListBucketVersions"]},
			{"Effect": "Allow", "Resource": "arn:aws:s3:::%[1]s/p/*", "Action": ["s3:GetObject", "s3:PutObject", "s3:DeleteObject", "s3:AbortMultipartUpload", "s3:DeleteObjectVersion"]},
			{"Effect": "Deny", "Resource": "arn:aws:s3:::*", "Action": [%q]}]}`, b.name, deniedAction)),
	})
	must(b, err)
	b.Setenv("AWS_ACCESS_KEY_ID", *role.Credentials.AccessKeyId)
	b.Setenv("AWS_SECRET_ACCESS_KEY", *role.Credentials.SecretAccessKey)
	b.Setenv("AWS_SESSION_TOKEN", *role.Credentials.SessionToken)
	return mustOpen(b, b.server.Location(b.name)).(*s3Store)
}

func TestMinIO(t *testing.T) {
	server := s3test.StartMinIO(t)
	runConformanceTests(t, func(t *testing.T) func() Store {
		location := server.Location(server.CreateBucket(t, false))
		return func() Store { return mustOpen(t, location) }
	})
	for name, test := range map[string]func(minioBucket){
		"multipart upload": func(b minioBucket) {
			data := randomBytes(defaultPartSize + 1)
			put(b, b.store, document, data)
			wantObject(b, b.store, document, data)
			wantFailure(b, b.store.Put(b.Context(), "a", stream(data), defaultPartSize+2), "source ended")
			uploads, err := server.Client.ListMultipartUploads(b.Context(), &s3.ListMultipartUploadsInput{Bucket: &b.name})
			if err != nil || len(uploads.Uploads) > 0 {
				b.Errorf("the failed upload is not aborted: %+v, %v", uploads, err)
			}
		},
		"every version of only that name": func(b minioBucket) {
			put(b, b.store, "a/1", []byte("before versioning"))
			server.SetVersioning(b, b.name, "Enabled")
			s := b.openWithPolicy("s3:GetBucketLocation")
			for _, name := range []string{"a/1", "a/1", "a/10", "a/10", "a/1-b"} {
				put(b, s, name, []byte(name))
			}
			b.assertNoncurrent(map[string]string{"a/1": "2 false", "a/10": "1 false"})
			for range 2 {
				must(b, s.Delete(b.Context(), "a/1"))
				b.assertVersionCounts(3, 0)
			}
			wantList(b, s, "a", "a/10", "a/1-b")
		},
		"suspended versioning": func(b minioBucket) {
			server.SetVersioning(b, b.name, "Enabled")
			put(b, b.store, "a/1", []byte("version"))
			server.SetVersioning(b, b.name, "Suspended")
			put(b, b.store, "a/1", []byte("null version"))
			must(b, mustOpen(b, server.Location(b.name)).Delete(b.Context(), "a/1"))
			b.assertVersionCounts(0, 0)
		},
		"suspended versioning that the keys may not query": func(b minioBucket) {
			server.SetVersioning(b, b.name, "Enabled")
			put(b, b.store, "a/1", []byte("version"))
			server.SetVersioning(b, b.name, "Suspended")
			must(b, b.openWithPolicy("s3:GetBucketVersioning").Delete(b.Context(), "a/1"))
			b.assertVersionCounts(0, 0)
		},
		"no versioning and no permission to query it": func(b minioBucket) {
			put(b, b.store, "a/1", []byte("object"))
			must(b, b.openWithPolicy("s3:GetBucketVersioning").Delete(b.Context(), "a/1"))
			b.assertVersionCounts(0, 0)
		},
		"repeated after a crash": func(b minioBucket) {
			server.SetVersioning(b, b.name, "Enabled")
			put(b, b.store, "a/1", []byte("version"))
			must(b, errorOf(server.Client.DeleteObject(b.Context(), &s3.DeleteObjectInput{Bucket: &b.name, Key: new("p/a/1")})))
			b.assertNoncurrent(map[string]string{"a/1": "1 true"})
			must(b, b.store.Delete(b.Context(), "a/1"))
			b.assertVersionCounts(0, 0)
		},
		"no permission": func(b minioBucket) {
			server.SetVersioning(b, b.name, "Enabled")
			put(b, b.store, "a/1", []byte("version"))
			s := b.openWithPolicy("s3:DeleteObjectVersion")
			wantIs(b, s.Delete(b.Context(), "a/1"), ErrVersionsRemain)
			wantIs(b, errorOf(s.Get(b.Context(), "a/1")), ErrNotFound)
			b.assertNoncurrent(map[string]string{"a/1": "1 true"})
		},
		"object lock": func(b minioBucket) {
			put(b, b.store, "a/1", []byte("locked"))
			server.SetLegalHold(b, b.name, "ON")
			put(b, b.store, "a/1", []byte("not locked"))
			wantIs(b, b.store.Delete(b.Context(), "a/1"), ErrVersionsRemain)
			wantIs(b, errorOf(b.store.Get(b.Context(), "a/1")), ErrNotFound)
			b.assertNoncurrent(map[string]string{"a/1": "1 true"})
			server.SetLegalHold(b, b.name, "OFF")
			must(b, b.store.Delete(b.Context(), "a/1"))
			b.assertVersionCounts(0, 0)
		},
	} {
		t.Run(name, func(t *testing.T) {
			bucket := server.CreateBucket(t, name == "object lock")
			test(minioBucket{t, server, bucket, mustOpen(t, server.Location(bucket)).(*s3Store)})
		})
	}
}

func TestS3DeleteIsOneRequestWithoutVersioning(t *testing.T) {
	server, s := startS3(t)
	put(t, s, document, nil)
	var methods []string
	server.Inject(func(r *http.Request) s3test.Fault {
		methods = append(methods, r.Method)
		return s3test.None
	})
	must(t, s.Delete(t.Context(), document))
	server.Inject(nil)
	if len(methods) != 1 {
		t.Errorf("Delete made the requests %v", methods)
	}
}

func TestS3VersionListingFailures(t *testing.T) {
	for _, c := range []struct {
		versionID, code string
		status          int
		expected        string // in the errors of Delete and ListNoncurrentVersions
	}{
		{"", "AccessDenied", http.StatusForbidden, ""},
		{"1", "AccessDenied", http.StatusForbidden, ErrVersionsRemain.Error()},
		{"1", "InternalError", http.StatusInternalServerError, "attempts, 10"},
	} {
		s := startHandler(t, func(w http.ResponseWriter, r *http.Request) {
			if r.Method != http.MethodDelete {
				http.Error(w, "<Error><Code>"+c.code+"</Code></Error>", c.status)
			} else if c.versionID != "" {
				w.Header().Set("X-Amz-Version-Id", c.versionID)
			}
		})
		for _, err := range []error{s.Delete(t.Context(), document), s.ListNoncurrentVersions(t.Context(), "", nil)} {
			if (err == nil) != (c.expected == "") || !strings.Contains(fmt.Sprint(err), c.expected) {
				t.Errorf("%+v: the error is %v", c, err)
			}
		}
	}
}

func TestS3IncompleteVersionListing(t *testing.T) {
	const marker = "<DeleteMarker><Key>a</Key><VersionId>2</VersionId><IsLatest>true</IsLatest></DeleteMarker>"
	for name, body := range map[string]string{
		"empty body":     "",
		"no IsTruncated": "<ListVersionsResult>" + marker + "</ListVersionsResult>",
		"no next marker": "<ListVersionsResult><IsTruncated>true</IsTruncated>" + marker + "</ListVersionsResult>",
		"repeated page":  "<ListVersionsResult><IsTruncated>true</IsTruncated><NextKeyMarker>a</NextKeyMarker><NextVersionIdMarker>2</NextVersionIdMarker>" + marker + "</ListVersionsResult>",
	} {
		t.Run(name, func(t *testing.T) {
			var listingCount atomic.Int64
			s := startHandler(t, func(w http.ResponseWriter, r *http.Request) {
				switch {
				case r.URL.Query().Has("versionId"):
					t.Error("the delete marker is deleted, which makes an unlisted version current")
				case r.Method == http.MethodDelete:
					w.Header().Set("X-Amz-Version-Id", "2")
				case listingCount.Add(1) > 100:
					http.Error(w, "<Error><Code>EndlessListing</Code></Error>", http.StatusBadRequest)
				default:
					_, _ = io.WriteString(w, body)
				}
			})
			wantFailure(t, s.Delete(t.Context(), "a"), "incomplete")
			wantFailure(t, s.ListNoncurrentVersions(t.Context(), "", nil), "incomplete")
		})
	}
}
