package main

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"strconv"
	"strings"

	"github.com/verifuzzy/verifuzzy/internal/smallfile"
)

// A connection tells a peer how to reach a chaincode service.
type connection struct {
	Address     string `json:"address"`
	DialTimeout string `json:"dial_timeout"`
	TLS         bool   `json:"tls_required"`
	ClientAuth  bool   `json:"client_auth_required,omitempty"`
	Root        string `json:"root_cert,omitempty"`
	Certificate string `json:"client_cert,omitempty"`
	Key         string `json:"client_key,omitempty"`
}

// service checks here what a peer would find wrong only at the first call.
func service(address, rootFile, certificateFile, keyFile string) (files, error) {
	host, port, err := net.SplitHostPort(address)
	if number, _ := strconv.ParseUint(port, 10, 32); err != nil || host == "" || number == 0 || number > 65535 {
		return nil, fmt.Errorf("the address %q is not HOST:PORT", address)
	}
	if net.ParseIP(host).IsUnspecified() {
		return nil, fmt.Errorf("%s is an address to listen on; give the one at which the peer reaches the service", address)
	}
	c := connection{Address: address, DialTimeout: "10s", TLS: rootFile != "", ClientAuth: certificateFile != "" || keyFile != ""}
	if c.ClientAuth && (rootFile == "" || certificateFile == "" || keyFile == "") {
		return nil, errors.New("a client certificate needs all of --tls-root, --tls-cert and --tls-key")
	}
	if c.TLS {
		if c.Root, err = readCertificates(rootFile); err != nil {
			return nil, err
		}
	}
	if c.ClientAuth {
		certificate, certificateErr := smallfile.ReadText(certificateFile)
		key, keyErr := smallfile.ReadText(keyFile)
		if err := errors.Join(certificateErr, keyErr); err != nil {
			return nil, err
		}
		if _, err := tls.X509KeyPair(certificate, key); err != nil {
			return nil, fmt.Errorf("%s and %s are not a certificate and its key: %w", certificateFile, keyFile, err)
		}
		c.Certificate, c.Key = string(certificate), string(key)
	}
	text, err := json.MarshalIndent(c, "", "  ")
	return files{"connection.json": text}, err
}

func readCertificates(path string) (string, error) {
	pem, err := smallfile.ReadText(path)
	switch {
	case err != nil:
		return "", err
	case strings.Contains(string(pem), "PRIVATE KEY"):
		return "", fmt.Errorf("%s holds a private key, which --tls-root must not", path)
	case !x509.NewCertPool().AppendCertsFromPEM(pem):
		return "", fmt.Errorf("%s holds no PEM certificate", path)
	}
	return string(pem), nil
}
