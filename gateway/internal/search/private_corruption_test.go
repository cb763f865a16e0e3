package search_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// A replyCorruption changes the reply to a private read.
type replyCorruption func(read *wire.Read, reply []byte) []byte

func corruptReplies(damage replyCorruption, peers ...int) LedgerHook {
	return func(peer int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
		reply, err := next()
		if err != nil || call.Function != wire.FnRead || !slices.Contains(peers, peer) {
			return reply, err
		}
		return damage(Must(wire.ParseRead(call.Transient[wire.KeyRead])), slices.Clone(reply)), nil
	}
}

// assertFailsIdentically checks that every query fails, with one message and after the same calls.
func assertFailsIdentically(m *Member, name string, hook LedgerHook, queries []string) {
	m.T.Helper()
	var first string
	for _, query := range queries {
		var err error
		calls := recordCalls(m, hook, func() { _, err = m.Search(m.Ctx, query, privateOptions) })
		if _, ok := errors.AsType[*gateway.VerificationError](err); !ok {
			m.T.Errorf("%s: %s gives %v, expected a verification error", name, query, err)
			return
		}
		if got := fmt.Sprint(err, "\n", calls.describeShape()); first == "" {
			first = got
		} else if got != first {
			m.T.Errorf("%s: %s ends in %swhile %s ends in %s", name, query, got, queries[0], first)
		}
	}
}

const replyHeaderSize = 1 + 8 // the format, and the peer's newest head

func flipBitAt(offset int) replyCorruption {
	return func(_ *wire.Read, reply []byte) []byte {
		reply[offset] ^= 0x80
		return reply
	}
}

func TestCorruptReplyFailsEveryQueryIdentically(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		m, r := createStripedCollection(t, backend, "lexicon"), rand.New(rand.NewPCG(2, 2))
		queries := []string{"frequent", "zeppelin", "qqqqqqqq", "the of", wideQuery}
		for _, c := range recordCalls(m, nil, func() { m.MustSearch("frequent", privateOptions) }) {
			damages := map[string]replyCorruption{
				"no reply":       func(*wire.Read, []byte) []byte { return nil },
				"only a header":  func(_ *wire.Read, reply []byte) []byte { return reply[:replyHeaderSize] },
				"a byte less":    func(_ *wire.Read, reply []byte) []byte { return reply[:len(reply)-1] },
				"a page less":    func(_ *wire.Read, reply []byte) []byte { return reply[:len(reply)-wire.PageSize] },
				"a byte more":    func(_ *wire.Read, reply []byte) []byte { return append(reply, 0) },
				"a page more":    func(_ *wire.Read, reply []byte) []byte { return append(reply, make([]byte, wire.PageSize)...) },
				"an older head":  func(_ *wire.Read, reply []byte) []byte { reply[replyHeaderSize-1]--; return reply },
				"another format": flipBitAt(0),
				"the first byte": flipBitAt(replyHeaderSize),
				"the last byte":  flipBitAt(c.replySize - 1),
			}
			for page := replyHeaderSize; page < c.replySize; page += wire.PageSize {
				offset := page + r.IntN(wire.PageSize)
				damages[fmt.Sprint("offset ", offset)] = flipBitAt(offset)
			}
			// On Fabric, the gateway would wait for the corrupted head number.
			for offset := 1; offset < replyHeaderSize && backend(t, 0).Fabric == ""; offset++ {
				damages[fmt.Sprint("offset ", offset)] = flipBitAt(offset)
			}
			for name, damage := range damages {
				assertFailsIdentically(m, fmt.Sprintf("peer %d, %s", c.peer, name), corruptReplies(damage, c.peer), queries)
			}
		}
		if total := m.MustSearch("frequent", privateOptions).Total; total != 451 {
			t.Errorf("%d results once the peers are honest", total)
		}
	})
}

// simulateAlteredPage gives the reply of a peer whose copy of a page of the first segment
// has one flipped bit. It calls selected with whether that changes the reply.
func simulateAlteredPage(page int, selected func(bool)) replyCorruption {
	return func(read *wire.Read, reply []byte) []byte {
		s := read.Selections[0]
		for bit := range wire.ReadsPerRound {
			reply[replyHeaderSize+(page%int(s.Stripes)*wire.ReadsPerRound+bit)*wire.PageSize+100] ^= s.Selectors[page] >> bit & 1
		}
		selected(s.Selectors[page] != 0)
		return reply
	}
}

// listRequestedPages returns the pages of the first segment that a query of one round reads.
func listRequestedPages(m *Member, query string) (pages []int) {
	calls := recordCalls(m, nil, func() { m.MustSearch(query, privateOptions) })
	for page, selector := range calls[0].read.Selections[0].Selectors {
		if selector != calls[1].read.Selections[0].Selectors[page] {
			pages = append(pages, page)
		}
	}
	return pages
}

// Whether the search fails follows from the peer's own selector, which it knows anyway.
func TestAlteredPageLeaksNothingToItsPeer(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		m := createStripedCollection(t, backend, "lexicon")
		for _, page := range append(listRequestedPages(m, "zeppelin"), listRequestedPages(m, "frequent")...) {
			for peer := range 2 {
				for _, query := range dissimilarQueries {
					var selected bool
					m.Interceptor.SetHook(corruptReplies(simulateAlteredPage(page, func(is bool) { selected = is }), peer))
					if _, err := m.Search(m.Ctx, query, privateOptions); selected {
						AssertVerificationError(t, err, "does not match its digest")
					} else {
						m.NoError(err)
					}
				}
			}
		}
	})
}

func TestPrivateSearchWithAllPeersDishonest(t *testing.T) {
	t.Parallel()
	m := createStripedCollection(t, Embedded, "lexicon")
	for name, damage := range map[string]replyCorruption{
		"the same altered page": simulateAlteredPage(listRequestedPages(m, "zeppelin")[0], func(bool) {}),
		"zeros": func(_ *wire.Read, reply []byte) []byte {
			clear(reply[replyHeaderSize:])
			return reply
		},
		"correct pages at the wrong offsets": func(_ *wire.Read, reply []byte) []byte {
			pages := reply[replyHeaderSize:][:2*wire.ReadsPerRound*wire.PageSize]
			copy(pages, slices.Concat(pages[len(pages)/2:], pages[:len(pages)/2]))
			return reply
		},
	} {
		assertFailsIdentically(m, name, corruptReplies(damage, 0, 1), []string{"zeppelin"})
	}

	var replies [2][]byte
	m.Interceptor.SetHook(func(peer int, _ ledger.Call, next func() ([]byte, error)) (_ []byte, err error) {
		if replies[peer] == nil {
			replies[peer], err = next()
		}
		return replies[peer], err
	})
	m.MustSearch("frequent", privateOptions)
	_, err := m.Search(m.Ctx, "zeppelin", privateOptions)
	AssertVerificationError(t, err, "does not match its digest")
}
