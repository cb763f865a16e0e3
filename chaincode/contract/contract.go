// Package contract is the VeriFuzzy chaincode: the update-log, search, verify
// and access contracts. It holds no key, and reads no clock or randomness.
//
// docs/contracts.md describes each function. The Go names here are not a stable
// API.
package contract

import (
	"encoding/json"
	"reflect"
	"sync"

	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/hyperledger/fabric-chaincode-go/v2/pkg/cid"
	"github.com/hyperledger/fabric-chaincode-go/v2/shim"
	"github.com/hyperledger/fabric-contract-api-go/v2/contractapi"
	"github.com/hyperledger/fabric-contract-api-go/v2/metadata"
	"github.com/hyperledger/fabric-contract-api-go/v2/serializer"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

type txContext = contractapi.TransactionContextInterface

// DefaultCacheSize is how many bytes of pages the chaincode keeps in memory.
const DefaultCacheSize = 512 << 20

// NewWithCache returns the chaincode, which caches up to cacheSize bytes of pages for
// private reads. cacheSize may be zero.
func NewWithCache(cacheSize int64) shim.Chaincode {
	u, s := &updateLog{contractapi.Contract{Name: "updatelog"}}, &search{contractapi.Contract{Name: "search"}, newPageCache(cacheSize)}
	v, a := &verify{contractapi.Contract{Name: "verify"}}, &access{contractapi.Contract{Name: "access"}}
	callers, _ := lru.New[string, *cid.ClientID](maxCallers) // fails only for a size below 1
	return &router{
		handlers: map[string]handler{
			wire.FnHead: u.Head, wire.FnStage: withEmptyReply(u.Stage), wire.FnCommit: withEmptyReply(u.Commit), wire.FnSweep: u.Sweep,
			wire.FnSearch: s.Search, wire.FnRead: s.Read, wire.FnCheck: v.Check, wire.FnMembers: a.Members,
		},
		ping: v.Ping,
		loadContractAPI: sync.OnceValues(func() (shim.Chaincode, error) {
			cc, err := contractapi.NewChaincode(u, s, v, a)
			if err != nil {
				return nil, err
			}
			cc.TransactionSerializer = new(rawStrings)
			return cc, nil
		}),
		callers: callers,
	}
}

// rawStrings passes strings through as they are. The default serializer checks
// each against a JSON schema, which costs more than a search does.
type rawStrings struct{ serializer.JSONSerializer }

// FromString converts an argument.
func (s *rawStrings) FromString(arg string, t reflect.Type, _ *metadata.ParameterMetadata, _ *metadata.ComponentMetadata) (reflect.Value, error) {
	if t.Kind() == reflect.String {
		return reflect.ValueOf(arg), nil
	}
	v, err := s.JSONSerializer.FromString(arg, t, nil, nil)
	if err != nil {
		return v, wire.Errorf(wire.Malformed, "%.40q is not a number of type %v", arg, t)
	}
	return v, nil
}

// ToString converts a result; every function returns a string or nothing.
func (*rawStrings) ToString(v reflect.Value, _ reflect.Type, _ *metadata.ReturnMetadata, _ *metadata.ComponentMetadata) (string, error) {
	return v.String(), nil
}

// parseTransient parses the message under one key of the transient data.
func parseTransient[T any](ctx txContext, key string, parse func([]byte) (T, error)) (message T, err error) {
	data := getTransaction(ctx).getTransient()[key]
	if len(data) == 0 {
		return message, wire.Errorf(wire.Malformed, "the transient data has no %q", key)
	}
	return parse(data)
}

func toJSON(v any) (string, error) {
	b, err := json.Marshal(v)
	return string(b), err
}
