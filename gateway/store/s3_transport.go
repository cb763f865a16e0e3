package store

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"regexp"
	"strings"
	"sync/atomic"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/aws/ratelimit"
	"github.com/aws/aws-sdk-go-v2/aws/retry"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/smithy-go"
	endpoints "github.com/aws/smithy-go/endpoints"
	"github.com/aws/smithy-go/middleware"
	smithyhttp "github.com/aws/smithy-go/transport/http"
)

const (
	maxAttempts        = 10
	maxTimeoutAttempts = 3 // a timeout from this attempt on is final
	defaultRegion      = "us-east-1"
)

// An s3Transport is the SDK client's source of credentials, endpoints and connections.
type s3Transport struct {
	location     s3Location
	stallTimeout time.Duration // for a connection on which no byte moves
	maxBackoff   time.Duration

	// Retrieve sets these two, before the first request.
	settings atomic.Pointer[aws.Config]
	region   atomic.Pointer[string]

	hasSeenVersion atomic.Bool // a response has had a version ID
	isMinIO        atomic.Bool
}

func (t *s3Transport) newClient() *s3.Client {
	options := s3.Options{
		Region:             defaultRegion, // ResolveEndpoint replaces it
		EndpointResolverV2: t,
		Credentials:        aws.NewCredentialsCache(t),
		HTTPClient:         t,
		Retryer: retry.NewStandard(func(o *retry.StandardOptions) {
			o.MaxAttempts, o.RateLimiter, o.Backoff = maxAttempts, ratelimit.None, retry.BackoffDelayerFunc(t.getRetryDelay)
			o.Retryables = append([]retry.IsErrorRetryable{retry.IsErrorRetryableFunc(classifyError)}, o.Retryables...)
		}),
		ContinueHeaderThresholdBytes: -1, // saves a round trip for each part

		// Many servers reject the SDK's trailing checksums, and all accept Content-MD5.
		RequestChecksumCalculation: aws.RequestChecksumCalculationWhenRequired,
		ResponseChecksumValidation: aws.ResponseChecksumValidationWhenRequired,
		APIOptions: []func(*middleware.Stack) error{smithyhttp.AddContentChecksumMiddleware, func(stack *middleware.Stack) error {
			// Proxies rewrite Accept-Encoding, so it must not be signed.
			_, _ = stack.Finalize.Remove("DisableAcceptEncodingGzip")
			return nil
		}},
	}
	if endpoint := t.location.endpoint; endpoint != "" {
		// Only these two providers need the bucket in the host name.
		options.UsePathStyle = !strings.HasSuffix(endpoint, ".amazonaws.com") && !strings.HasSuffix(endpoint, ".aliyuncs.com")
		options.BaseEndpoint = &endpoint
	}
	return s3.New(options)
}

// classifyError overrides the SDK's decision whether to retry after err.
func classifyError(err error) aws.Ternary {
	_, isUntrusted := errors.AsType[*tls.CertificateVerificationError](err)
	_, lacksCredentials := errors.AsType[credentialsError](err)
	_, isMalformed := errors.AsType[*smithy.DeserializationError](err)
	switch code := getErrorCode(err); {
	case isUntrusted, lacksCredentials, errors.Is(err, http.ErrSchemeMismatch):
		return aws.FalseTernary
	case isMalformed && getStatusCode(err) == http.StatusOK, errors.Is(err, io.ErrUnexpectedEOF),
		code == "IncompleteBody", code == "BadDigest", code == "OperationAborted":
		return aws.TrueTernary
	}
	return aws.UnknownTernary
}

// getRetryDelay returns the backoff after attempt has failed with err, or the final error.
func (t *s3Transport) getRetryDelay(attempt int, err error) (time.Duration, error) {
	if netErr, ok := errors.AsType[net.Error](err); attempt >= maxAttempts || (ok && netErr.Timeout() && attempt >= maxTimeoutAttempts) {
		return 0, fmt.Errorf("failed after %d attempts: %s", attempt, err.Error())
	}
	delay := min(25*time.Millisecond<<attempt, t.maxBackoff)
	return delay/2 + rand.N(delay/2), nil
}

// ResolveEndpoint selects the host and the signing region of each attempt.
func (t *s3Transport) ResolveEndpoint(ctx context.Context, parameters s3.EndpointParameters) (endpoints.Endpoint, error) {
	parameters.Region = cmp.Or(t.region.Load(), parameters.Region)
	return s3.NewDefaultEndpointResolverV2().ResolveEndpoint(ctx, parameters)
}

var regionElementPattern = regexp.MustCompile(`<Region>([\w-]+)</Region>`)

// Do sends request. If the server rejects it and names another region, which the SDK
// would not follow, Do selects that region and returns a retryable error.
func (t *s3Transport) Do(request *http.Request) (*http.Response, error) {
	response, err := t.settings.Load().HTTPClient.Do(request)
	if err != nil {
		return nil, err
	}
	t.isMinIO.Store(strings.HasPrefix(response.Header.Get("Server"), "MinIO"))
	if response.Header.Get("X-Amz-Version-Id") != "" {
		t.hasSeenVersion.Store(true)
	}
	if response.StatusCode != http.StatusMovedPermanently && response.StatusCode != http.StatusBadRequest {
		return response, nil
	}
	body, err := io.ReadAll(io.LimitReader(response.Body, 64<<10))
	release(response.Body)
	response.Body = io.NopCloser(bytes.NewReader(body))
	region := response.Header.Get("X-Amz-Bucket-Region")
	if match := regionElementPattern.FindSubmatch(body); match != nil {
		region = string(match[1])
	}
	if region != "" && regionPattern.MatchString(region) && !strings.Contains(request.Header.Get("Authorization"), "/"+region+"/s3/") {
		t.region.Store(&region)
		return nil, fmt.Errorf("the bucket is in region %q", region)
	}
	return response, err
}

// configureHTTP makes requests time out on lack of progress, since a limit on the
// whole request would not suit objects of every size.
func (t *s3Transport) configureHTTP(transport *http.Transport) {
	transport.DialContext = func(ctx context.Context, network, address string) (net.Conn, error) {
		conn, err := (&net.Dialer{Timeout: t.stallTimeout}).DialContext(ctx, network, address)
		if err != nil {
			return nil, err
		}
		return deadlineConn{conn, t.stallTimeout}, nil
	}
	transport.ForceAttemptHTTP2, transport.DisableCompression = false, true
	transport.MaxIdleConnsPerHost, transport.IdleConnTimeout = 64, 20*time.Second
}

// A deadlineConn extends both deadlines on every read and write, because net/http
// is already waiting for the response while it sends a long request.
type deadlineConn struct {
	net.Conn
	timeout time.Duration
}

func (c deadlineConn) Read(p []byte) (int, error) {
	_ = c.SetDeadline(time.Now().Add(c.timeout)) // fails only if Read does
	return c.Conn.Read(p)
}

func (c deadlineConn) Write(p []byte) (int, error) {
	_ = c.SetDeadline(time.Now().Add(c.timeout))
	return c.Conn.Write(p)
}
