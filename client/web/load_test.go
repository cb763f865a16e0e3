package web

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/internal/fabrictest"
)

var loadTime = flag.Duration("load", 2*time.Second, "how long the clients of TestSearchesBesideAWriter search")

const (
	loadClients   = 32
	loadDocuments = 400
	loadChanging  = 40 // the first so many documents
	loadMinimum   = 8  // updates, however slow the machine
)

// No two of these are a typo apart. The last is only ever a tag.
var loadWords = [...]string{"harbour", "lantern", "meadow", "quartz", "violin", "glacier", "urgent"}

const (
	tagBit     = 1 << (len(loadWords) - 1)
	presentBit = tagBit << 1
)

// A snapshot says, for each document, whether it exists and which words find it.
type snapshot [loadDocuments]uint8

func loadName(i int) string { return fmt.Sprintf("load/%03d", i) }

func loadText(words uint8) string {
	text := "Some text:"
	for i, word := range loadWords[:len(loadWords)-1] {
		if words&(1<<i) != 0 {
			text += " " + word
		}
	}
	return text
}

// A history is the state after each update that the writer has begun.
type history struct {
	mu           sync.Mutex
	states       []*snapshot
	acknowledged atomic.Int64 // the index of the last state that is known to be in force
}

func (h *history) since(first int64) []*snapshot {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.states[first:]
}

func (h *history) begin(next snapshot) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.states = append(h.states, &next)
}

func TestSearchesBesideAWriter(t *testing.T) {
	t.Run("embedded", func(t *testing.T) { runLoad(t, gateway.Settings{}) })
	t.Run("fabric", func(t *testing.T) {
		if !fabrictest.Available() {
			t.Skip(fabrictest.Missing)
		}
		network, err := fabrictest.Start(1)
		check(t, err)
		t.Cleanup(func() { check(t, network.Close()) })
		runLoad(t, gateway.Settings{Location: gateway.Location{Fabric: network.Profile(1, 1)}})
	})
}

func runLoad(t *testing.T, settings gateway.Settings) {
	s, h := start(t, setup{settings: settings}), new(history)
	random := rand.New(rand.NewPCG(1, 1))
	var state snapshot
	var files []gateway.File
	for i := range state {
		state[i] = presentBit | uint8(random.UintN(tagBit))
		files = append(files, fileOf(loadName(i), loadText(state[i])))
	}
	s.add(files...)
	h.begin(state)
	beside := must(gateway.Open(t.Context(), s.home))
	defer func() { check(t, beside.Close()) }()

	group, ctx := errgroup.WithContext(t.Context())
	began := time.Now()
	going := func() bool {
		return ctx.Err() == nil && (time.Since(began) < *loadTime || h.acknowledged.Load() < loadMinimum)
	}
	var searches atomic.Int64
	group.Go(func() error {
		for going() {
			if err := s.changeOne(ctx, beside, h, random); err != nil {
				return fmt.Errorf("update %d: %w", h.acknowledged.Load()+1, err)
			}
		}
		return nil
	})
	for client := range uint64(loadClients) {
		group.Go(func() error {
			for random := rand.New(rand.NewPCG(2, client)); going(); searches.Add(1) {
				if err := s.searchOne(h, random); err != nil {
					return err
				}
			}
			return nil
		})
	}
	for ctx.Err() == nil && time.Since(began) < *loadTime {
		time.Sleep(*loadTime / 6)
		runtime.GC()
		var memory runtime.MemStats
		runtime.ReadMemStats(&memory)
		t.Logf("%3.0f s: %6d searches, %5d updates, live heap %5.1f MB, from the system %5.1f MB, %d goroutines",
			time.Since(began).Seconds(), searches.Load(), h.acknowledged.Load(),
			float64(memory.HeapAlloc)/1e6, float64(memory.Sys)/1e6, runtime.NumGoroutine())
	}
	check(t, group.Wait())
	if searches.Load() < loadClients || s.logged() != "" {
		t.Errorf("%d searches were made, and the log has %q", searches.Load(), s.logged())
	}
}

