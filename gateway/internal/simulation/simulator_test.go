package simulation_test

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing/fstest"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/gateway/internal/commit"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ingest"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
	"github.com/verifuzzy/verifuzzy/gateway/store"
)

// storeState is a store and its model.
type storeState struct {
	store *memoryStore
	model *model
}

func (p *storeState) clone() *storeState { return &storeState{p.store.clone(), p.model.clone()} }

// checkpoint is the ledger, the homes and the store at one moment.
type checkpoint struct {
	files fstest.MapFS // the ledger and the homes
	state *storeState
	heads *memoryStore
}

// simulator is one collection, its members, and all its checkpoints.
type simulator struct {
	ctx          context.Context
	random       *rand.Rand
	disabledRule safetyRule
	dir          string

	live            *storeState
	backup          *backupState
	listsSizes      bool
	erased          map[string]bool // the digest of every content that a member has tried to erase
	checkpoints     []checkpoint
	heads           *memoryStore        // where the copies of heads go if a rule is disabled
	contentsByName  map[string][]string // every content that each name was ever given
	keys            [][]byte            // the owner's key file, each time that it changed
	homesRolledBack bool                // a home was rolled back, so the last key file may not have every key
	branched        bool                // a store was rolled back, so the checkpoints are of several histories
	needsRepair     bool                // updates may fail until the next repair

	trace  []string
	events map[string]int
}

func (s *simulator) logEvent(event, format string, args ...any) {
	s.events[event]++
	s.trace = append(s.trace, event+": "+fmt.Sprintf(format, args...))
}

func (s *simulator) requireNoError(err error, description string) {
	if err != nil {
		panic(historyFailure{fmt.Errorf("%s: %w", description, err)})
	}
}

func (s *simulator) newProcess() *process { return &process{disabledRule: s.disabledRule} }

func (s *simulator) getHome(member int) string {
	return filepath.Join(s.dir, "live", fmt.Sprint("home", member))
}

func (s *simulator) getLocation(member int) gateway.Location {
	return gateway.Location{Ledger: filepath.Join(s.dir, "live", "ledger"), Identity: fmt.Sprint("m", member), Store: "in-memory"}
}

// buildOptions gives p its views of the stores, in the order in which it opens them.
func (s *simulator) buildOptions(p *process, stores ...*memoryStore) []gateway.Option {
	return []gateway.Option{
		gateway.WrapLedger(func(l ledger.Ledger) ledger.Ledger { return faultyLedger{l, p} }),
		gateway.WrapStore(func(store.Store) store.Store {
			view := storeView{memoryStore: stores[0], process: p}
			if stores[0] == s.live.store {
				view.headStore = s.heads
			}
			if stores = stores[1:]; s.listsSizes {
				return sizedStoreView{view}
			}
			return view
		}),
	}
}

// runCommand runs a command in a member's home.
func (s *simulator) runCommand(member int, p *process, run func(*gateway.Collection) error) error {
	c, err := gateway.Open(s.ctx, s.getHome(member), s.buildOptions(p, s.live.store, cmp.Or(s.backup, new(backupState)).store)...)
	s.requireNoError(err, "opening a home")
	GetComponent[*commit.Writer](c).SetPartPages(1 + len(s.trace)%3)
	GetComponent[*ingest.Ingester](c).SetPackRecords(2 + len(s.trace)%5)
	err = run(c)
	s.requireNoError(c.Close(), "closing a home")
	if key := Must(os.ReadFile(filepath.Join(s.getHome(0), "key"))); !slices.ContainsFunc(s.keys, func(k []byte) bool { return bytes.Equal(k, key) }) {
		s.keys = append(s.keys, key)
	}
	return err
}

func (s *simulator) createCollection() {
	p := s.newProcess()
	s.live = &storeState{newMemoryStore(), newModel()}
	if s.disabledRule == ruleCopyHead || s.disabledRule == ruleRejectStaleLedger {
		s.heads = newMemoryStore()
	}
	c, err := gateway.Create(s.ctx, s.getHome(0), gateway.Settings{Location: s.getLocation(0)}, s.buildOptions(p, s.live.store)...)
	s.requireNoError(err, "creating")
	s.requireNoError(c.Close(), "closing")
	s.inviteMembers()
	s.runOperation(s.newAdd(0, "d0"), s.newProcess())
	s.takeCheckpoint()
}

