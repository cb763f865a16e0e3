package search_test

import (
	"bytes"
	"crypto/sha512"
	"crypto/subtle"
	"encoding/binary"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	bolt "go.etcd.io/bbolt"

	"github.com/verifuzzy/verifuzzy/chaincode/evbtree"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// A forgery is a correct answer that a peer alters. The peer has the tokens, so it can decrypt the cells.
type forgery struct {
	*wire.Answer
	steps []evbtree.Step
}

func (f forgery) findStep(is func(*evbtree.Step) bool) int {
	return slices.IndexFunc(f.steps, func(s evbtree.Step) bool { return is(&s) })
}

// editCell changes the body of a cell under its mask, as a peer with the token can.
func (f forgery) editCell(i int, change func(body []byte)) {
	s, cell := f.steps[i], f.Proof[i].Cell[:]
	pad := sha512.Sum512(append(binary.BigEndian.AppendUint32(s.Token[:], uint32(s.At.Start)), s.At.Height))
	subtle.XORBytes(cell, cell, pad[:])
	change(cell[4 : wire.CellSize-wire.CellMACSize])
	subtle.XORBytes(cell, cell, pad[:])
}

// dropCells drops the cells that match drop, and the results that they contain.
func (f forgery) dropCells(drop func(*evbtree.Step) bool) {
	for i := len(f.steps) - 1; i >= 0; i-- {
		if s := &f.steps[i]; drop(s) {
			f.Proof = slices.Delete(f.Proof, i, i+1)
			f.Results = slices.DeleteFunc(f.Results, func(id wire.DocID) bool {
				_, held := evbtree.Find(s.Entries, id)
				return held
			})
		}
	}
}

func (f forgery) insertResult(id wire.DocID) {
	f.Results = append(f.Results, id)
	slices.Sort(f.Results)
}

// The ids of the documents that forgeryCases use. All but the first have the word "common".
const (
	unrelated = iota
	deleted
	untagged
)

func hasRemoval(s *evbtree.Step) bool {
	return slices.ContainsFunc(s.Entries, func(e evbtree.Entry) bool { return e.Removed })
}

var forgeryCases = []struct {
	name              string
	gateway, contract string // substrings of the gateway's error and of the verify contract's
	forge             func(forgery)
}{
	{"result dropped", "was dropped", "was dropped", func(f forgery) { f.Results = f.Results[1:] }},
	{"result added", "document 0 does not match", "was added", func(f forgery) { f.insertResult(unrelated) }},
	{"result swapped", "was swapped", "was swapped", func(f forgery) { f.Results[0] = unrelated }},
	{"result repeated", "repeated", "", func(f forgery) { f.insertResult(f.Results[0]) }},
	{"all withheld", "withheld", "withheld", func(f forgery) { f.Results, f.Proof = nil, nil }},
	{"subtree cut", "the node over documents", "withheld", func(f forgery) {
		f.dropCells(func(s *evbtree.Step) bool { return s.CellAddress == f.steps[len(f.steps)-1].CellAddress })
	}},
	{"match relabelled as a miss, and its subtree cut", "fails its MAC", "differs from the ledger's state", func(f forgery) {
		// The last side in a branch's shape is its last child; zero says that it is empty.
		f.editCell(f.findStep(func(s *evbtree.Step) bool { return len(s.Children) > 0 }), func(body []byte) {
			shape := bytes.TrimRight(body, "\x00")
			for bit := 6; ; bit -= 2 {
				if last := &shape[len(shape)-1]; *last>>bit != 0 {
					*last &^= 3 << bit
					return
				}
			}
		})
		f.dropCells(func(s *evbtree.Step) bool { return s.CellAddress == f.steps[len(f.steps)-1].CellAddress })
	}},
	{"BR link not followed", "behind a BR link", "behind a BR link", func(f forgery) {
		f.dropCells(func(s *evbtree.Step) bool { return s.Version > 0 })
	}},
	{"BR link erased", "BR link were altered", "differs from the ledger's state", func(f forgery) {
		f.editCell(0, func(body []byte) { body[0] &^= 1 << 6 })
		f.dropCells(func(s *evbtree.Step) bool { return s.Version > 0 })
	}},
	{"tombstone ignored", "is deleted, and its DL entry was withheld", "DL entry", func(f forgery) { f.insertResult(deleted) }},
	{"DL entry ignored", "lost the keyword, and its DL entry was withheld", "DL entry", func(f forgery) { f.insertResult(untagged) }},
	{"DL entry's cell withheld", "DL entries", "withheld", func(f forgery) {
		f.dropCells(hasRemoval)
		f.insertResult(untagged)
	}},
	{"DL entry turned into a match", "fails its MAC", "differs from the ledger's state", func(f forgery) {
		f.editCell(f.findStep(hasRemoval), func(body []byte) { body[0] &^= 1 << 7 })
		f.insertResult(untagged)
	}},
	{"weight changed", "weights", "differs from the ledger's state", func(f forgery) {
		f.editCell(len(f.steps)-1, func(body []byte) { body[len(body)-1] ^= 8 })
	}},
	{"cell added", "does not reach", "does not reach", func(f forgery) { f.Proof = append(f.Proof, f.Proof[0]) }},
	{"digest made up", "digest", "digest", func(f forgery) { f.Digests = make([]wire.Digests, 1) }},
}

func TestForgedAnswersAreRejected(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		m, docs := CreateCollection(t, backend, gateway.Settings{}), Texts{"000": "unrelated"}
		for i := 1; i < 200; i++ {
			docs[fmt.Sprintf("%03d", i)] = "common"
		}
		m.MustAdd(docs)
		m.NoError(m.Remove(m.Ctx, "001"))
		m.NoError(m.Untag(m.Ctx, "002", "common"))

		for _, testCase := range forgeryCases {
			t.Run(testCase.name, func(t *testing.T) {
				// Both contracts are dishonest: search forges the answer, and verify accepts it.
				var verify ledger.Call
				m.Interceptor.SetHook(func(_ int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
					if call.Function == wire.FnCheck {
						return []byte("{}"), nil
					}
					reply, err := next()
					if call.Function != wire.FnSearch || err != nil {
						return reply, err
					}
					answer, sent := Must(wire.ParseAnswer(reply)), call.Transient[wire.KeyTrapdoor]
					testCase.forge(forgery{answer, Must(evbtree.Replay(Must(wire.ParseTrapdoor(sent)), answer.Proof, nil, nil)).Steps})
					verify = ledger.Call{Function: wire.FnCheck, Args: call.Args, Transient: map[string][]byte{
						wire.KeyTrapdoor: sent, wire.KeyAnswer: answer.Marshal(), wire.KeyFetched: wire.MarshalFetched(nil),
					}}
					return answer.Marshal(), nil
				})
				results, err := m.Search(m.Ctx, "common", tokenOptions)
				if AssertVerificationError(t, err, testCase.gateway); results != nil {
					t.Error("results came with the error")
				}
				// An honest verify contract refuses the same forgery by itself.
				_, err = m.Interceptor.Ledger.Evaluate(m.Ctx, 0, verify)
				if wire.CodeOf(err) != wire.Invalid || !strings.Contains(err.Error(), testCase.contract) {
					t.Errorf("the verify contract says %v, expected %q", err, testCase.contract)
				}
			})
		}

		t.Run("the verify contract compares fetched digests", func(t *testing.T) {
			m.Interceptor.SetHook(func(_ int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
				if fetched := call.Transient[wire.KeyFetched]; len(fetched) > 5 {
					fetched[len(fetched)-1] ^= 1
				}
				return next()
			})
			_, err := m.Search(m.Ctx, "common", tokenOptions)
			AssertVerificationError(t, err, "does not match its digest on the ledger")
		})
		t.Run("head forged", func(t *testing.T) {
			m.Interceptor.SetHook(func(_ int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
				reply, err := next()
				if err != nil || call.Function != wire.FnHead { // a peer that is not needed has its call cancelled
					return reply, err
				}
				head := Must(wire.ParseHead(reply))
				head.Prev, head.Seq, head.Segments = head.Digest(), head.Seq+1, head.Segments[:1]
				return head.Marshal(), nil
			})
			_, err := m.List(m.Ctx)
			AssertVerificationError(t, err, "fails its signature")
		})
		t.Run("log entry altered", func(t *testing.T) {
			m.Interceptor.SetHook(func(_ int, _ ledger.Call, next func() ([]byte, error)) ([]byte, error) {
				reply, err := next()
				return bytes.Replace(reply, []byte(`"removed":1`), []byte(`"removed":0`), 1), err
			})
			_, err := m.Log(m.Ctx, 0)
			AssertVerificationError(t, err, "entry 2 of the ledger's log")
		})
	})
}