// changeOne makes a random update, through the service or beside it as a command would.
func (s *site) changeOne(ctx context.Context, beside *gateway.Collection, h *history, random *rand.Rand) error {
	next, i := *h.since(h.acknowledged.Load())[0], random.IntN(loadChanging)
	name, tag := loadName(i), loadWords[len(loadWords)-1]
	var served *http.Request
	var direct func() error
	switch choice := random.IntN(3); {
	case choice == 0 || next[i] == 0:
		next[i] = presentBit | next[i]&tagBit | uint8(random.UintN(tagBit))
		served = s.request("PUT", api("document/content", "name", name), strings.NewReader(loadText(next[i])))
		direct = func() error {
			_, err := beside.Add(ctx, fileOf(name, loadText(next[i])))
			return err
		}
	case choice == 1:
		next[i] = 0
		served, direct = s.request("DELETE", api("document", "name", name), nil), func() error { return beside.Remove(ctx, name) }
	case next[i]&tagBit == 0:
		next[i] |= tagBit
		served, direct = s.request("POST", api("document/tags", "name", name, "tag", tag), nil), func() error { return beside.Tag(ctx, name, tag) }
	default:
		next[i] &^= tagBit
		served, direct = s.request("DELETE", api("document/tags", "name", name, "tag", tag), nil), func() error { return beside.Untag(ctx, name, tag) }
	}
	h.begin(next)
	var err error
	if random.IntN(2) == 0 {
		err = direct()
	} else {
		_, err = s.fetch(served)
	}
	if err == nil {
		h.acknowledged.Add(1)
	}
	return err
}

// searchOne makes a random search. Its answer must be exactly that of one state, from
// the last acknowledged before it was sent to the last begun before it came back.
func (s *site) searchOne(h *history, random *rand.Rand) error {
	order := random.Perm(len(loadWords))
	query, required, excluded := loadWords[order[0]], uint8(1)<<order[0], uint8(0)
	if required != tagBit && random.IntN(2) == 0 {
		query = query[:2] + query[3:4] + query[2:3] + query[4:]
	}
	switch random.IntN(3) {
	case 0:
		query, required = query+" "+loadWords[order[1]], required|1<<order[1]
	case 1:
		query, excluded = query+" -"+loadWords[order[1]], 1<<order[1]
	}
	path, all := api("search", "q", query, "proof", "true"), random.IntN(2) == 0
	if all {
		path = api("search", "q", query, "limit", "0", "snippets", "false")
	}

	first := h.acknowledged.Load()
	body, err := s.fetch(s.request("GET", path, nil))
	var got searchReply
	if err == nil {
		err = json.Unmarshal(body, &got)
	}
	if err != nil {
		return err
	}
	names := slices.Compact(slices.Sorted(slices.Values(hitNames(got))))
	if !got.Verified || len(names) != got.Total && (all || len(names) != 10) {
		return fmt.Errorf("%q: an answer of %d has %d distinct hits", query, got.Total, len(names))
	}
	for _, state := range h.since(first) {
		texts := map[string]string{}
		for i, words := range state {
			if words&required == required && words&excluded == 0 {
				texts[loadName(i)] = loadText(words)
			}
		}
		if len(texts) == got.Total && !slices.ContainsFunc(got.Hits, func(hit gateway.Hit) bool {
			return texts[hit.Name] == "" || hit.Size != int64(len(texts[hit.Name])) ||
				!all && (hit.Snippet == "" || !strings.Contains(texts[hit.Name], strings.Trim(hit.Snippet, "…")))
		}) {
			return nil
		}
	}
	return fmt.Errorf("%q: no state since update %d has the answer %s", query, first, body)
}

// fetch is send for other goroutines than the test's own.
func (s *site) fetch(r *http.Request) ([]byte, error) {
	got, err := s.client.Do(r)
	if err != nil {
		return nil, err
	}
	body, err := io.ReadAll(got.Body)
	if got.StatusCode >= http.StatusMultipleChoices {
		err = fmt.Errorf("%s %s: status %d: %s", r.Method, r.URL, got.StatusCode, body)
	}
	return body, errors.Join(err, got.Body.Close())
}