// inviteMembers gives every other member a role and the current key.
func (s *simulator) inviteMembers() {
	s.requireNoError(s.runCommand(0, s.newProcess(), func(c *gateway.Collection) error {
		members, err := c.Members(s.ctx)
		for member := 1; member < memberCount && err == nil; member++ {
			if identity := "local/" + s.getLocation(member).Identity; members[identity] == "" {
				err = c.Grant(s.ctx, identity, gateway.Writer)
			}
		}
		return err
	}), "granting")
	for member := 1; member < memberCount; member++ {
		s.requireNoError(os.RemoveAll(s.getHome(member)), "deleting a home")
		s.requireNoError(s.joinMember(member), "joining")
	}
}

func (s *simulator) joinMember(member int) error {
	key := bytes.NewReader(Must(os.ReadFile(filepath.Join(s.getHome(0), "key"))))
	c, err := gateway.Join(s.ctx, s.getHome(member), key, gateway.JoinSettings{Location: s.getLocation(member)}, s.buildOptions(s.newProcess(), s.live.store)...)
	if err != nil {
		return err
	}
	return c.Close()
}

func (s *simulator) markErased(content string) {
	s.erased[fmt.Sprintf("%x", sha256.Sum256([]byte(content)))] = true
}

// beginOperation records in every model what u may change.
func (s *simulator) beginOperation(u *operation) {
	s.live.model.beginOperation(u, s.contentsByName)
	for content, possiblyErased := range s.live.model.possiblyErased {
		if possiblyErased {
			s.markErased(content)
		}
	}
	for _, c := range s.checkpoints {
		c.state.model.beginOperation(u, s.contentsByName)
	}
}

// runOperation runs an update. Once it is acknowledged, the collection must be as the
// model says, which determines what earlier unacknowledged ones did.
func (s *simulator) runOperation(u *operation, p *process) {
	m := s.live.model
	wasUncertain := maps.Clone(m.uncertain)
	s.beginOperation(u)
	faulty, hasConcurrentUpdate := p.crashAt > 0 || p.statusFault != noStatusFault, p.concurrentUpdate != nil
	err := s.runCommand(u.member, p, u.run)
	if errors.Is(err, gateway.ErrRekeyed) && u.member > 0 && s.joinMember(u.member) == nil {
		err = s.runCommand(u.member, p, u.run)
	}
	s.logEvent("update", "m%d %s (crash at %d, status fault %d on peers %v, store fault %v, concurrent update %v): %v", u.member, u.description, p.crashAt, p.statusFault, p.faultyPeers, p.storeFault, hasConcurrentUpdate, err)
	if s.countStoreFault(p); p.hasCrashed() {
		if s.events["crash"]++; s.random.IntN(2) == 0 {
			s.logEvent("power cut", "")
			s.live.store.cutPower(s.random)
		}
	}
	if p.misreportedHead != nil {
		s.events["false status"]++
		// If every peer shows a head that was never committed, the ledger is a fork.
		s.needsRepair = s.needsRepair || p.statusFault == falseSuccess && p.faultyPeers == [2]bool{true, true}
	}
	if err != nil {
		modelWasWrong := len(wasUncertain) > 0 && (errors.Is(err, gateway.ErrNotFound) || errors.Is(err, gateway.ErrInvalid) || errors.Is(err, gateway.ErrExists))
		// What an interrupted erasure left before a repair, or any update before a recovery, looks
		// like a late arrival. Nothing is then deleted until a further repair.
		if errors.Is(err, gateway.ErrOutOfStep) && strings.Contains(err.Error(), "from before the last recovery") && s.events["ledger loss"]+s.events["repair"] > 0 {
			s.events["further repair required"]++
			s.needsRepair = true
		}
		if !faulty && !p.storeFault.isPersistent() && !s.needsRepair && !modelWasWrong && !m.listsErased {
			s.requireNoError(err, "an update without injected faults")
		}
		return
	}
	s.events["acknowledged"]++
	for name := range s.contentsByName {
		if d := m.documents[name]; u.apply != nil && (u.name == name || u.name == "*") && !wasUncertain[name] {
			if u.apply(&d); len(d.versions) == 0 {
				delete(m.documents, name)
			} else {
				m.documents[name] = d
			}
			m.uncertain[name] = false
		}
	}
	if u.to != "" && !wasUncertain[u.name] && !wasUncertain[u.to] {
		m.documents[u.to], m.uncertain[u.name], m.uncertain[u.to] = m.documents[u.name], false, false
		delete(m.documents, u.name)
		s.events["moved"]++
	}
	if content, added := strings.CutPrefix(u.description, "add "); added {
		delete(m.possiblyErased, content)
		if d := m.documents[u.name]; !slices.Contains(d.versions, content) {
			d.versions = append(slices.Clip(d.versions), content)
			m.documents[u.name] = d
		}
	}
	if p.misreportedHead == nil || !s.needsRepair {
		s.reconcileModel(u.member, nil, !hasConcurrentUpdate && !p.hasCrashed())
	}
}

