# One organisation's peer, and the peer command that administers it.
# scripts/network.sh fills in the @NAMES@; paths are relative to the node's
# directory. There is no vm section, so the peer never looks for Docker.
peer:
  id: peer0.org@ORG@.example.com
  networkId: verifuzzy
  listenAddress: &address 127.0.0.1:@PEER_PORT@
  address: *address
  chaincodeListenAddress: 127.0.0.1:@LISTENER_PORT@
  fileSystemPath: data
  localMspId: Org@ORG@MSP
  mspConfigPath: ../crypto/peerOrganizations/org@ORG@.example.com/peers/peer0.org@ORG@.example.com/msp
  BCCSP:
    Default: SW
    SW: {Hash: SHA2, Security: 256}
  tls:
    enabled: true
    cert:
      file: ../crypto/peerOrganizations/org@ORG@.example.com/peers/peer0.org@ORG@.example.com/tls/server.crt
    key:
      file: ../crypto/peerOrganizations/org@ORG@.example.com/peers/peer0.org@ORG@.example.com/tls/server.key
    rootcert:
      file: ../crypto/peerOrganizations/org@ORG@.example.com/peers/peer0.org@ORG@.example.com/tls/ca.crt
  authentication:
    timewindow: 15m
  gateway:
    enabled: true
    endorsementTimeout: 120s
    broadcastTimeout: 60s
    dialTimeout: 3s
  discovery:
    enabled: true
    authCacheEnabled: true
    authCacheMaxSize: 1000
    authCachePurgeRetentionRatio: 0.75
  deliveryclient:
    blockGossipEnabled: false
    reConnectBackoffThreshold: 500ms
  # Peers find each other quickly, but a busy one is not soon taken for dead.
  gossip:
    externalEndpoint: *address
    orgLeader: true
    publishStateInfoInterval: 200ms
    requestStateInfoInterval: 1s
    aliveTimeInterval: 2s
    aliveExpirationTimeout: 25s
    dialTimeout: 1s
    reconnectInterval: 500ms
    maxConnectionAttempts: 1000000
    pvtData:
      pushAckTimeout: 3s
      reconcileSleepInterval: 1m
      reconcileBatchSize: 10
      transientstoreMaxBlockRetention: 1000
  handlers:
    authFilters:
      - name: DefaultAuth
      - name: ExpirationCheck
    endorsers:
      escc: {name: DefaultEndorsement}
    validators:
      vscc: {name: DefaultValidation}

chaincode:
  mode: net
  installTimeout: 600s
  startuptimeout: 30s
  executetimeout: 120s
  system: {_lifecycle: enable, cscc: enable, qscc: enable}
  logging: {level: warning, shim: warning}
  externalBuilders:
    - name: verifuzzy
      path: ../builder
      propagateEnvironment: [VERIFUZZY_CONNECTION, VERIFUZZY_CACHE_MB, GOCACHE, HOME]
  # Off unless set. Fabric 2.5 ignores these, and the chaincode falls back.
  runtimeParams:
    useWriteBatch: true
    maxSizeWriteBatch: 10000
    useGetMultipleKeys: true
    maxSizeGetMultipleKeys: 10000

ledger:
  state:
    stateDatabase: goleveldb
    totalQueryLimit: 100000
  history:
    enableHistoryDatabase: false

operations:
  listenAddress: 127.0.0.1:@OPERATIONS_PORT@

metrics:
  provider: disabled