func TestTamperedObjectsAreRejected(t *testing.T) {
	t.Parallel()
	for name, testCase := range map[string]struct {
		reason string
		do     func(m *Member, a, b string)
	}{
		"altered": {"was altered", func(m *Member, a, _ string) { m.FlipBit(a, 20) }},
		"cut":     {"was altered", func(m *Member, a, _ string) { m.NoError(os.Truncate(a, 100)) }},
		"swapped": {"swapped", func(m *Member, a, b string) { m.NoError(os.WriteFile(a, Must(os.ReadFile(b)), 0o600)) }},
		"missing": {"is missing", func(m *Member, a, _ string) { m.NoError(os.Remove(a)) }},
	} {
		t.Run(name, func(t *testing.T) {
			m := CreateCollection(t, Embedded, gateway.Settings{})
			testCase.do(m, m.AddAndLocate("a", "first text"), m.AddAndLocate("b", "other text"))
			m.NoError(m.Untag(m.Ctx, "a", "text"))
			_, err := m.Search(m.Ctx, "first", gateway.SearchOptions{})
			AssertVerificationError(t, err, testCase.reason)
			var out bytes.Buffer
			if AssertVerificationError(t, m.Get(m.Ctx, "a", &out), `"a"`); out.Len() > 0 {
				t.Errorf("%q was written", &out)
			}
			if faults := Must(m.Check(m.Ctx)).Faults; len(faults) != 1 || !slices.Equal(faults[0].Documents, []string{"a"}) {
				t.Errorf("faults: %+v", faults)
			}
			if reports := m.MustAdd(Texts{"a": "first text", "b": "other text"}); reports[0].Outcome != gateway.Repaired || reports[1].Outcome != gateway.Unchanged {
				t.Errorf("adding again: %+v", reports)
			}
			m.AssertFinds("first", "a")
			m.AssertFinds("text", "b")
			m.AssertNoFaults()
		})
	}
}

