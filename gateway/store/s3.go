package store

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/feature/s3/transfermanager"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/smithy-go"
)

const (
	defaultPartSize = 8 << 20
	partConcurrency = 4 // for each object
	abortTimeout    = 10 * time.Second

	// uploadTagKey names the metadata that identifies the multipart upload of an object.
	uploadTagKey = "upload-tag"
)

// An s3Store keeps each object under the key prefix+name in a bucket.
type s3Store struct {
	s3Location
	transport *s3Transport
	client    *s3.Client
	partSize  int64

	versioningMutex sync.Mutex
	hasVersioning   *bool // nil until detectVersioning has asked
}

func openS3(location string) (Store, error) {
	parsed, err := parseS3Location(location)
	if err != nil {
		return nil, fmt.Errorf("invalid S3 store: %w", err)
	}
	transport := &s3Transport{location: parsed, stallTimeout: 30 * time.Second, maxBackoff: 3 * time.Second}
	return &s3Store{s3Location: parsed, transport: transport, client: transport.newClient(), partSize: defaultPartSize}, nil
}

// Put buffers each part, so that it can be sent again even if r cannot seek.
func (s *s3Store) Put(ctx context.Context, name string, r io.Reader, size int64) (err error) {
	defer s.describeError(ctx, &err, "put", name)
	src, err := newSource(ctx, r, size)
	if err := cmp.Or(checkName(name), err); err != nil {
		return err
	}
	input := &transfermanager.UploadObjectInput{Bucket: &s.bucket, Key: new(s.prefix + name), Body: src, ContentLength: &size}
	if size > s.partSize {
		input.Metadata = map[string]string{uploadTagKey: rand.Text()}
	}
	_, err = transfermanager.New(s.client, func(o *transfermanager.Options) {
		o.PartSizeBytes, o.MultipartUploadThreshold, o.Concurrency = s.partSize, s.partSize+1, partConcurrency
		o.FailTimeout = abortTimeout // without it, a canceled upload is not aborted
		o.RequestChecksumCalculation = aws.RequestChecksumCalculationWhenRequired
	}).UploadObject(ctx, input)
	if src.err == nil && getErrorCode(err) == "NoSuchUpload" && size > s.partSize {
		// If the response to its completion was lost, the retry finds no upload.
		object, headErr := s.client.HeadObject(ctx, &s3.HeadObjectInput{Bucket: &s.bucket, Key: input.Key})
		if headErr == nil && object.Metadata[uploadTagKey] == input.Metadata[uploadTagKey] {
			return nil
		}
	}
	return cmp.Or(src.err, err)
}

// Sync has nothing to do: S3 acknowledges an upload only once it is durable.
func (s *s3Store) Sync(ctx context.Context, _ ...string) error { return ctx.Err() }

func (s *s3Store) List(ctx context.Context, dir string) (names []string, err error) {
	err = s.ListSizes(ctx, dir, func(name string, _ int64) { names = append(names, name) })
	if err != nil {
		return nil, err
	}
	return names, nil
}

// ListSizes is List with each object's size.
func (s *s3Store) ListSizes(ctx context.Context, dir string, visit func(name string, size int64)) (err error) {
	defer s.describeError(ctx, &err, "list", dir)
	prefix, err := listPrefix(dir)
	if err != nil {
		return err
	}
	previousKey := ""
	pages := s3.NewListObjectsV2Paginator(s.client, &s3.ListObjectsV2Input{Bucket: &s.bucket, Prefix: new(s.prefix + prefix)})
	for pages.HasMorePages() {
		page, err := pages.NextPage(ctx)
		if err != nil {
			return err
		}
		if page.IsTruncated == nil || *page.IsTruncated != pages.HasMorePages() {
			return errors.New("the server's listing is incomplete")
		}
		for _, object := range page.Contents {
			key := aws.ToString(object.Key)
			if key <= previousKey {
				return errors.New("the server's listing repeats itself or is out of order")
			}
			previousKey = key
			if rest, ok := strings.CutPrefix(key, s.prefix+prefix); ok && validName(rest) {
				visit(prefix+rest, aws.ToInt64(object.Size))
			}
		}
	}
	return nil
}

// getErrorCode returns the code in the server's error response, or "".
func getErrorCode(err error) string {
	if apiErr, ok := errors.AsType[smithy.APIError](err); ok {
		return apiErr.ErrorCode()
	}
	return ""
}

// getStatusCode returns the HTTP status of the response that caused err, or 0.
func getStatusCode(err error) int {
	if responseErr, ok := errors.AsType[interface {
		error
		HTTPStatusCode() int
	}](err); ok {
		return responseErr.HTTPStatusCode()
	}
	return 0
}

// describeError adds the operation and the location to *err, and explains common causes.
func (s *s3Store) describeError(ctx context.Context, err *error, operation, name string) {
	credentialsErr, lacksCredentials := errors.AsType[credentialsError](*err)
	requestErr, isFromSDK := errors.AsType[*smithy.OperationError](*err)
	switch code, status := getErrorCode(*err), getStatusCode(*err); {
	case *err == nil:
		return
	case !isFromSDK:
	case ctx.Err() != nil:
		*err = ctx.Err()
	case lacksCredentials:
		*err = credentialsErr
	case code == "NoSuchKey" && operation == "get":
		*err = ErrNotFound
	case code == "NoSuchBucket":
		*err = fmt.Errorf("bucket %q does not exist at %s", s.bucket, cmp.Or(s.endpoint, "Amazon S3"))
	case status == http.StatusNotFound && !strings.HasPrefix(code, "NoSuch"):
		*err = fmt.Errorf("%s answered 404, but not as an S3 server does: check the endpoint", s.endpoint)
	case status == http.StatusForbidden:
		*err = fmt.Errorf("access denied, check the credentials and their permissions: %w", requestErr.Err)
	default:
		// Not wrapped: a closed connection is io.ErrUnexpectedEOF, which would indicate a truncated object.
		*err = errors.New(requestErr.Err.Error())
	}
	*err = fmt.Errorf("%s in s3://%s/%s: %w", strings.TrimSpace(operation+" "+name), s.bucket, s.prefix, *err)
}
