package service

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"time"

	"github.com/hyperledger/fabric-chaincode-go/v2/shim"
	"github.com/hyperledger/fabric-protos-go-apiv2/peer"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/experimental"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/mem"
)

// maxMessage is what a peer sends and accepts.
const maxMessage = 100 << 20

// maxTLSFileSize is the size limit in bytes of a key or certificate file.
const maxTLSFileSize = 8 << 20

// gRPC clears a whole buffer for each message, and has no size between 32 KiB and 1 MiB.
func init() {
	experimental.SetDefaultBufferPool(mem.NewTieredBufferPool(256, 4<<10, 16<<10, 32<<10, 64<<10, 128<<10, 256<<10, 512<<10, 1<<20))
}

// serve is shim.ChaincodeServer's Start, with its limits and keepalives, but with
// buffers and windows that suit replies of megabytes.
func serve(chaincode *shim.ChaincodeServer) error {
	options := []grpc.ServerOption{
		grpc.MaxSendMsgSize(maxMessage), grpc.MaxRecvMsgSize(maxMessage), grpc.ConnectionTimeout(5 * time.Second),
		grpc.KeepaliveParams(keepalive.ServerParameters{Time: time.Minute, Timeout: 20 * time.Second}),
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: time.Minute, PermitWithoutStream: true}),
		grpc.WriteBufferSize(256 << 10), grpc.StaticStreamWindowSize(16 << 20), grpc.StaticConnWindowSize(16 << 20),
	}
	config, err := loadTLSConfig()
	if err != nil {
		return err
	}
	if config != nil {
		options = append(options, grpc.Creds(credentials.NewTLS(config)))
	}
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", chaincode.Address)
	if err != nil {
		return err
	}
	server := grpc.NewServer(options...)
	peer.RegisterChaincodeServer(server, chaincode)
	return server.Serve(listener)
}

// loadTLSConfig returns nil if the environment names none of the files.
func loadTLSConfig() (*tls.Config, error) {
	key, keyErr := readFileFromEnv("CHAINCODE_TLS_KEY")
	cert, certErr := readFileFromEnv("CHAINCODE_TLS_CERT")
	clients, clientsErr := readFileFromEnv("CHAINCODE_TLS_CLIENT_CA")
	if err := errors.Join(keyErr, certErr, clientsErr); err != nil || key == nil && cert == nil && clients == nil {
		return nil, err
	}
	pair, err := tls.X509KeyPair(cert, key)
	if err != nil {
		return nil, fmt.Errorf("CHAINCODE_TLS_CERT and CHAINCODE_TLS_KEY must name a certificate and its key: %w", err)
	}
	config := &tls.Config{MinVersion: tls.VersionTLS12, Certificates: []tls.Certificate{pair}, SessionTicketsDisabled: true}
	if clients != nil {
		if config.ClientAuth, config.ClientCAs = tls.RequireAndVerifyClientCert, x509.NewCertPool(); !config.ClientCAs.AppendCertsFromPEM(clients) {
			return nil, errors.New("CHAINCODE_TLS_CLIENT_CA names a file with no certificate")
		}
	}
	return config, nil
}

// readFileFromEnv reads the file that an environment variable names, if it is set.
func readFileFromEnv(variable string) ([]byte, error) {
	path := os.Getenv(variable)
	if path == "" {
		return nil, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // opened read-only
	data, err := io.ReadAll(io.LimitReader(file, maxTLSFileSize+1))
	if len(data) > maxTLSFileSize {
		return nil, fmt.Errorf("%s names %s, which exceeds the limit of %d MiB", variable, path, maxTLSFileSize>>20)
	}
	return data, err
}
