package main

import (
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/internal/s3test"
	"github.com/verifuzzy/verifuzzy/internal/smallfile"
)

func TestOversizedAWSFilesAreRefused(t *testing.T) {
	for _, variable := range []string{"AWS_CONFIG_FILE", "AWS_SHARED_CREDENTIALS_FILE", "AWS_WEB_IDENTITY_TOKEN_FILE", "AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE"} {
		t.Run(variable, func(t *testing.T) {
			server := s3test.Start(t)
			t.Chdir(t.TempDir())
			s := &shell{T: t, home: t.TempDir()}
			s.write("large", strings.Repeat("x", smallfile.MaxSize+1))
			t.Setenv("AWS_ACCESS_KEY_ID", "")
			t.Setenv("AWS_SECRET_ACCESS_KEY", "")
			t.Setenv(variable, "large")
			s.run(exitError, "init", "--store", server.Location("shelf")).expectStderr("more than 8 MiB")
		})
	}
}
