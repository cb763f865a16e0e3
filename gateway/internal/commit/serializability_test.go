package commit_test

import (
	"context"
	"crypto/sha256"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/gateway/internal/commit"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

var seedCount = flag.Int("concurrency-seeds", 3, "number of seeds that TestConcurrentUpdatesAreSerializable runs")

var vocabulary = []string{"lantern", "harbour", "meadow", "urgent"}

// newRandomOperation returns a call on a few names, so that many calls conflict or fail.
func newRandomOperation(r *rand.Rand) operation {
	pick := func(list ...string) string { return list[r.IntN(len(list))] }
	subdirectory := func() string { return pick("f", "g", "f/deep", "harbour") }
	anyName := func() string {
		return pick("", "", "", "./", subdirectory()+"/", subdirectory()+"/") + pick("a", "b", "c", "d", "e.html", "meadow", "caf\u00e9", "cafe\u0301")
	}
	anyText := func() string { return "<p>" + strings.Repeat(pick(vocabulary...)+" ", 1+r.IntN(2)) }
	name, other, word, version := anyName(), anyName(), pick(vocabulary...), r.IntN(3)
	nameOrDirectory := pick(name, name, name, subdirectory())
	digest := pick("", "", "", "*", fmt.Sprintf("%x", sha256.Sum256([]byte(anyText()))))
	docs, absent := Texts{name: anyText(), pick(name, name, other): anyText()}, r.IntN(5) == 0
	move := gateway.Move{From: nameOrDirectory, To: pick(other, other, subdirectory(), subdirectory()+"/", "/")}
	add := func(ctx context.Context, m *Member) (any, error) {
		files := MakeFiles(docs)
		if files[0].IfAbsent = absent; !absent {
			files[0].IfMatch = digest
		}
		return m.Add(ctx, files...)
	}
	operations := []operation{
		add, add, add, add, add, add,
		func(ctx context.Context, m *Member) (any, error) {
			return m.Erase(ctx, gateway.EraseOptions{IfMatch: digest, Version: version / 2}, name)
		},
		func(ctx context.Context, m *Member) (any, error) {
			return m.Erase(ctx, gateway.EraseOptions{Recursive: true, TrashOnly: absent}, nameOrDirectory)
		},
		func(ctx context.Context, m *Member) (any, error) { return nil, m.Tag(ctx, name, word) },
		func(ctx context.Context, m *Member) (any, error) { return nil, m.Untag(ctx, name, word) },
		func(ctx context.Context, m *Member) (any, error) {
			return m.Retag(ctx, gateway.RetagOptions{Add: []string{word}, Remove: vocabulary[:version]}, nameOrDirectory)
		},
		func(ctx context.Context, m *Member) (any, error) { return m.Move(ctx, gateway.MoveOptions{}, move) },
		func(ctx context.Context, m *Member) (any, error) { return m.Move(ctx, gateway.MoveOptions{}, move) },
		func(ctx context.Context, m *Member) (any, error) {
			return m.TrashAll(ctx, gateway.TrashOptions{Recursive: true}, nameOrDirectory)
		},
		func(ctx context.Context, m *Member) (any, error) { return m.RestoreAll(ctx, nameOrDirectory) },
		func(ctx context.Context, m *Member) (any, error) { return nil, m.Restore(ctx, name, version) },
	}
	return operations[r.IntN(len(operations))]
}

// describeCollection describes a collection and its log, except for times and update numbers.
func describeCollection(m *Member) (all Texts, updates int) {
	all = m.ReadContents()
	for _, d := range append(Must(m.List(m.Ctx)), Must(m.ListTrash(m.Ctx))...) {
		all["tags of "+d.Name] = fmt.Sprint(d.Tags)
		all["versions of "+d.Name] = fmt.Sprintf("%q", m.ReadVersions(d.Name))
	}
	for _, word := range vocabulary {
		for _, h := range m.MustSearch(word, gateway.SearchOptions{Limit: gateway.NoLimit, NoSnippets: true}).Hits {
			all[word+" in "+h.Name] = fmt.Sprintf("%.6f", h.Score)
		}
	}
	log, counts := Must(m.Log(m.Ctx, 0)), map[string][2]int{}
	for _, u := range log.Updates {
		if u.Kind == "merge" || u.Kind == "hold" || u.Kind == "compact" {
			continue
		}
		updates++
		counts[u.Kind] = [2]int{counts[u.Kind][0] + u.Added, counts[u.Kind][1] + u.Removed}
		for _, name := range log.Documents[u.Head] {
			all["log of "+name] += u.Kind + " "
		}
	}
	for key, kinds := range all {
		// A move onto a trashed name joins two histories, whose calls were in no order.
		if strings.HasPrefix(key, "log of ") && strings.Contains(kinds, "move") {
			all[key] = fmt.Sprint(slices.Sorted(strings.FieldsSeq(kinds)))
		}
	}
	all["log"] = fmt.Sprint(counts)
	return all, updates
}

// injectConflicts makes some commits lose a race, follow a compaction, or lose their status.
// takeAdds returns the adds of otherWriter since its last call.
func injectConflicts(m, otherWriter *Member, r *rand.Rand) (takeAdds func() []operation) {
	var pending []operation
	n, isReserved := 0, false
	m.Interceptor.SetHook(func(_ int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
		if call.Function != wire.FnCommit {
			return next()
		}
		// otherWriter would wait until a write reservation expires.
		wasReserved := isReserved
		if isReserved = Must(wire.ParseUpdate(call.Transient[wire.KeyUpdate])).Head.Hold > 0; isReserved || wasReserved {
			return next()
		}
		var err error
		switch r.IntN(16) {
		case 0, 1:
			n++
			pending = append(pending, newAdd(fmt.Sprint("rival", n), "lantern"))
			_, err = pending[len(pending)-1](m.Ctx, otherWriter)
		case 2:
			err = otherWriter.Compact(m.Ctx)
		case 3, 4:
			if _, err := next(); err != nil {
				return nil, err
			}
			return nil, []error{ledger.ErrConflict, ledger.ErrUnknownOutcome}[r.IntN(2)]
		}
		if err != nil {
			m.T.Errorf("the other writer: %v", err)
		}
		return next()
	})
	return func() (since []operation) {
		since, pending = pending, nil
		return since
	}
}

// The model is a second collection, which gets the same calls one after another.
func TestConcurrentUpdatesAreSerializable(t *testing.T) {
	t.Parallel()
	for seed := range uint64(*seedCount) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			r := rand.New(rand.NewPCG(seed, 2))
			m, model := CreateCollection(t, Embedded, gateway.Settings{}), CreateCollection(t, Embedded, gateway.Settings{})
			GetComponent[*commit.Writer](m.Collection).SetPartPages(1 + 100*int(seed%3))
			takeOtherAdds := injectConflicts(m, m.JoinAs(0), rand.New(rand.NewPCG(seed, 0)))
			var shared, single int
			for round := range 6 {
				c, operations := blockCommits(m), []operation{}
				for range 24 {
					e := newRandomOperation(r)
					if call := c.startCaller(e); r.IntN(12) > 0 {
						operations = append(operations, e)
					} else if call.cancel(); call.waitForResult() == nil {
						t.Fatal("a call was acknowledged while nothing could commit")
					} else {
						operations = append(operations, nil)
					}
				}
				for i, call := range c.unblockCommits(0).callers {
					if _ = call.waitForResult(); operations[i] == nil {
						continue
					}
					expected := fmt.Sprint(operations[i](m.Ctx, model))
					if actual := fmt.Sprint(call.result, call.err); actual != expected {
						t.Errorf("round %d, call %d: result = %s, the model's = %s", round, i, actual, expected)
					}
				}
				for _, e := range takeOtherAdds() {
					Must(e(m.Ctx, model))
				}
				var actual, expected Texts
				actual, shared = describeCollection(m)
				expected, single = describeCollection(model)
				for _, key := range ListDifferingKeys(actual, expected) {
					t.Fatalf("round %d, %s: value = %q, the model's = %q", round, key, actual[key], expected[key])
				}
			}
			if shared >= single {
				t.Errorf("%d updates, and the model made %d", shared, single)
			}
			m.AssertNoFaults()
			expected, _ := describeCollection(m)
			RecoverFromStore(t, m.ReadKeyFile(), CopyDir(t, m.GetStoreDir())).AssertContents(m.ReadContents())
			if actual, _ := describeCollection(m.Reopen()); len(ListDifferingKeys(actual, expected)) > 0 {
				t.Errorf("another process differs in %q", ListDifferingKeys(actual, expected))
			}
		})
	}
}
