package contract

import (
	"bytes"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/hyperledger/fabric-chaincode-go/v2/shim"
	"github.com/hyperledger/fabric-protos-go-apiv2/ledger/queryresult"
	"github.com/hyperledger/fabric-protos-go-apiv2/msp"
	"github.com/hyperledger/fabric-protos-go-apiv2/peer"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/verifuzzy/verifuzzy/chaincode/migrate"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

const (
	notes    = "notes" // the collection
	alice    = "Org1MSP/alice"
	bob      = "Org2MSP/bob"
	proposed = 1_700_000_000 // the time of every transaction
)

var chaincode = NewWithCache(DefaultCacheSize)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// data is a call's transient data.
type data = map[string][]byte

// A stub is one transaction. As on Fabric, it does not see its own writes.
type stub struct {
	shim.ChaincodeStubInterface
	args          []string // the function, then its arguments
	transient     data
	creator       []byte
	proposal      *peer.SignedProposal
	txID          string
	state, writes map[string][]byte // a nil write deletes
	reads         []func() bool     // each reports whether what was read is still so
}

func (s *stub) GetFunctionAndParameters() (string, []string)     { return s.args[0], s.args[1:] }
func (s *stub) GetTransient() (data, error)                      { return s.transient, nil }
func (s *stub) GetCreator() ([]byte, error)                      { return s.creator, nil }
func (s *stub) GetSignedProposal() (*peer.SignedProposal, error) { return s.proposal, nil }
func (s *stub) GetTxID() string                                  { return s.txID }
func (s *stub) StartWriteBatch()                                 {}
func (s *stub) DelState(key string) error                        { return s.PutState(key, nil) }

func (s *stub) GetArgs() (args [][]byte) {
	for _, arg := range s.args {
		args = append(args, []byte(arg))
	}
	return args
}

func (s *stub) GetTxTimestamp() (*timestamppb.Timestamp, error) {
	return &timestamppb.Timestamp{Seconds: proposed}, nil
}

// A key's version is its value's address, since every write makes a new one.
func sameVersion(a, b []byte) bool { return len(a) == len(b) && (len(a) == 0 || &a[0] == &b[0]) }

func (s *stub) GetState(key string) ([]byte, error) {
	current := s.state[key]
	s.reads = append(s.reads, func() bool { return sameVersion(current, s.state[key]) })
	return bytes.Clone(current), nil
}

func (s *stub) GetMultipleStates(keys ...string) (values [][]byte, _ error) {
	for _, key := range keys {
		values = append(values, must(s.GetState(key)))
	}
	return values, nil
}

func (s *stub) PutState(key string, value []byte) error {
	s.writes[key] = bytes.Clone(value)
	return nil
}

// queryLimit is where the peer cuts a range query short.
const queryLimit = 100

func (s *stub) GetStateByRange(start, end string) (shim.StateQueryIteratorInterface, error) {
	run := func() (found scan) {
		for key, value := range s.state {
			if start <= key && key < end {
				found = append(found, &queryresult.KV{Key: key, Value: value})
			}
		}
		slices.SortFunc(found, func(a, b *queryresult.KV) int { return strings.Compare(a.GetKey(), b.GetKey()) })
		return found[:min(len(found), queryLimit)]
	}
	current := run()
	s.reads = append(s.reads, func() bool {
		return slices.EqualFunc(current, run(), func(a, b *queryresult.KV) bool {
			return a.GetKey() == b.GetKey() && sameVersion(a.GetValue(), b.GetValue())
		})
	})
	return new(current), nil
}

type scan []*queryresult.KV

func (s *scan) HasNext() bool { return len(*s) > 0 }
func (s *scan) Close() error  { return nil }

func (s *scan) Next() (kv *queryresult.KV, _ error) {
	kv, *s = (*s)[0], (*s)[1:]
	return kv, nil
}

var creators sync.Map // by MSP id and common name

// creatorOf returns an identity as Fabric gives it to the chaincode.
func creatorOf(mspID, commonName string) []byte {
	if creator, ok := creators.Load([2]string{mspID, commonName}); ok {
		return creator.([]byte)
	}
	key := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	template := &x509.Certificate{SerialNumber: big.NewInt(1), Subject: pkix.Name{CommonName: commonName}}
	der := must(x509.CreateCertificate(rand.Reader, template, template, key.Public(), key))
	creator := must(proto.Marshal(&msp.SerializedIdentity{Mspid: mspID, IdBytes: pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})}))
	creators.Store([2]string{mspID, commonName}, creator)
	return creator
}

// A client calls the chaincode as one identity, over state that a test may damage.
type client struct {
	*testing.T
	state   map[string][]byte
	creator []byte
}

// newLedger returns alice's client of an empty ledger.
func newLedger(t *testing.T) *client { return (&client{T: t, state: map[string][]byte{}}).as(alice) }

// createCollection returns alice's client of a ledger on which she has created notes.
func createCollection(t *testing.T) *client {
	t.Helper()
	c := newLedger(t)
	c.create(&wire.Head{}).requireOK()
	return c
}

// as returns another identity's client of the same ledger.
func (c *client) as(identity string) *client {
	mspID, commonName, _ := strings.Cut(identity, "/")
	return &client{c.T, c.state, creatorOf(mspID, commonName)}
}

