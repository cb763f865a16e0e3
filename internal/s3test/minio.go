package s3test

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"net"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/credentials"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/s3/types"
)

// A MinIO is a MinIO server process on loopback.
type MinIO struct {
	URL    string
	Client *s3.Client // has the root user's keys
}

// StartMinIO starts the program in MINIO_BIN, or minio on PATH, and kills it when the test
// ends. Without the program the test is skipped, or fails if CI is "true". Like Start, it
// replaces the AWS settings in the environment. It sets no region there, and the server
// accepts only eu-west-2.
func StartMinIO(t testing.TB) *MinIO {
	t.Helper()
	program, err := exec.LookPath(cmp.Or(os.Getenv("MINIO_BIN"), "minio"))
	if err != nil && os.Getenv("CI") == "true" {
		t.Fatalf("CI needs MinIO: %v", err)
	} else if err != nil {
		t.Skipf("set MINIO_BIN to test on MinIO: %v", err)
	}
	const accessKey, region = "test-key", "eu-west-2"
	address, secretKey := findFreeAddress(t), rand.Text()
	var output bytes.Buffer
	cmd := exec.Command(program, "server", "--quiet", "--address", address, "--console-address", findFreeAddress(t), t.TempDir())
	cmd.Env = []string{
		"MINIO_UPDATE=off", "MINIO_BROWSER=off", "MINIO_CALLHOME_ENABLE=off", "HOME=" + t.TempDir(),
		"MINIO_ROOT_USER=" + accessKey, "MINIO_ROOT_PASSWORD=" + secretKey, "MINIO_SITE_REGION=" + region,
	}
	cmd.Stdout, cmd.Stderr = &output, &output
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_, _ = cmd.Process.Kill(), cmd.Wait()
		if t.Failed() {
			t.Logf("MinIO's output:\n%s", &output)
		}
	})

	m := &MinIO{URL: "http://" + address}
	m.Client = s3.New(s3.Options{
		BaseEndpoint: &m.URL, UsePathStyle: true, Region: region,
		Credentials: credentials.NewStaticCredentialsProvider(accessKey, secretKey, ""),
	})
	useServer(t, m.URL, accessKey, secretKey)
	for deadline := time.Now().Add(time.Minute); !m.isReady(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("MinIO did not start within a minute")
		}
	}
	return m
}

func findFreeAddress(t testing.TB) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = listener.Close() }()
	return listener.Addr().String()
}

func (m *MinIO) isReady() bool {
	response, err := (&http.Client{Timeout: 5 * time.Second}).Get(m.URL + "/minio/health/cluster")
	return err == nil && response.Body.Close() == nil && response.StatusCode == http.StatusOK
}

// CreateBucket creates a bucket with a random name. Object lock also enables versioning.
func (m *MinIO) CreateBucket(t testing.TB, hasObjectLock bool) (bucket string) {
	t.Helper()
	bucket = strings.ToLower(rand.Text())
	if _, err := m.Client.CreateBucket(t.Context(), &s3.CreateBucketInput{Bucket: &bucket, ObjectLockEnabledForBucket: &hasObjectLock}); err != nil {
		t.Fatal(err)
	}
	return bucket
}

// Location returns the store location for the prefix "p" in bucket.
func (m *MinIO) Location(bucket string) string { return "s3://" + bucket + "/p?endpoint=" + m.URL }

// SetVersioning sets the versioning of bucket to "Enabled" or "Suspended".
func (m *MinIO) SetVersioning(t testing.TB, bucket string, status types.BucketVersioningStatus) {
	t.Helper()
	input := &s3.PutBucketVersioningInput{Bucket: &bucket, VersioningConfiguration: &types.VersioningConfiguration{Status: status}}
	if _, err := m.Client.PutBucketVersioning(t.Context(), input); err != nil {
		t.Fatal(err)
	}
}

// ListVersions returns the first 1,000 versions and delete markers in bucket.
func (m *MinIO) ListVersions(t testing.TB, bucket string) ([]types.ObjectVersion, []types.DeleteMarkerEntry) {
	t.Helper()
	page, err := m.Client.ListObjectVersions(t.Context(), &s3.ListObjectVersionsInput{Bucket: &bucket})
	if err != nil {
		t.Fatal(err)
	}
	return page.Versions, page.DeleteMarkers
}

// SetLegalHold sets the legal hold of every version in bucket to "ON" or "OFF".
func (m *MinIO) SetLegalHold(t testing.TB, bucket string, status types.ObjectLockLegalHoldStatus) {
	t.Helper()
	versions, _ := m.ListVersions(t, bucket)
	for _, v := range versions {
		input := &s3.PutObjectLegalHoldInput{Bucket: &bucket, Key: v.Key, VersionId: v.VersionId, LegalHold: &types.ObjectLockLegalHold{Status: status}}
		if _, err := m.Client.PutObjectLegalHold(t.Context(), input); err != nil {
			t.Fatalf("%s: %v", aws.ToString(v.Key), err)
		}
	}
}