// reconcileModel compares the collection with the model. If the store is known to have its
// head, the model becomes exactly what it shows.
func (s *simulator) reconcileModel(member int, salvaged []string, stored bool) {
	s.requireNoError(s.runCommand(member, s.newProcess(), func(c *gateway.Collection) error {
		actual, err := s.readCollection(c)
		if err == nil {
			err = s.live.model.compareDocuments(actual, salvaged, s.contentsByName)
		}
		if err != nil {
			return err
		}
		for _, name := range salvaged {
			s.live.model.uncertain[name] = true
		}
		if stored {
			s.live.model = newModel()
			for name, d := range actual {
				s.live.model.documents[name] = d
			}
		}
		for name, d := range actual {
			if len(d.unreadable) > 0 {
				s.live.model.uncertain[name], s.live.model.listsErased = true, true
			}
		}
		return nil
	}), "the collection after an acknowledged update")
}

// readCollection is readDocuments, and fails for any version that cannot be read unless a
// member has erased it.
func (s *simulator) readCollection(c *gateway.Collection) (map[string]documentState, error) {
	actual, err := readDocuments(s.ctx, c)
	for name, d := range actual {
		for _, digest := range d.unreadable {
			if !s.erased[digest] {
				return nil, fmt.Errorf("%s has lost its version %s", name, digest)
			}
		}
	}
	return actual, err
}

// runUnchecked runs an update of a new name, or of none, at a moment when the collection
// cannot be compared with the model.
func (s *simulator) runUnchecked(event string, u *operation) {
	s.beginOperation(u)
	err := s.runCommand(u.member, s.newProcess(), u.run)
	s.logEvent(event, "m%d %s: %v", u.member, u.description, err)
	if err == nil && u.apply != nil {
		var d documentState
		u.apply(&d)
		s.live.model.documents[u.name] = d
	}
}

func (s *simulator) takeCheckpoint() {
	c := checkpoint{fstest.MapFS{}, s.live.clone(), cmp.Or(s.heads, newMemoryStore()).clone()}
	root := os.DirFS(filepath.Join(s.dir, "live"))
	s.requireNoError(fs.WalkDir(root, ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			c.files[path] = new(fstest.MapFile)
			c.files[path].Data, err = fs.ReadFile(root, path)
		}
		return err
	}), "taking a checkpoint")
	s.checkpoints = append(s.checkpoints, c)
	s.logEvent("checkpoint", "%d", len(s.checkpoints)-1)
}

// rollBack restores some of the ledger, the homes and the store from a checkpoint.
// It takes a checkpoint first, so that the replaced state can be restored too.
func (s *simulator) rollBack() {
	n := s.random.IntN(len(s.checkpoints))
	from := s.checkpoints[n]
	s.takeCheckpoint()
	s.needsRepair = true
	parts := []string{"ledger homes", "ledger homes", "ledger", "homes", "store", "ledger store", "ledger homes store", "overlay"}[s.random.IntN(8)]
	s.logEvent("rollback", "%s to checkpoint %d", parts, n)
	if strings.Contains(parts, "ledger") {
		s.requireNoError(os.WriteFile(s.getLocation(0).Ledger, from.files["ledger"].Data, 0o600), "rolling back the ledger")
		// That ledger may have updates that were never acknowledged, and that the store has no head of.
		for name, uncertain := range from.state.model.uncertain {
			s.live.model.uncertain[name] = s.live.model.uncertain[name] || uncertain
		}
		if s.disabledRule == ruleRejectStaleLedger {
			s.heads = from.heads.clone() // so that the ledger finds nothing newer than itself
		}
	}
	for member := 0; member < memberCount && strings.Contains(parts, "homes"); member++ {
		s.requireNoError(os.RemoveAll(s.getHome(member)), "deleting a home")
		s.requireNoError(os.CopyFS(s.getHome(member), Must(from.files.Sub(filepath.Base(s.getHome(member))))), "rolling back a home")
		s.homesRolledBack = true
	}
	if strings.Contains(parts, "store") {
		s.live, s.branched = from.state.clone(), true
		// Rolling a store back erases what it lacks, which the ledger may still list.
		for name, contents := range s.contentsByName {
			for _, content := range contents {
				if !slices.Contains(s.live.model.documents[name].versions, content) {
					s.markErased(content)
				}
			}
		}
	}
	// Copying an earlier store over a later one of the same history deletes nothing.
	if parts == "overlay" && !s.branched {
		for name, data := range from.state.store.objects {
			if _, exists := s.live.store.objects[name]; !exists {
				s.live.store.objects[name] = data
			}
		}
	}
}
