package store

import (
	"bytes"
	"cmp"
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	awshttp "github.com/aws/aws-sdk-go-v2/aws/transport/http"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/credentials/processcreds"
	"github.com/aws/aws-sdk-go-v2/credentials/stscreds"
	"github.com/aws/aws-sdk-go-v2/service/sts"
	"github.com/aws/smithy-go/logging"

	"github.com/verifuzzy/verifuzzy/internal/smallfile"
)

// A credentialsError wraps nothing, so that a missing token file is not a missing object.
type credentialsError string

func (e credentialsError) Error() string { return "no S3 credentials: " + string(e) }

// UsesRefreshLifecycle makes the SDK's cache call Retrieve at least 5 minutes before
// expiry and after an ExpiredToken response, and keep its credentials if that fails.
func (t *s3Transport) UsesRefreshLifecycle() bool { return true }

// Retrieve rereads the AWS settings, so that a long-running process uses rotated keys.
func (t *s3Transport) Retrieve(ctx context.Context) (credentials aws.Credentials, err error) {
	settings, err := t.loadSettings(ctx)
	if err == nil {
		credentials, err = settings.Credentials.Retrieve(ctx)
	}
	if err != nil {
		return credentials, credentialsError(redactError(err))
	} else if !credentials.HasKeys() {
		return credentials, credentialsError("the credential service returned no keys")
	}
	t.settings.CompareAndSwap(nil, &settings)
	t.region.CompareAndSwap(nil, new(cmp.Or(t.location.region, settings.Region)))
	if earliest := time.Now().Add(6 * time.Minute); credentials.Expires.Before(earliest) {
		credentials.CanExpire, credentials.Expires = true, earliest // the next refresh is in 1 minute
	}
	return credentials, nil
}

func (t *s3Transport) loadSettings(ctx context.Context) (aws.Config, error) {
	environment, err := config.NewEnvConfig()
	environment.SharedConfigFile = cmp.Or(environment.SharedConfigFile, config.DefaultSharedConfigFilename())
	environment.SharedCredentialsFile = cmp.Or(environment.SharedCredentialsFile, config.DefaultSharedCredentialsFilename())
	if err := cmp.Or(err, checkSettings(environment)); err != nil {
		return aws.Config{}, err
	}
	client := awshttp.NewBuildableClient().WithTransportOptions(t.configureHTTP, func(transport *http.Transport) {
		if !strings.HasPrefix(t.location.endpoint, "http:") {
			transport.TLSClientConfig.RootCAs, _ = x509.SystemCertPool() // the SDK adds the CA bundle
		}
	})
	var process aws.CredentialsProvider
	options := []func(*config.LoadOptions) error{
		config.WithSharedConfigFiles([]string{environment.SharedConfigFile}),
		config.WithSharedCredentialsFiles([]string{environment.SharedCredentialsFile}),
		config.WithHTTPClient(client),
		config.WithLogger(logging.Nop{}),
		config.WithDefaultRegion(cmp.Or(t.location.region, defaultRegion)),
		config.WithDefaultsMode(aws.DefaultsModeLegacy), // "auto" would query instance metadata
		config.WithAssumeRoleCredentialOptions(func(o *stscreds.AssumeRoleOptions) {
			if client, ok := o.Client.(*sts.Client); ok && process != nil && isProcess(client.Options().Credentials) {
				o.Client = sts.New(client.Options(), func(o *sts.Options) { o.Credentials = process })
			}
		}),
	}
	settings, err := config.LoadDefaultConfig(ctx, options...)
	for _, source := range settings.ConfigSources {
		profile, ok := source.(config.SharedConfig)
		root := &profile
		for root.Source != nil {
			root = root.Source
		}
		// Naming the profile makes the environment's keys assume its role.
		if root.CredentialSource == "Environment" {
			return config.LoadDefaultConfig(ctx, append(options, config.WithSharedConfigProfile(profile.Profile))...)
		}
		if ok && root.CredentialProcess != "" {
			process = newProcessProvider(root.CredentialProcess)
			if isProcess(settings.Credentials) {
				options = append(options, config.WithCredentialsProvider(process))
			}
			return config.LoadDefaultConfig(ctx, options...)
		}
	}
	return settings, err
}

// checkSettings rejects what would make the SDK select another identity without an
// error, or read a file of unlimited size.
func checkSettings(environment config.EnvConfig) error {
	if !environment.Credentials.HasKeys() && os.Getenv("AWS_ACCESS_KEY_ID")+os.Getenv("AWS_SECRET_ACCESS_KEY") != "" {
		return errors.New("only one of AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY is set")
	}
	for _, path := range []string{
		environment.SharedConfigFile, environment.SharedCredentialsFile,
		environment.CustomCABundle, environment.WebIdentityTokenFilePath, os.Getenv("AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE"),
	} {
		data, err := smallfile.Read(path)
		if errors.Is(err, smallfile.ErrTooLarge) {
			return err
		}
		if text, _ := smallfile.DecodeText(data); !bytes.Equal(text, data) {
			return fmt.Errorf("%s starts with a byte-order mark, which AWS's tools cannot read: save it as UTF-8 without one", path)
		}
	}
	return nil
}

func isProcess(provider aws.CredentialsProvider) bool {
	return aws.IsCredentialsProvider(provider, (*processcreds.Provider)(nil))
}

// newProcessProvider runs command as the SDK does, but without stdin, which may be a
// document, and with time to sign in through a browser.
func newProcessProvider(command string) aws.CredentialsProvider {
	// The SDK's parser removes the outer quotes of "a path" and of "a path" "an argument".
	if _, err := exec.LookPath(command); err == nil || regexp.MustCompile(`^[^"]*[^" =]" `).MatchString(command) {
		command = `"` + command + `"`
	}
	return processcreds.NewProviderCommand(processcreds.NewCommandBuilderFunc(func(ctx context.Context) (*exec.Cmd, error) {
		cmd, err := processcreds.DefaultNewCommandBuilder{Args: []string{command}}.NewCommand(ctx)
		if err == nil {
			cmd.Stdin, cmd.WaitDelay = nil, time.Second
		}
		return cmd, err
	}), func(o *processcreds.Options) { o.Timeout = 5 * time.Minute })
}

// redactError returns the cause of err without a process's output, a URL, a response
// body or a web token, any of which may hold a secret.
func redactError(err error) string {
	_, isFromProcess := errors.AsType[*processcreds.ProviderError](err)
	exitErr, hasExited := errors.AsType[*exec.ExitError](err)
	requestErr, isUnreachable := errors.AsType[*url.Error](err)
	switch text, code, status := err.Error(), getErrorCode(err), getStatusCode(err); {
	case hasExited:
		return "credential_process failed: " + exitErr.String()
	case isFromProcess:
		return "credential_process did not print JSON with Version 1, AccessKeyId and SecretAccessKey"
	case strings.Contains(text, "ec2imds"):
		return "set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or put keys or a role in the AWS profile (instance metadata gave none)"
	case isUnreachable:
		return "the credential service cannot be reached: " + requestErr.Err.Error()
	case status != 0 || strings.Contains(text, "failed to load credentials") && !strings.Contains(text, "authorization token from"): // a container's response
		return fmt.Sprintf("the credential service's response is unusable: status %d %s", status, regexp.MustCompile(`^[A-Za-z]+$`).FindString(code))
	}
	return regexp.MustCompile(`\beyJ[\w.-]+`).ReplaceAllString(err.Error(), "[token]")
}
