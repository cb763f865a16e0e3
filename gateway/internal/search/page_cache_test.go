package search_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// alterPages changes each reply that has whole pages.
func alterPages(alter func(pages [][]byte)) LedgerHook {
	return func(_ int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
		reply, err := next()
		if err != nil || call.Function != wire.FnPages {
			return reply, err
		}
		pages := Must(wire.ParsePages(slices.Clone(reply)))
		alter(pages)
		return wire.MarshalPages(pages), nil
	}
}

// countFetches returns how many calls for whole pages there are.
func countFetches(calls recordedCalls) int { return strings.Count(calls.describeShape(), wire.FnPages) }

// describeFetches is describeShape, but ignores which of one organisation's peers
// is first to show its head.
func describeFetches(calls recordedCalls) string {
	var lines []string
	for _, c := range calls {
		if c.peer = 0; c.Function != wire.FnHead {
			lines = append(lines, recordedCalls{c}.describeShape())
		}
	}
	return strings.Join(slices.Sorted(slices.Values(lines)), "")
}

func listCachedPages(m *Member) []string { return m.ListFiles("repository", ".pages") }

func clearPageCache(m *Member) {
	for _, path := range listCachedPages(m) {
		m.NoError(os.Remove(path))
	}
}

// findLargestCacheFile returns the cached pages of a striped collection's first segment.
func findLargestCacheFile(m *Member) string {
	return slices.MaxFunc(listCachedPages(m), func(a, b string) int { return int(Must(os.Stat(a)).Size() - Must(os.Stat(b)).Size()) })
}

func TestFetchesDoNotDependOnTheQuery(t *testing.T) {
	m := createStripedCollection(t, Embedded, "lexicon")
	totals := map[string]int{"zeppelin": 1, "frequent": 451, "qqqqqqqq": 0, widestQuery: m.MustSearch(widestQuery, tokenOptions).Total}
	m = m.ReopenWithPeers(0, "A", "A")
	m.MustSearch("zeppelin", privateOptions)
	path, segmentCount := findLargestCacheFile(m), len(listCachedPages(m))
	for _, test := range []struct {
		name       string
		damage     func()
		fetchCount int
	}{
		{"intact", func() {}, 0},
		{"no cache", func() { clearPageCache(m) }, segmentCount},
		{"one bit flipped", func() { m.FlipBit(path, 1) }, 1},
		{"truncated", func() { m.NoError(os.Truncate(path, wire.PageSize)) }, 1},
		{"unwritable", func() {
			m.NoError(os.RemoveAll(path))
			m.NoError(os.MkdirAll(filepath.Join(path, "occupied"), 0o700))
		}, 1},
	} {
		shapes := map[string]bool{}
		for query, expected := range totals {
			test.damage()
			m = m.ReopenWithPeers(0, "A", "A")
			for _, fetchCount := range []int{test.fetchCount, 0} { // a process fetches once
				var total int
				calls := recordCalls(m, nil, func() { total = m.MustSearch(query, privateOptions).Total })
				if shapes[describeFetches(calls)] = true; total != expected || countFetches(calls) != fetchCount {
					t.Errorf("%s: %s has %d results, expected %d, after\n%s", test.name, query, total, expected, calls.describeShape())
				}
			}
		}
		if len(shapes) != 1+min(1, test.fetchCount) {
			t.Errorf("%s: the calls differ between queries: %v", test.name, shapes)
		}
	}
}

func TestWideQueryReadsWholeSegmentsAndLaterOnesUseThem(t *testing.T) {
	t.Parallel()
	m := createStripedCollection(t, Embedded, "lexicon")
	var v gateway.Verdict
	calls := recordCalls(m, nil, func() { v = m.MustSearch(widestQuery, privateOptions).Verdict })
	if v.Rounds != 0 || !v.Independent || v.Caveat != "" || countFetches(calls) == 0 || !strings.Contains(v.PeersSaw, "whole segments") {
		t.Fatalf("got %+v after\n%s", v, calls.describeShape())
	}
	m = m.ReopenWithTwoOrganisations()
	wide, narrow := recordCalls(m, nil, func() { m.MustSearch(widestQuery, privateOptions) }), recordCalls(m, nil, func() { m.MustSearch("zeppelin", privateOptions) })
	if wide.describeShape() != narrow.describeShape() || len(wide) != 2 || wide[0].Function != wire.FnHead {
		t.Errorf("a wide query makes\n%sand a narrow one\n%s", wide.describeShape(), narrow.describeShape())
	}
}