// proposalOf returns what a client signs to make a call.
func proposalOf(args ...string) *peer.SignedProposal {
	input := &peer.ChaincodeInput{Args: (&stub{args: args}).GetArgs()}
	invocation := must(proto.Marshal(&peer.ChaincodeInvocationSpec{ChaincodeSpec: &peer.ChaincodeSpec{Input: input}}))
	payload := must(proto.Marshal(&peer.ChaincodeProposalPayload{Input: invocation}))
	return &peer.SignedProposal{ProposalBytes: must(proto.Marshal(&peer.Proposal{Payload: payload}))}
}

// invoke runs a transaction, and commits its writes if it succeeds.
func (c *client) invoke(transient data, args ...string) reply {
	return c.invokeUnder(proposalOf(args...), transient, args...)
}

// invokeUnder is invoke for a call that need not be the proposed one.
func (c *client) invokeUnder(proposal *peer.SignedProposal, transient data, args ...string) reply {
	r := c.endorseUnder(proposal, transient, args...)
	r.tx.reads = nil // nothing has come between
	r.commit()
	return r
}

// endorse runs a transaction, and leaves it to be committed.
func (c *client) endorse(transient data, args ...string) reply {
	return c.endorseUnder(proposalOf(args...), transient, args...)
}

func (c *client) endorseUnder(proposal *peer.SignedProposal, transient data, args ...string) reply {
	s := &stub{args: args, transient: transient, creator: c.creator, proposal: proposal, txID: rand.Text(), state: c.state, writes: map[string][]byte{}}
	return reply{c.T, s, chaincode.Invoke(s)}
}

// commit applies the writes, unless the call failed or something that it read has changed.
func (r reply) commit() (valid bool) {
	if r.GetStatus() != shim.OK || slices.ContainsFunc(r.tx.reads, func(holds func() bool) bool { return !holds() }) {
		return false
	}
	maps.Copy(r.tx.state, r.tx.writes)
	maps.DeleteFunc(r.tx.state, func(_ string, value []byte) bool { return value == nil })
	return true
}

// call invokes a function on notes.
func (c *client) call(function string, transient data, more ...string) reply {
	return c.invoke(transient, append([]string{function, notes}, more...)...)
}

func (c *client) create(head *wire.Head) reply {
	return c.call(wire.FnCreate, data{wire.KeyHead: signIfUnsigned(head).Marshal()})
}

// encodeFirstHead returns a signed head 0 for the named collection.
func encodeFirstHead(collection string) []byte {
	head := new(wire.Head)
	head.Sign(collection, writeKey)
	return head.Marshal()
}

func (c *client) stage(part wire.Part) reply {
	return c.call(wire.FnStage, data{wire.KeyPart: part.Marshal()})
}

func (c *client) commit(head *wire.Head, pages [][]byte, staged ...uint32) reply {
	return c.call(wire.FnCommit, data{wire.KeyUpdate: (&wire.Update{Head: signIfUnsigned(head), Staged: staged, Pages: pages}).Marshal()})
}

func (c *client) grant(member string, role wire.Role) reply {
	return c.call(wire.FnGrant, nil, member, string(role))
}

func (c *client) head() *wire.Head {
	c.Helper()
	return must(migrate.ParseHead(c.call(wire.FnHead, nil).requireOK()))
}

// next returns an unsigned successor of the current head that has just these segments.
func (c *client) next(segments ...wire.Segment) *wire.Head {
	c.Helper()
	head := c.head()
	return &wire.Head{Seq: head.Seq + 1, Prev: head.Digest(), Key: head.Key, Generation: head.Generation, Segments: segments,
		Signed: &wire.Signed{Flags: head.Signed.Flags, Base: head.Signed.Base}}
}

// add commits a segment after the current ones.
func (c *client) add(s wire.Segment, pages [][]byte) {
	c.Helper()
	c.commit(c.next(append(c.head().Segments, s)...), pages).requireOK()
}

// newFillerSegment returns a segment of distinct pages that hold no tree.
func newFillerSegment(salt byte, count int) (s wire.Segment, pages [][]byte) {
	for i := range count {
		pages = append(pages, fmt.Appendf(nil, "%02x%06x", salt, i))
	}
	return wire.Segment{Salt: wire.Salt{salt}, CellPages: uint32(count)}, pages
}

// A reply is the chaincode's response to a transaction.
type reply struct {
	t  *testing.T
	tx *stub
	*peer.Response
}

func (r reply) requireOK() []byte {
	r.t.Helper()
	if r.GetStatus() != shim.OK {
		r.t.Fatalf("%.80q: %s", r.tx.args, r.GetMessage())
	}
	return r.GetPayload()
}

// assertRefused checks the refusal's code, and that its reason names the cause.
func (r reply) assertRefused(code wire.Code, cause string) {
	r.t.Helper()
	if e := wire.ParseError(r.GetMessage()); r.GetStatus() == shim.OK || e == nil || e.Code != code || !strings.Contains(e.Reason, cause) {
		r.t.Errorf("%.80q: got status %d and %q, expected [%s] with %q", r.tx.args, r.GetStatus(), r.GetMessage(), code, cause)
	}
}

func decode[T any](r reply) (v T) {
	r.t.Helper()
	if err := json.Unmarshal(r.requireOK(), &v); err != nil {
		r.t.Fatal(err)
	}
	return v
}
