// Package web serves one collection over HTTP: a JSON API, which openapi.yaml
// describes, and a search page built on it. It runs beside the key, so whoever has
// the token reads plaintext. See docs/http-api.md.
package web

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"io"
	"log"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
)

// Config holds the service's settings. Token and MaxUpload are required.
type Config struct {
	Token     string   // that every API call must bear
	MaxUpload int64    // the size in bytes of the largest upload
	Hosts     []string // to answer to, besides localhost, its own address and the certificate's names

	Certificate *tls.Certificate // without one, the service speaks plain HTTP

	// Log reports the service's own failures, never with a query or a document's
	// name. It may be called from several goroutines.
	Log func(format string, args ...any)

	timeouts timeouts // defaultTimeouts if zero
}

type timeouts struct {
	header time.Duration // to read a request's header
	stall  time.Duration // for a body to make progress, either way
	work   time.Duration // for a call that is not an upload or a download
	idle   time.Duration // between requests
	grace  time.Duration // for requests to finish at shutdown
}

var defaultTimeouts = timeouts{
	header: 10 * time.Second, stall: 30 * time.Second, work: 2 * time.Minute, idle: 2 * time.Minute, grace: 20 * time.Second,
}

// maxHeader admits the longest query, with every byte percent-encoded.
const maxHeader = 64 << 10

// Serve answers requests on the listener, which it closes, until ctx ends. It then
// lets the requests in flight finish, and returns nil once none uses the collection.
func Serve(ctx context.Context, listener net.Listener, c *gateway.Collection, config Config) error {
	if config.Token == "" || config.MaxUpload <= 0 {
		return errors.Join(errors.New("the service needs a token and an upload limit"), listener.Close())
	}
	if config.Log == nil {
		config.Log = func(string, ...any) {}
	}
	config.timeouts = cmp.Or(config.timeouts, defaultTimeouts)
	s := newService(c, config)

	requests, abandon := context.WithCancel(context.WithoutCancel(ctx))
	defer abandon()
	silent := new(unusedConnections)
	server := &http.Server{
		Handler: s, MaxHeaderBytes: maxHeader,
		ReadHeaderTimeout: config.timeouts.header, ReadTimeout: config.timeouts.stall,
		WriteTimeout: config.timeouts.stall, IdleTimeout: config.timeouts.idle,
		BaseContext: func(net.Listener) context.Context { return requests },
		ConnState:   silent.track,
		ErrorLog:    log.New(io.Discard, "", 0), // its messages may quote what a client sent
	}
	server.RegisterOnShutdown(silent.close)

	stopped := make(chan error, 1)
	go func() {
		if config.Certificate == nil {
			stopped <- server.Serve(listener)
			return
		}
		server.TLSConfig = &tls.Config{Certificates: []tls.Certificate{*config.Certificate}, MinVersion: tls.VersionTLS12}
		stopped <- server.ServeTLS(listener, "", "")
	}()
	var err error
	select {
	case err = <-stopped:
	case <-ctx.Done():
	}

	grace, cancel := context.WithTimeout(requests, config.timeouts.grace)
	defer cancel()
	if server.Shutdown(grace) != nil {
		config.Log("requests still in flight after %v were cut off", config.timeouts.grace)
		abandon()
		_ = server.Close() // Shutdown has closed the listener, the only source of an error
	}
	s.drain()
	if err == nil {
		err = <-stopped
	}
	if errors.Is(err, http.ErrServerClosed) {
		return nil
	}
	return err
}

// unusedConnections are those that have sent no request yet. Browsers keep spare
// ones, and Shutdown would wait five seconds for each to speak.
type unusedConnections struct{ set sync.Map }

func (s *unusedConnections) track(conn net.Conn, state http.ConnState) {
	if state == http.StateNew {
		s.set.Store(conn, nil)
	} else {
		s.set.Delete(conn)
	}
}

func (s *unusedConnections) close() {
	for conn := range s.set.Range {
		_ = conn.(net.Conn).Close() // nothing was written to it
	}
}
