package search_test

import (
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

var privateOptions = gateway.SearchOptions{Private: true, Limit: gateway.NoLimit}

var tokenOptions = gateway.SearchOptions{Token: true}

// dissimilarQueries take one round in a striped collection, and must be indistinguishable to a peer.
var dissimilarQueries = []string{"frequent", "zeppelin", "qqqqqqqq", "the of", "frequent", "frequnet -zeppelin"}

// wideQuery expands to so many words of a striped collection that it takes four rounds.
const wideQuery = "balken* OR mortup* OR rixdov*"

// widestQuery would take more bytes in rounds than the whole of a striped collection has.
const widestQuery = "bal* OR ken* OR mor*"

// makeStripedTexts returns documents whose segment is too large to be read whole.
func makeStripedTexts() Texts {
	r, docs := rand.New(rand.NewPCG(12, 12)), Texts{}
	syllables := strings.Fields("bal ken mor tup rix dov fug haz jip lun pok sab vim wot yak zur")
	for i := range 450 {
		words := slices.Repeat([]string{"frequent"}, 1+i%5)
		for range 25 {
			words = append(words, syllables[r.IntN(16)]+syllables[r.IntN(16)]+syllables[r.IntN(16)])
		}
		for number := range 30 { // so that four rounds are fewer bytes than the segment
			words = append(words, fmt.Sprint(100_000+30*i+number))
		}
		docs[fmt.Sprint("d", i)] = strings.Join(append(words, []string{"red apple", "apple red", "green pear"}[i%3]), " ")
	}
	docs["d7"] += " zeppelin"
	return docs
}

var (
	stripedHomes      = map[string]fstest.MapFS{} // by matcher
	stripedHomesMutex sync.Mutex
)

// getStripedHome returns the files of a striped collection's embedded home, which it builds once.
func getStripedHome(t *testing.T, matcher string) fs.FS {
	stripedHomesMutex.Lock()
	defer stripedHomesMutex.Unlock()
	if stripedHomes[matcher] == nil {
		m, files := buildStripedCollection(t, Embedded, matcher), fstest.MapFS{}
		m.NoError(m.Close())
		for _, path := range m.ListFiles("", "") {
			files[filepath.ToSlash(Must(filepath.Rel(m.Home, path)))] = &fstest.MapFile{Data: Must(os.ReadFile(path))}
		}
		stripedHomes[matcher] = files
	}
	return stripedHomes[matcher]
}

// createStripedCollection returns a collection of a striped segment and two small ones, on two organisations.
func createStripedCollection(t *testing.T, backend Backend, matcher string) *Member {
	t.Helper()
	if backend(t, 0).Fabric != "" {
		return buildStripedCollection(t, backend, matcher)
	}
	home := t.TempDir()
	if err := os.CopyFS(home, getStripedHome(t, matcher)); err != nil {
		t.Fatal(err)
	}
	m := OpenHome(t, backend, home).ReopenWithTwoOrganisations()
	m.MustSearch("frequent", privateOptions) // so that later searches make no first-use calls
	return m
}

func buildStripedCollection(t *testing.T, backend Backend, matcher string) *Member {
	t.Helper()
	m := CreateCollection(t, backend, gateway.Settings{Matcher: matcher})
	m.MustAdd(makeStripedTexts())
	listSelections := func() []wire.Selection {
		return recordCalls(m, nil, func() { m.MustSearch("frequent", privateOptions) }).filterReads()[0].read.Selections
	}
	// The salt decides whether a run crosses a page's end, and so needs a second stripe.
	for tries := 0; tries < 50 && listSelections()[0].Stripes < 2; tries++ {
		m.NoError(m.Compact(m.Ctx))
	}
	m.MustAdd(Texts{"small": "frequent visitor"})
	m.NoError(m.Tag(m.Ctx, "d1", "urgent"))
	if backend(t, 0).Fabric == "" {
		m = m.ReopenWithTwoOrganisations()
	}
	if s := listSelections(); len(s) < 2 || s[0].Stripes < 2 || len(s[0].Selectors) <= 32 && matcher == "lexicon" || s[1].Stripes != 0 {
		t.Fatalf("the collection is read as %+v", s)
	}
	return m
}

// A recordedCall is a ledger call as a peer received it.
type recordedCall struct {
	ledger.Call
	peer      int
	replySize int        // bytes of the reply
	read      *wire.Read // nil unless the call is a private read
}

// concatSelectors returns the selectors of all the call's selections.
func (c recordedCall) concatSelectors() (all []byte) {
	for _, s := range c.read.Selections {
		all = append(all, s.Selectors...)
	}
	return all
}

type recordedCalls []recordedCall

// recordCalls returns the calls that run makes, sorted by peer. They pass through hook, unless it is nil.
func recordCalls(m *Member, hook LedgerHook, run func()) recordedCalls {
	var mutex sync.Mutex
	var calls recordedCalls
	m.Interceptor.SetHook(func(peer int, call ledger.Call, next func() ([]byte, error)) (reply []byte, err error) {
		if call.Function == wire.FnPing { // sent in the background to a peer that was late, whatever the query
			return next()
		}
		recorded := recordedCall{Call: call, peer: peer}
		if call.Function == wire.FnRead {
			recorded.read = Must(wire.ParseRead(call.Transient[wire.KeyRead]))
		}
		if hook == nil {
			reply, err = next()
		} else {
			reply, err = hook(peer, call, next)
		}
		mutex.Lock()
		defer mutex.Unlock()
		recorded.replySize = len(reply)
		calls = append(calls, recorded)
		return reply, err
	})
	defer m.Interceptor.SetHook(nil)
	run()
	mutex.Lock()
	defer mutex.Unlock()
	return slices.SortedStableFunc(slices.Values(calls), func(a, b recordedCall) int { return a.peer - b.peer })
}

func (calls recordedCalls) filterReads() recordedCalls {
	return slices.DeleteFunc(slices.Clone(calls), func(c recordedCall) bool { return c.read == nil })
}

// describeShape describes everything about the calls except the values of their selectors.
func (calls recordedCalls) describeShape() string {
	var b strings.Builder
	for _, c := range calls {
		fmt.Fprintf(&b, "peer %d: %s%q, %d keys, reply of %d", c.peer, c.Function, c.Args, len(c.Transient), c.replySize)
		if c.read != nil {
			fmt.Fprintf(&b, ", %d bytes on head %v", len(c.Transient[wire.KeyRead]), c.read.Head.Digest())
			for _, s := range c.read.Selections {
				fmt.Fprintf(&b, ", %d/%d/%d", s.Segment, s.Stripes, len(s.Selectors))
			}
		}
		b.WriteByte('\n')
	}
	return b.String()
}

// assertNoTrapdoor checks that no call has tokens or the ids of documents.
func (calls recordedCalls) assertNoTrapdoor(t *testing.T) {
	t.Helper()
	for _, c := range calls {
		if c.Transient[wire.KeyTrapdoor] != nil || c.Transient[wire.KeyFetched] != nil {
			t.Errorf("peer %d was sent %s", c.peer, c.Function)
		}
	}
}

// A storeReadRecorder records the names of the objects that a gateway reads.
type storeReadRecorder struct {
	mutex sync.Mutex
	names []string
}

func (r *storeReadRecorder) makeOption() gateway.Option {
	return WithStoreHook(func(method, name string) error {
		r.mutex.Lock()
		defer r.mutex.Unlock()
		if method == "Get" {
			r.names = append(r.names, name)
		}
		return nil
	})
}

// takeNames returns the recorded names that contain substring, and clears the record.
func (r *storeReadRecorder) takeNames(substring string) (names []string) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	names, r.names = r.names, nil
	return slices.DeleteFunc(names, func(name string) bool { return !strings.Contains(name, substring) })
}

// recordSearchCall runs a token search, and returns its last call to the search contract.
func recordSearchCall(m *Member, query string) (last ledger.Call) {
	for _, c := range recordCalls(m, nil, func() { m.MustSearch(query, gateway.SearchOptions{Typos: gateway.TyposOff, Token: true}) }) {
		if strings.HasPrefix(c.Function, "search:") {
			last = c.Call
		}
	}
	return last
}

// restartNode starts node again, and waits until m can write again.
func restartNode(m *Member, node string, env ...string) {
	m.T.Helper()
	m.NoError(Network.Get(m.T).StartNode(node, env...))
	var err error
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(200 * time.Millisecond) {
		if err = m.Grant(m.Ctx, "a/b", gateway.Reader); err == nil {
			break
		}
	}
	m.NoError(err)
}
