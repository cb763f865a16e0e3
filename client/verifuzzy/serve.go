package main

import (
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/client/web"
	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/internal/smallfile"
)

const tokenVariable = "VERIFUZZY_TOKEN"

// minExposedToken is the length of the shortest token that may face a network.
const minExposedToken = 16

type serveFlags struct {
	listen, cert, key, maxUpload string
	hosts                        []string
	insecure, watch              bool
	rescan                       time.Duration
}

func (a *app) serveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Serve the search page and the HTTP API",
		Long: "Serve the search page and the HTTP API, until interrupted. Every API call needs a token:\n" +
			"$" + tokenVariable + ", or else a new one, which the link on stdout carries.",
		Example: "  verifuzzy serve\n  verifuzzy serve --listen :8443 --tls-cert cert.pem --tls-key key.pem",
		Args:    requireArgCount(0, 0), ValidArgsFunction: cobra.NoFileCompletions,
	}
	var flags serveFlags
	f := cmd.Flags()
	f.StringVar(&flags.listen, "listen", "127.0.0.1:7420", "the `address` to serve on; port 0 picks a free one")
	f.StringVar(&flags.cert, "tls-cert", "", "serve HTTPS with the certificate chain in this PEM `file`")
	f.StringVar(&flags.key, "tls-key", "", "the certificate's private key, as a PEM `file`")
	f.BoolVar(&flags.insecure, "insecure-http", false, "allow plain HTTP beyond loopback, as behind a proxy that has TLS")
	f.StringSliceVar(&flags.hosts, "host", nil, "also answer to this host `name`; may be repeated")
	f.StringVar(&flags.maxUpload, "max-upload", "1GB", "refuse uploads above this `size`")
	f.BoolVar(&flags.watch, "watch", false, `also keep the followed folders in step, as "sync --watch" does`)
	rescanFlag(cmd, &flags.rescan)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := checkRescan(cmd, flags.watch, flags.rescan); err != nil {
			return usageError(cmd, err)
		}
		address, config, err := flags.resolve(os.Getenv(tokenVariable))
		if err != nil {
			return err
		}
		a.showProgress = false // the progress of one request among many means nothing
		return a.withCollection(func(ctx context.Context, c *gateway.Collection, _ []string) error {
			if flags.watch {
				stop, err := a.watchInBackground(ctx, c, flags.rescan)
				if err != nil {
					return err
				}
				defer stop()
			}
			return a.serve(ctx, c, address, config)
		})(cmd, args)
	}
	return cmd
}

// resolve checks the flags and the token, which may be empty, before anything is opened.
func (f serveFlags) resolve(token string) (*net.TCPAddr, web.Config, error) {
	config := web.Config{Token: token}
	address, err := net.ResolveTCPAddr("tcp", f.listen)
	if err != nil {
		return nil, config, withHint(fmt.Errorf("--listen: %w", err), "give HOST:PORT, such as 127.0.0.1:7420")
	}
	if config.MaxUpload, err = parseUploadLimit(f.maxUpload); err != nil {
		return nil, config, err
	}
	for _, host := range f.hosts {
		if host == "" || net.ParseIP(host) == nil && strings.ContainsAny(host, ":/*@ ") {
			return nil, config, fmt.Errorf("--host %q is not a bare host name, such as search.example.com", host)
		}
		config.Hosts = append(config.Hosts, strings.TrimSuffix(host, "."))
	}
	if host, _, _ := net.SplitHostPort(f.listen); host != "" && net.ParseIP(host) == nil {
		config.Hosts = append(config.Hosts, host)
	}

	switch exposed := !address.IP.IsLoopback(); {
	case (f.cert == "") != (f.key == ""):
		return nil, config, errors.New("--tls-cert and --tls-key go together")
	case exposed && f.cert == "" && !f.insecure:
		return nil, config, withHint(fmt.Errorf("%q is not a loopback address, so the token and the documents would cross the network in the clear", f.listen),
			"give --tls-cert and --tls-key, or --insecure-http if a proxy in front has TLS")
	case strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }):
		return nil, config, fmt.Errorf("%s may hold only printable ASCII, with no spaces", tokenVariable)
	case (exposed || len(f.hosts) > 0) && token != "" && len(token) < minExposedToken:
		return nil, config, fmt.Errorf("%s needs at least %d characters when other machines can reach the service", tokenVariable, minExposedToken)
	case f.cert != "":
		certificate, err := loadKeyPair(f.cert, f.key)
		if err != nil {
			return nil, config, fmt.Errorf("loading the certificate: %w", err)
		}
		config.Certificate = &certificate
	}
	return address, config, nil
}

// parseUploadLimit reads a size such as 2000, 500MB or 1.5GiB. A comma is refused,
// since ParseBytes would read 1,5GB as 15GB.
func parseUploadLimit(text string) (int64, error) {
	if size, err := humanize.ParseBytes(text); err == nil && size >= 1 && size <= gateway.MaxFileSize && !strings.Contains(text, ",") {
		return int64(size), nil
	}
	return 0, fmt.Errorf("--max-upload %q is not a size from 1B to 1TiB, such as 500MB", text)
}

func (a *app) serve(ctx context.Context, c *gateway.Collection, address *net.TCPAddr, config web.Config) error {
	// A ledger that is down or false is reported now, not to the first visitor.
	status, err := c.Status(ctx)
	if err != nil {
		return err
	}
	listener, err := net.ListenTCP("tcp", address)
	if err != nil {
		return withHint(err, "choose another address with --listen")
	}
	link := buildServiceURL(listener.Addr().(*net.TCPAddr), config)
	if config.Token == "" {
		config.Token = rand.Text()
		link.Fragment = "token=" + config.Token // browsers never send a fragment
		a.printMessage("serving %s; whoever has this link can act as %s", formatCount(status.Documents, "document"), status.Identity)
	} else {
		a.printMessage("serving %s; whoever has %s can act as %s", formatCount(status.Documents, "document"), tokenVariable, status.Identity)
	}
	if !address.IP.IsLoopback() && config.Certificate == nil {
		a.printWarning("plain HTTP shows the token, the queries and the documents to the network")
	}
	a.printLine("%s", link)
	config.Log = a.printMessage
	return web.Serve(ctx, listener, c, config)
}

// buildServiceURL returns the page's address, under a name that the service answers to.
func buildServiceURL(address *net.TCPAddr, config web.Config) *url.URL {
	link, host := &url.URL{Scheme: "http", Path: "/"}, address.IP.String()
	if address.IP.IsUnspecified() {
		host = "localhost"
	}
	if config.Certificate != nil {
		link.Scheme = "https"
		names := config.Hosts
		if leaf := config.Certificate.Leaf; leaf != nil && leaf.VerifyHostname(host) != nil {
			names = append(names[:len(names):len(names)], leaf.DNSNames...)
		}
		for _, name := range names {
			if !strings.Contains(name, "*") {
				host = name
				break
			}
		}
	}
	link.Host = net.JoinHostPort(host, strconv.Itoa(address.Port))
	return link
}

func loadKeyPair(certificatePath, keyPath string) (tls.Certificate, error) {
	certificate, certificateErr := smallfile.ReadText(certificatePath)
	key, keyErr := smallfile.ReadText(keyPath)
	if err := errors.Join(certificateErr, keyErr); err != nil {
		return tls.Certificate{}, err
	}
	return tls.X509KeyPair(certificate, key)
}