func TestAlteredLedgerPage(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{Name: "c"})
	m.MustAdd(Texts{"a": "first", "b": "other"})
	slot := int(Must(wire.ParseTrapdoor(recordSearchCall(m, "first").Transient[wire.KeyTrapdoor])).Groups[0][0].Slot)
	db := Must(bolt.Open(filepath.Join(m.Home, "ledger.db"), 0o600, nil))
	m.NoError(db.Update(func(tx *bolt.Tx) error {
		name, _ := tx.Cursor().First()
		key, value := tx.Bucket(name).Cursor().Seek([]byte("c/page/"))
		value = bytes.Clone(value)
		value[8+slot*wire.CellSize+43] ^= 1
		return tx.Bucket(name).Put(key, value)
	}))
	m.NoError(db.Close())
	_, err := m.Search(m.Ctx, "first", gateway.SearchOptions{})
	AssertVerificationError(t, err, "fails its MAC")
	if faults := Must(m.Check(m.Ctx)).Faults; len(faults) != 1 || faults[0].Place != "ledger" || !slices.Equal(faults[0].Documents, []string{"a"}) {
		t.Errorf("faults: %+v", faults)
	}
	m.NoError(m.Compact(m.Ctx))
	m.AssertFinds("first", "a")
}

func TestSearchRetriesAfterAMergeBeforeVerification(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		m := CreateCollection(t, backend, gateway.Settings{})
		m.MustAdd(Texts{"a": "word", "b": "word"})
		other := m.JoinAs(0)
		m.RunBeforeCall(wire.FnCheck, func() {
			other.NoError(other.Remove(other.Ctx, "b"))
			other.NoError(other.Compact(other.Ctx))
		})
		if got := ListHitNames(m.MustSearch("word", tokenOptions)); !slices.Equal(got, []string{"a"}) {
			t.Errorf("got %q, expected only a", got)
		}
	})
}

func TestAnotherOrganisationVerifies(t *testing.T) {
	m := CreateCollection(t, Fabric, gateway.Settings{})
	m.MustAdd(Texts{"a": "word"})
	v := m.MustSearch("word", tokenOptions).Verdict
	if !v.Independent || !strings.HasPrefix(v.SearchedBy, "Org1MSP") || !strings.HasPrefix(v.VerifiedBy, "Org2MSP") {
		t.Errorf("verdict: %+v", v)
	}

	// The other organisations lag for several calls, and the gateway retries.
	var lags atomic.Int32
	m.Interceptor.SetHook(func(peer int, _ ledger.Call, next func() ([]byte, error)) ([]byte, error) {
		if peer > 0 && lags.Add(1) < 5 {
			return nil, wire.Errorf(wire.Behind, "not yet")
		}
		return next()
	})
	if v := m.MustSearch("word", tokenOptions).Verdict; !v.Independent || lags.Load() < 5 {
		t.Errorf("verdict after %d tries: %+v", lags.Load(), v)
	}
}

func TestDishonestChaincodeServiceIsDetected(t *testing.T) {
	m := CreateCollection(t, Fabric, gateway.Settings{})
	m.MustAdd(Texts{"a": "word", "b": "word"})
	second := m.InviteMember(1, gateway.Reader)
	dishonestPeer := filepath.Join(t.TempDir(), "liar")
	if out, err := exec.Command("go", "build", "-o", dishonestPeer, "../../../internal/fabrictest/liar").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	restartNode(m, "chaincode2", "VERIFUZZY_CHAINCODE_BIN="+dishonestPeer)
	defer func() {
		m.NoError(Network.Get(t).StopNode("chaincode2"))
		restartNode(m, "chaincode2")
	}()
	_, err := second.Search(m.Ctx, "word", tokenOptions)
	AssertVerificationError(t, err, "a result was dropped")
	AssertVerificationError(t, err, "Org2MSP")
	m.AssertFinds("word", "a", "b")
}
