package store

import (
	"encoding/pem"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"

	"github.com/verifuzzy/verifuzzy/internal/s3test"
)

func TestS3RegionFromProfile(t *testing.T) {
	var issuerRegion atomic.Value
	a := newAccount(t, func(w http.ResponseWriter, r *http.Request) {
		_, region := s3test.Signer(r)
		issuerRegion.Store(region)
		s3test.Issue(w, r)
	})
	a.use(setup{role + "source_profile = base|region = eu-west-3", ""})
	for _, c := range []struct{ variables, query, want, wantOfIssuer string }{
		{"", "", "eu-west-3", "eu-west-3"},
		{"", "&region=ap-south-1", "ap-south-1", "eu-west-3"},
		{"AWS_REGION=ca-central-1", "", "ca-central-1", "ca-central-1"},
		{"AWS_REGION= " + envKeys, "", "eu-west-3", ""},
	} {
		a.set(c.variables)
		issuerRegion.Store("")
		_, region := s3test.Signer(a.request(mustOpen(t, a.server.Location("p")+c.query)))
		if region != c.want || issuerRegion.Load() != c.wantOfIssuer {
			t.Errorf("%+v: signed for %q, and for %q to assume the role", c, region, issuerRegion.Load())
		}
	}
}

func TestS3BucketOutsideTheProfilesRegion(t *testing.T) {
	a := newAccount(t, s3test.Issue)
	a.use(setup{ownKeys + "region = eu-west-3", ""})
	var refused atomic.Int64
	a.server.Inject(func(r *http.Request) s3test.Fault {
		if _, region := s3test.Signer(r); region != "us-east-1" {
			refused.Add(1)
			return s3test.WrongRegion
		}
		return s3test.None
	})
	s, data := a.open(), randomBytes(100)
	put(t, s, document, data)
	wantObject(t, s, document, data)
	wantObject(t, a.open(), document, data)
	wantList(t, a.open(), "", document)
	if refused.Load() != 3 {
		t.Errorf("3 stores tried the profile's region %d times", refused.Load())
	}
}

func TestS3FollowsTheRegionOfARedirect(t *testing.T) {
	s := startHandler(t, func(w http.ResponseWriter, r *http.Request) {
		if _, region := s3test.Signer(r); region != "eu-west-2" {
			w.Header().Set("X-Amz-Bucket-Region", "eu-west-2")
			w.WriteHeader(http.StatusMovedPermanently)
		}
	})
	put(t, s, document, nil)
}

func TestS3CABundle(t *testing.T) {
	a := newAccount(t, s3test.Issue)
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodDelete {
			w.WriteHeader(http.StatusNoContent)
		} else {
			s3test.Issue(w, r)
		}
	}))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	s3test.UseIssuer(t, server)
	a.write("ca.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw})))
	for _, c := range []struct {
		setup
		cause string
	}{
		{setup{ownKeys, "AWS_CA_BUNDLE=DIR/ca.pem"}, ""},
		{setup{ownKeys + "ca_bundle = DIR/absent", "AWS_CA_BUNDLE=DIR/ca.pem"}, ""},
		{setup{role + "source_profile = base|ca_bundle = DIR/ca.pem", "AWS_CA_BUNDLE="}, ""},
		{setup{role + "source_profile = base", "AWS_MAX_ATTEMPTS=1"}, "cannot be reached: tls"},
		{setup{ownKeys, ""}, "unknown authority"},
		{setup{ownKeys, "AWS_CA_BUNDLE=DIR/absent"}, "absent"},
		{setup{ownKeys, "AWS_CA_BUNDLE=DIR/token"}, "CA bundle"},
	} {
		a.use(c.setup)
		if err := mustOpen(t, "s3://bucket?region=r&endpoint="+server.URL).Delete(t.Context(), document); c.cause == "" {
			must(t, err)
		} else {
			wantFailure(t, err, c.cause)
		}
	}
}
