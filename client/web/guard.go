package web

import (
	"crypto/sha256"
	"crypto/subtle"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
)

// The content policies: the page loads its own files and cannot turn a string into
// markup, and no other response may run or load anything.
const (
	pagePolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
		"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"
	sandboxPolicy = "default-src 'none'; frame-ancestors 'none'; sandbox"
)

// setSecurityHeaders sets the headers that every response has.
func setSecurityHeaders(h http.Header) {
	h.Set("Content-Security-Policy", sandboxPolicy)
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Referrer-Policy", "no-referrer")
	h.Set("Cross-Origin-Resource-Policy", "same-origin")
	h.Set("Cache-Control", "no-store")
}

// checkHost refuses a name that someone else may have pointed at this address. Any
// port passes, since tunnels and containers change it.
func (s *service) checkHost(r *http.Request) error {
	host := strings.TrimSuffix((&url.URL{Host: r.Host}).Hostname(), ".")
	ip := net.ParseIP(host)
	local, _ := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
	switch {
	case strings.EqualFold(host, "localhost"), ip.IsLoopback(), local != nil && ip.Equal(local.IP):
	case slices.ContainsFunc(s.Hosts, func(own string) bool { return strings.EqualFold(own, host) }):
	case s.Certificate != nil && s.Certificate.Leaf != nil && s.Certificate.Leaf.VerifyHostname(host) == nil:
	default:
		return newFailure(codeHost, "the service does not answer to the name %.80q; start it with --host to allow one", host)
	}
	return nil
}

// checkOrigin refuses a request that a page from anywhere else has made.
func checkOrigin(r *http.Request) error {
	for _, origin := range r.Header.Values("Origin") {
		// Without TLS here, a proxy in front may still have it.
		if !strings.EqualFold(origin, "https://"+r.Host) && (r.TLS != nil || !strings.EqualFold(origin, "http://"+r.Host)) {
			return newFailure(codeOrigin, "requests from the origin %.80q are refused", origin)
		}
	}
	return nil
}

// checkToken compares hashes, so that the time it takes tells nothing of the token.
func (s *service) checkToken(w *reply, r *http.Request) error {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	hash, problem := sha256.Sum256([]byte(strings.TrimSpace(token))), "the token is wrong"
	if !strings.EqualFold(scheme, "Bearer") {
		problem = `the token is missing; send the header "Authorization: Bearer TOKEN"`
	} else if subtle.ConstantTimeCompare(hash[:], s.tokenHash[:]) == 1 {
		return nil
	}
	w.Header().Set("WWW-Authenticate", `Bearer realm="verifuzzy"`)
	return newFailure(codeToken, "%s", problem)
}
