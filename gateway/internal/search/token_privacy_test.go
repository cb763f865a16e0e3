package search_test

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/evbtree"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

func TestOldTrapdoorFindsNothingOfLaterUpdates(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		m := CreateCollection(t, backend, gateway.Settings{})
		m.MustAdd(Texts{"old": "keyword"})
		call := recordSearchCall(m, "keyword")
		trapdoor := Must(wire.ParseTrapdoor(call.Transient[wire.KeyTrapdoor]))

		// The first attempt is lost, but the peers have seen its pages.
		var updates []*wire.Update
		m.Interceptor.SetHook(func(_ int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
			if call.Function == wire.FnCommit {
				if updates = append(updates, Must(wire.ParseUpdate(call.Transient[wire.KeyUpdate]))); len(updates) == 1 {
					return nil, ledger.ErrConflict
				}
			}
			return next()
		})
		m.MustAdd(Texts{"new": "keyword"})
		m.AssertFinds("keyword", "old", "new")
		head := updates[1].Head
		if updates[0].Head.Segments[1].Salt == head.Segments[1].Salt {
			t.Error("the second attempt has the first one's salt")
		}

		trapdoor.Head = head
		call.Transient[wire.KeyTrapdoor] = trapdoor.Marshal()
		if answer := Must(wire.ParseAnswer(Must(m.Interceptor.Evaluate(m.Ctx, 0, call)))); len(answer.Results) != 1 || answer.Results[0] != 0 {
			t.Errorf("on the new head, the old trapdoor finds %v", answer.Results)
		}
		fresh := Must(wire.ParseTrapdoor(recordSearchCall(m, "keyword").Transient[wire.KeyTrapdoor]))
		countDecrypted := func(token wire.Token, u *wire.Update) (n int) {
			for slot := range wire.CellsPerPage {
				if _, err := new(evbtree.Codec).Open((*wire.Cell)(u.Pages[0][slot*wire.CellSize:]), token, evbtree.Root, 0, nil); err == nil {
					n++
				}
			}
			return n
		}
		old, now := trapdoor.Groups[0][0].Token, fresh.Groups[0][0].Token
		if countDecrypted(old, updates[0])+countDecrypted(old, updates[1])+countDecrypted(now, updates[0]) != 0 || countDecrypted(now, updates[1]) != 1 {
			t.Error("a token must open its keyword's cell in its own segment, and no other")
		}
	})
}

// visitFiles calls visit with the path and content of every file below dir.
func visitFiles(dir string, visit func(path string, data []byte)) {
	_ = filepath.WalkDir(dir, func(path string, e fs.DirEntry, err error) error {
		if err == nil && e.Type().IsRegular() {
			data, _ := os.ReadFile(path)
			visit(path, data)
		}
		return nil
	})
}

func TestNoWordOrNameIsReadable(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		secrets := []string{"zanzibar", "quagmir", "xylophon", "marzipan", "wolverin", "kumquat"}
		scan := func(source string, data []byte) {
			for _, word := range secrets {
				if containsIgnoringCase(data, word) || containsIgnoringCase(data, fmt.Sprintf("%x", word)) {
					t.Errorf("%s contains %q", source, word)
				}
			}
		}
		m := CreateCollection(t, backend, gateway.Settings{})
		var mutex sync.Mutex
		m.Interceptor.SetHook(func(_ int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
			reply, err := next()
			mutex.Lock()
			defer mutex.Unlock()
			scan(call.Function, fmt.Appendf(nil, "%s %s %s %v", call.Args, call.Transient, reply, err))
			return reply, err
		})
		scanFiles := func() {
			dirs := []string{m.Home}
			if profile := backend(t, 0).Fabric; profile != "" {
				dirs = append(dirs, filepath.Join(filepath.Dir(profile), "peer1", "data", "ledgersData"))
			}
			for _, dir := range dirs {
				files := 0
				visitFiles(dir, func(path string, data []byte) {
					files++
					scan(path, append(data, path...))
				})
				if files < 4 {
					t.Fatalf("%s has only %d files", dir, files)
				}
			}
		}
		m.MustAdd(Texts{"marzipan/wolverine.txt": "Zanzibar quagmire", "b.html": "<p>xylophones</p>"})
		m.NoError(m.Tag(m.Ctx, "b.html", "kumquat"))
		m.MustSearch("zanzibra OR xylophone -kumquat", gateway.SearchOptions{Record: true})
		m.NoError(m.Remove(m.Ctx, "marzipan/wolverine.txt"))
		scanFiles()
		m.NoError(m.Rekey(m.Ctx))
		scanFiles()
	})
}

func TestBlocksContainPagesOnceAndNoTrapdoor(t *testing.T) {
	m := CreateCollection(t, Fabric, gateway.Settings{})
	var page []byte
	m.Interceptor.SetHook(func(_ int, call ledger.Call, next func() ([]byte, error)) ([]byte, error) {
		if call.Function == wire.FnCommit {
			page = Must(wire.ParseUpdate(call.Transient[wire.KeyUpdate])).Pages[0]
		}
		return next()
	})
	m.MustAdd(Texts{"a": "keyword"})
	token := Must(wire.ParseTrapdoor(recordSearchCall(m, "keyword").Transient[wire.KeyTrapdoor])).Groups[0][0].Token
	receipt := m.MustSearch("keyword", gateway.SearchOptions{Record: true}).Verdict.Receipt
	var blocks []byte
	visitFiles(filepath.Join(Network.Get(t).Dir(), "peer1", "data", "ledgersData", "chains", "chains"), func(_ string, data []byte) {
		blocks = append(blocks, data...)
	})
	if pages, tokens := bytes.Count(blocks, page), bytes.Count(blocks, token[:]); pages != 1 || tokens != 0 || !bytes.Contains(blocks, []byte(receipt)) {
		t.Errorf("the blocks contain the page %d times and the token %d times", pages, tokens)
	}
}

func containsIgnoringCase(data []byte, word string) bool {
	return bytes.Contains(bytes.ToLower(data), []byte(word))
}
