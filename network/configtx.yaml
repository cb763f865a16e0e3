# The channel's first block. scripts/network.sh fills in the @NAMES@, of which a
# node's is its port, and keeps the sections that fit the set-up.
Profiles:
  VeriFuzzy:
    # without bft
    # The newest capabilities that Fabric 2.5 and 3.1 share.
    Capabilities: {V2_0: true}
    # end
    # with bft
    Capabilities: {V3_0: true}
    # end
    Policies:
      Readers: &anyReader {Type: ImplicitMeta, Rule: ANY Readers}
      Writers: &anyWriter {Type: ImplicitMeta, Rule: ANY Writers}
      Admins: &allAdmins {Type: ImplicitMeta, Rule: ALL Admins}

    Orderer:
      Capabilities: {V2_0: true}
      BatchTimeout: @BATCH_TIMEOUT@
      # without slow-blocks
      BatchSize:
        MaxMessageCount: 100
        PreferredMaxBytes: 2 MB
        AbsoluteMaxBytes: 10 MB
      # end
      # with slow-blocks
      BatchSize:
        MaxMessageCount: 10
        PreferredMaxBytes: 512 KB
        AbsoluteMaxBytes: 99 MB
      # end
      # without bft
      OrdererType: etcdraft
      EtcdRaft:
        Consenters:
          - Host: 127.0.0.1
            Port: @orderer@
            ClientTLSCert: &ordererCert crypto/ordererOrganizations/example.com/orderers/orderer.example.com/tls/server.crt
            ServerTLSCert: *ordererCert
        # A lone consenter cannot lose its quorum, so it can elect itself quickly.
        Options:
          TickInterval: 50ms
          HeartbeatTick: 1
          ElectionTick: 5
      # end
      # with bft
      OrdererType: BFT
      # BFT takes a block's limits from BatchSize, and its time from here. A leader
      # that sits on a transaction for 15 s, or is silent for 30 s, is replaced.
      SmartBFT:
        RequestBatchMaxInterval: @BATCH_TIMEOUT@
        RequestForwardTimeout: 5s
        RequestComplainTimeout: 10s
        RequestAutoRemoveTimeout: 2m
        RequestPoolSize: 1000
        LeaderHeartbeatTimeout: 30s
        LeaderHeartbeatCount: 15
        ViewChangeResendInterval: 2s
        ViewChangeTimeout: 15s
        CollectTimeout: 1s
        IncomingMessageBufferSize: 500
      ConsenterMapping:
        - ID: 1
          Host: 127.0.0.1
          Port: @orderer@
          MSPID: OrdererMSP
          Identity: crypto/ordererOrganizations/example.com/orderers/orderer.example.com/msp/signcerts/orderer.example.com-cert.pem
          ClientTLSCert: &tls1 crypto/ordererOrganizations/example.com/orderers/orderer.example.com/tls/server.crt
          ServerTLSCert: *tls1
        - ID: 2
          Host: 127.0.0.1
          Port: @orderer2@
          MSPID: OrdererMSP
          Identity: crypto/ordererOrganizations/example.com/orderers/orderer2.example.com/msp/signcerts/orderer2.example.com-cert.pem
          ClientTLSCert: &tls2 crypto/ordererOrganizations/example.com/orderers/orderer2.example.com/tls/server.crt
          ServerTLSCert: *tls2
        - ID: 3
          Host: 127.0.0.1
          Port: @orderer3@
          MSPID: OrdererMSP
          Identity: crypto/ordererOrganizations/example.com/orderers/orderer3.example.com/msp/signcerts/orderer3.example.com-cert.pem
          ClientTLSCert: &tls3 crypto/ordererOrganizations/example.com/orderers/orderer3.example.com/tls/server.crt
          ServerTLSCert: *tls3
        - ID: 4
          Host: 127.0.0.1
          Port: @orderer4@
          MSPID: OrdererMSP
          Identity: crypto/ordererOrganizations/example.com/orderers/orderer4.example.com/msp/signcerts/orderer4.example.com-cert.pem
          ClientTLSCert: &tls4 crypto/ordererOrganizations/example.com/orderers/orderer4.example.com/tls/server.crt
          ServerTLSCert: *tls4
      # end
      Policies:
        Readers: *anyReader
        Writers: *anyWriter
        Admins: *allAdmins
        BlockValidation: *anyWriter
      Organizations:
        - Name: OrdererMSP
          ID: OrdererMSP
          MSPDir: crypto/ordererOrganizations/example.com/msp
          OrdererEndpoints:
            - 127.0.0.1:@orderer@
            # with bft
            - 127.0.0.1:@orderer2@
            - 127.0.0.1:@orderer3@
            - 127.0.0.1:@orderer4@
            # end
          Policies:
            Readers: {Type: Signature, Rule: "OR('OrdererMSP.member')"}
            Writers: {Type: Signature, Rule: "OR('OrdererMSP.orderer')"}
            Admins: {Type: Signature, Rule: "OR('OrdererMSP.admin')"}

    Application:
      Capabilities: {V2_5: true}
      Policies:
        Readers: *anyReader
        Writers: *anyWriter
        Admins: *allAdmins
        # Both of two organisations, or any two of three.
        Endorsement: &majority {Type: ImplicitMeta, Rule: MAJORITY Endorsement}
        LifecycleEndorsement: *majority
      # Anchor peers let each peer's gateway service find the other endorsers.
      Organizations:
        - Name: Org1MSP
          ID: Org1MSP
          MSPDir: crypto/peerOrganizations/org1.example.com/msp
          AnchorPeers:
            - Host: 127.0.0.1
              Port: @peer1@
          Policies:
            Readers: {Type: Signature, Rule: "OR('Org1MSP.member')"}
            Writers: {Type: Signature, Rule: "OR('Org1MSP.client', 'Org1MSP.admin')"}
            Admins: {Type: Signature, Rule: "OR('Org1MSP.admin')"}
            Endorsement: {Type: Signature, Rule: "OR('Org1MSP.peer')"}
        - Name: Org2MSP
          ID: Org2MSP
          MSPDir: crypto/peerOrganizations/org2.example.com/msp
          AnchorPeers:
            - Host: 127.0.0.1
              Port: @peer2@
          Policies:
            Readers: {Type: Signature, Rule: "OR('Org2MSP.member')"}
            Writers: {Type: Signature, Rule: "OR('Org2MSP.client', 'Org2MSP.admin')"}
            Admins: {Type: Signature, Rule: "OR('Org2MSP.admin')"}
            Endorsement: {Type: Signature, Rule: "OR('Org2MSP.peer')"}
        # with three-orgs
        - Name: Org3MSP
          ID: Org3MSP
          MSPDir: crypto/peerOrganizations/org3.example.com/msp
          AnchorPeers:
            - Host: 127.0.0.1
              Port: @peer3@
          Policies:
            Readers: {Type: Signature, Rule: "OR('Org3MSP.member')"}
            Writers: {Type: Signature, Rule: "OR('Org3MSP.client', 'Org3MSP.admin')"}
            Admins: {Type: Signature, Rule: "OR('Org3MSP.admin')"}
            Endorsement: {Type: Signature, Rule: "OR('Org3MSP.peer')"}
        # end
