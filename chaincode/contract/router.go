package contract

import (
	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/hyperledger/fabric-chaincode-go/v2/pkg/cid"
	"github.com/hyperledger/fabric-chaincode-go/v2/shim"
	"github.com/hyperledger/fabric-contract-api-go/v2/contractapi"
	"github.com/hyperledger/fabric-protos-go-apiv2/peer"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// A handler takes a collection's name, and all else as transient data.
type handler func(ctx txContext, name string) (string, error)

// withEmptyReply adapts a function that returns no reply.
func withEmptyReply(f func(txContext, string) error) handler {
	return func(ctx txContext, name string) (string, error) { return "", f(ctx, name) }
}

// A router dispatches the frequent functions itself, and leaves the others to the contract
// API. That API is slow to initialise, and parses the caller's certificate in every call:
// through it, an embedded search takes up to 1.6 times as long, and the command 1.2 times.
type router struct {
	handlers        map[string]handler
	ping            func(txContext) string
	loadContractAPI func() (shim.Chaincode, error)
	callers         *lru.Cache[string, *cid.ClientID] // by the bytes that Fabric has authenticated
}

const maxCallers = 1024

func (r *router) Init(stub shim.ChaincodeStubInterface) *peer.Response {
	if name, _ := stub.GetFunctionAndParameters(); name == "" {
		return shim.Success([]byte("Default initiator successful.")) // as the contract API replies
	}
	return r.Invoke(stub)
}

func (r *router) Invoke(stub shim.ChaincodeStubInterface) *peer.Response {
	tx := &transaction{ChaincodeStubInterface: stub}
	response := r.dispatchCall(tx)
	if tx.err != nil {
		return shim.Error(tx.err.Error())
	}
	return response
}

func (r *router) dispatchCall(stub *transaction) *peer.Response {
	switch name, args := stub.GetFunctionAndParameters(); {
	case name == wire.FnPing:
		return shim.Success([]byte(r.ping(r.newContext(stub))))
	case r.handlers[name] != nil && len(args) == 1:
		reply, err := r.handlers[name](r.newContext(stub), args[0])
		if err != nil {
			return shim.Error(err.Error())
		}
		return shim.Success([]byte(reply))
	}
	cc, err := r.loadContractAPI()
	if err != nil {
		return shim.Error(err.Error())
	}
	return cc.Invoke(stub)
}

func (r *router) newContext(stub shim.ChaincodeStubInterface) txContext {
	ctx := new(contractapi.TransactionContext)
	ctx.SetStub(stub)
	if serialized, err := stub.GetCreator(); err == nil {
		ctx.SetClientIdentity(r.parseCaller(serialized))
	}
	return ctx
}

// parseCaller returns nil for an identity that cannot be read.
func (r *router) parseCaller(serialized creator) *cid.ClientID {
	id, known := r.callers.Get(string(serialized))
	if !known {
		id, _ = cid.New(serialized)
		r.callers.Add(string(serialized), id)
	}
	return id
}

// A creator is all that package cid needs of a transaction.
type creator []byte

func (c creator) GetCreator() ([]byte, error) { return c, nil }