func TestCacheContainsOnlyLiveSegments(t *testing.T) {
	t.Parallel()
	writer := CreateCollection(t, Embedded, gateway.Settings{})
	writer.MustAdd(Texts{"a": "word"})
	writer.MustAdd(Texts{"b": "word"})
	reader := writer.JoinAs(0).ReopenWithPeers(0, "A", "A")
	if reader.AssertFinds("word", "a", "b"); len(listCachedPages(reader)) != 2 {
		t.Errorf("two segments are cached as %q", listCachedPages(reader))
	}
	writer.NoError(writer.Compact(writer.Ctx))
	if reader.MustGetStatus(); len(listCachedPages(reader)) != 0 {
		t.Errorf("replaced segments are cached as %q", listCachedPages(reader))
	}
	if reader.AssertFinds("word", "a", "b"); len(listCachedPages(reader)) != 1 {
		t.Errorf("one segment is cached as %q", listCachedPages(reader))
	}
}

func TestAlteredWholePageFailsEveryQueryIdentically(t *testing.T) {
	m := createStripedCollection(t, Embedded, "lexicon").ReopenWithPeers(0, "A", "A")
	for name, alter := range map[string]func([][]byte){
		"altered": func(pages [][]byte) { pages[len(pages)-1][0] ^= 1 },
		"missing": func(pages [][]byte) { pages[0] = nil },
		"swapped": func(pages [][]byte) { slices.Reverse(pages) },
	} {
		assertFailsIdentically(m, name, alterPages(alter), dissimilarQueries)
	}
	if cached := listCachedPages(m); len(cached) > 0 {
		t.Errorf("altered pages were cached: %q", cached)
	}
	m.AssertFinds("zeppelin", "d7")
}

func TestFetchRetriesAfterAMerge(t *testing.T) {
	t.Parallel()
	writer := CreateCollection(t, Embedded, gateway.Settings{})
	writer.MustAdd(Texts{"a": "word", "b": "word"})
	reader := writer.JoinAs(0).ReopenWithPeers(0, "A", "A")
	reader.RunBeforeCall(wire.FnPages, func() {
		writer.NoError(writer.Remove(writer.Ctx, "b"))
		writer.NoError(writer.Compact(writer.Ctx))
	})
	reader.AssertFinds("word", "a")
}

func TestFetchFailsOverToAnotherPeer(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "word"})
	m = m.ReopenWithPeers(0, "A", "A")
	m.Interceptor.SetHook(func(peer int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
		if peer == 0 && call.Function == wire.FnPages {
			return nil, ledger.ErrUnavailable
		}
		return next()
	})
	m.AssertFinds("word", "a")
}

func TestCachedSearchChecksTheHead(t *testing.T) {
	t.Parallel()
	writer := CreateCollection(t, Embedded, gateway.Settings{})
	writer.MustAdd(Texts{"a": "word"})
	reader := writer.JoinAs(0).ReopenWithTwoOrganisations()
	search := func(hook LedgerHook) (*gateway.Results, error) {
		reader.Interceptor.SetHook(hook)
		return reader.Search(reader.Ctx, "word", privateOptions)
	}
	Must(search(failPeer(1)))
	old := answerFromLedger(writer, writer.CopyLedger())

	writer.MustAdd(Texts{"b": "word"})
	if results := Must(search(failPeer(1))); results.Total != 2 || results.Verdict.Rounds != 0 {
		t.Errorf("with one peer down, an update gives %+v", results)
	}
	for dishonestPeer := range 2 {
		reader = reader.ReopenWithTwoOrganisations()
		Must(search(nil))
		hide := answerFromLedger(writer, writer.CopyLedger())
		writer.MustAdd(Texts{strings.Repeat("c", 1+dishonestPeer): "word"})
		results := Must(search(func(peer int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
			if peer == dishonestPeer {
				return hide(peer, call, next)
			}
			return next()
		}))
		if results.Total != 3+dishonestPeer || results.Verdict.Rounds != 0 {
			t.Errorf("peer %d hides an update: %+v", dishonestPeer, results)
		}
	}
	_, err := search(old)
	AssertVerificationError(t, err, "rolled back")
	_, err = search(func(int, ledger.Call, func() ([]byte, error)) ([]byte, error) { return nil, ledger.ErrUnavailable })
	AssertErrorIs(t, err, ledger.ErrUnavailable)
}
