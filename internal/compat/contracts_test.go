package compat

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
	"github.com/verifuzzy/verifuzzy/gateway/ledger/embedded"
)

func openLedger(t *testing.T) ledger.Ledger {
	l, err := embedded.Open(filepath.Join(t.TempDir(), "ledger.db"), "owner")
	check(t, err)
	t.Cleanup(func() { check(t, l.Close()) })
	return l
}

type data = map[string][]byte

// A client is another program's, so it spells out the names of functions and transient
// keys, and does not follow package wire if that renames one.
type client struct {
	t                  *testing.T
	ledger             ledger.Ledger
	functions, replies Offer
}

func (c *client) call(function string, transient data, args ...string) []byte {
	c.t.Helper()
	reply, err := c.ledger.Submit(c.t.Context(), ledger.Call{Function: function, Args: args, Transient: transient})
	if err != nil {
		c.t.Fatalf("%s: %v", function, err)
	}
	c.functions.Add("%s works with the transient keys %v", function, slices.Sorted(maps.Keys(transient)))
	return reply
}

func (c *client) callJSON(function string, transient data, args ...string) []byte {
	c.t.Helper()
	reply := c.call(function, transient, args...)
	c.replies.AddJSON(c.t, function, reply)
	return reply
}

func (c *client) isRefused(when, function string, transient data, args ...string) {
	_, err := c.ledger.Submit(c.t.Context(), ledger.Call{Function: function, Args: args, Transient: transient})
	c.functions.Add("%s (%s) is refused as %q", function, when, wire.CodeOf(err))
}

func (c *client) field(reply []byte, name string) string {
	var fields map[string]any
	check(c.t, json.Unmarshal(reply, &fields))
	return fmt.Sprint(fields[name])
}

func TestContractsAreCompatible(t *testing.T) {
	c := &client{t: t, ledger: openLedger(t)}
	c.useTokenSearch()
	c.usePrivateSearch()
	for _, code := range []wire.Code{
		wire.Malformed, wire.Newer, wire.Denied, wire.Exists, wire.Missing, wire.Deleted, wire.Behind, wire.Stale, wire.Late, wire.Invalid,
	} {
		c.functions.Add("refusal %v", wire.Errorf(code, "reason"))
	}
	for _, function := range c.functions.addSignatures(t, c.ledger) {
		c.functions.Require(t, function+" works")
	}
	c.functions.Check(t, "contracts")
	c.replies.Check(t, "contracts-json")
}

func signHead(collection string, head wire.Head) *wire.Head {
	head.Sign(collection, writeKey)
	return &head
}

func (c *client) useTokenSearch() {
	first, segment := signHead("notes", wire.Head{}), wire.Segment{Salt: wire.Salt{1}, CellPages: 1}
	head := signHead("notes", wire.Head{Seq: 1, Prev: first.Digest(), Segments: []wire.Segment{segment}})
	part := &wire.Part{Salt: segment.Salt, Pages: [][]byte{make([]byte, wire.PageSize)}}
	trapdoor := (&wire.Trapdoor{Head: head}).Marshal()
	c.call("updatelog:Create", data{"head": first.Marshal()}, "notes")
	c.call("updatelog:Stage", data{"part": part.Marshal()}, "notes")
	c.call("updatelog:Commit", data{"update": (&wire.Update{Head: head, Staged: []uint32{0}}).Marshal()}, "notes")
	c.call("updatelog:Head", nil, "notes")
	c.call("updatelog:Pages", nil, "notes", segment.Salt.String(), "0", "1")
	c.callJSON("updatelog:Log", nil, "notes", "0", "2")
	c.callJSON("updatelog:Sweep", nil, "notes")
	c.callJSON("updatelog:Format", nil)
	c.call("search:Resolve", data{"trapdoor": trapdoor}, "notes")
	c.call("search:Search", data{"trapdoor": trapdoor, "cached": {1}}, "notes")
	answer := c.call("search:Search", data{"trapdoor": trapdoor}, "notes")
	claim := data{"trapdoor": trapdoor, "answer": answer, "fetched": wire.MarshalFetched(nil)}
	c.callJSON("verify:Check", claim, "notes")
	hash := sha256.Sum256(answer[9:])
	c.callJSON("verify:Check", data{"trapdoor": trapdoor, "hash": hash[:], "fetched": claim["fetched"]}, "notes")
	c.callJSON("verify:Record", claim, "notes")
	place := c.call("verify:Note", claim, "notes", c.field(c.callJSON("verify:Last", nil, "notes"), "place"))
	c.callJSON("verify:Receipt", nil, "notes", string(place))
	c.callJSON("verify:Receipts", nil, "notes", "0", "2")
	c.callJSON("verify:Ping", nil)
	for _, role := range []string{"owner", "writer", "reader"} {
		c.call("access:Grant", nil, "notes", "local/member", role)
	}
	c.call("access:Revoke", nil, "notes", "local/member")
	c.callJSON("access:Members", nil, "notes")
	c.callJSON("access:History", nil, "notes", "0", "4")
	deletion := c.callJSON("updatelog:Abandon", nil, "notes", head.Digest().String())
	c.callJSON("updatelog:Deletion", nil, "notes")
	c.callJSON("updatelog:Purge", nil, "notes", c.field(deletion, "tx"))
}

