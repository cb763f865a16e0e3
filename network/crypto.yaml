# Input to cryptogen. scripts/network.sh fills in the @NAMES@, and keeps the
# sections that fit the set-up.
OrdererOrgs:
  - Name: Orderer
    Domain: example.com
    EnableNodeOUs: true
    Specs:
      - {Hostname: orderer, SANS: [localhost, 127.0.0.1]}
      # with bft
      - {Hostname: orderer2, SANS: [localhost, 127.0.0.1]}
      - {Hostname: orderer3, SANS: [localhost, 127.0.0.1]}
      - {Hostname: orderer4, SANS: [localhost, 127.0.0.1]}
      # end

PeerOrgs:
  - Name: Org1
    Domain: org1.example.com
    EnableNodeOUs: true
    Specs: &hosts
      - {Hostname: peer0, SANS: [localhost, 127.0.0.1]}
      # The chaincode service uses only the TLS half of this identity.
      - {Hostname: chaincode, SANS: [localhost, 127.0.0.1]}
    Users:
      Count: @USERS@
  - Name: Org2
    Domain: org2.example.com
    EnableNodeOUs: true
    Specs: *hosts
    Users:
      Count: @USERS@
  # with three-orgs
  - Name: Org3
    Domain: org3.example.com
    EnableNodeOUs: true
    Specs: *hosts
    Users:
      Count: @USERS@
  # end
