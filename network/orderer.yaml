# An orderer. scripts/network.sh fills in the @NAMES@; paths are relative to
# the node's directory. The cluster service shares the general listener.
General:
  ListenAddress: 127.0.0.1
  ListenPort: @ORDERER_PORT@
  BootstrapMethod: none
  LocalMSPID: OrdererMSP
  LocalMSPDir: ../crypto/ordererOrganizations/example.com/orderers/@NODE@.example.com/msp
  TLS:
    Enabled: true
    Certificate: &cert ../crypto/ordererOrganizations/example.com/orderers/@NODE@.example.com/tls/server.crt
    PrivateKey: &key ../crypto/ordererOrganizations/example.com/orderers/@NODE@.example.com/tls/server.key
    RootCAs: &roots [../crypto/ordererOrganizations/example.com/orderers/@NODE@.example.com/tls/ca.crt]
  Cluster:
    ClientCertificate: *cert
    ClientPrivateKey: *key

Admin:
  ListenAddress: 127.0.0.1:@ADMIN_PORT@
  TLS:
    Enabled: true
    Certificate: *cert
    PrivateKey: *key
    ClientAuthRequired: true
    ClientRootCAs: *roots

ChannelParticipation:
  Enabled: true
  MaxRequestBodySize: 1 MB

Operations:
  ListenAddress: 127.0.0.1:@OPERATIONS_PORT@

Metrics:
  Provider: disabled

FileLedger:
  Location: data/ledger

Consensus:
  WALDir: data/wal
  SnapDir: data/snapshots