func (c *client) usePrivateSearch() {
	first := &wire.Head{Key: wire.KeyID{2}, Signed: &wire.Signed{Flags: wire.Private}}
	first.Sign("plans", writeKey)
	head := &wire.Head{Seq: 1, Prev: first.Digest(), Key: first.Key, Segments: []wire.Segment{{Salt: wire.Salt{2}, CellPages: 1}}, Signed: new(*first.Signed)}
	update := &wire.Update{Head: head, Pages: [][]byte{make([]byte, wire.PageSize)}}
	binding := wire.NewBinding("folder", first.Key).Marshal()
	c.call("updatelog:Create", data{"head": first.Marshal(), "binding": binding}, "plans")
	c.isRefused("unsigned", "updatelog:Commit", data{"update": update.Marshal()}, "plans")
	head.Sign("plans", writeKey)
	c.call("updatelog:Commit", data{"update": update.Marshal(), "binding": binding}, "plans")
	c.call("search:Read", data{"read": (&wire.Read{Head: head, Selections: []wire.Selection{{Stripes: 1, Selectors: []byte{5}}}}).Marshal()}, "plans")
	c.isRefused("private", "search:Search", data{"trapdoor": (&wire.Trapdoor{Head: head}).Marshal()}, "plans")

	deletion := c.callJSON("updatelog:Delete", nil, "plans", head.Digest().String(), hex.EncodeToString(head.SignDeletion("plans", writeKey)))
	c.callJSON("updatelog:Purge", nil, "plans", c.field(deletion, "tx"))
	c.call("updatelog:Create", data{"head": signHead("plans", wire.Head{Key: wire.KeyID{3}}).Marshal()}, "plans")
	c.callJSON("updatelog:Deletion", data{"binding": binding}, "plans")
	c.isRefused("a namesake", "updatelog:Head", data{"binding": binding}, "plans")
}

// addSignatures adds each function as the chaincode's own metadata describes it, and
// returns their names.
func (o *Offer) addSignatures(t *testing.T, l ledger.Ledger) (names []string) {
	text, err := l.Evaluate(t.Context(), 0, ledger.Call{Function: "org.hyperledger.fabric:GetMetadata"})
	check(t, err)
	var metadata struct {
		Contracts map[string]struct {
			Transactions []struct {
				Name       string
				Tag        []string
				Parameters []struct {
					Schema struct {
						Type    string
						Maximum float64
					}
				}
			}
		}
	}
	check(t, json.Unmarshal(text, &metadata))
	delete(metadata.Contracts, "org.hyperledger.fabric")
	for name, contract := range metadata.Contracts {
		for _, function := range contract.Transactions {
			var parameters []string
			for _, p := range function.Parameters {
				if p.Schema.Maximum > 0 {
					p.Schema.Type += fmt.Sprintf(" to %.2g", p.Schema.Maximum)
				}
				parameters = append(parameters, p.Schema.Type)
			}
			names = append(names, name+":"+function.Name)
			o.Add("%s:%s takes (%s)", name, function.Name, strings.Join(parameters, ", "))
			if slices.Contains(function.Tag, "evaluate") {
				o.Add("%s:%s may be evaluated", name, function.Name)
			}
		}
	}
	return names
}
