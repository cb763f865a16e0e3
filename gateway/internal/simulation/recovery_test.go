package simulation_test

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

// recoverInto recovers from a store with the owner's last key file. Only if a home was
// rolled back may it need an earlier one.
func (s *simulator) recoverInto(home string, settings gateway.RecoverSettings, p *process, from *memoryStore) (c *gateway.Collection, r *gateway.Recovery, err error) {
	for _, key := range slices.Backward(s.keys) {
		c, r, err = gateway.Recover(s.ctx, home, bytes.NewReader(key), settings, s.buildOptions(p, from, newMemoryStore())...)
		if usedOlderKey(r) {
			err = errors.Join(gateway.ErrRekeyed, c.Close(), os.RemoveAll(home), os.RemoveAll(settings.Ledger))
		}
		if !errors.Is(err, gateway.ErrRekeyed) || !s.homesRolledBack {
			break
		}
	}
	return c, r, err
}

// recoverAndRead recovers from a copy of a store, with nothing but the key. The report must
// name every document that cannot be read.
func (s *simulator) recoverAndRead(description string, from *memoryStore, update uint64) (map[string]documentState, *gateway.Recovery) {
	s.logEvent("recovery", "from %s", description)
	copied := from.clone()
	if s.disabledRule == ruleRejectStaleLedger && from == s.live.store {
		maps.Copy(copied.objects, s.heads.objects)
	}
	settings := gateway.RecoverSettings{JoinSettings: gateway.JoinSettings{Location: gateway.Location{Store: "in-memory"}}, At: update}
	c, r, err := s.recoverInto(filepath.Join(s.dir, fmt.Sprint("recovered", len(s.trace))), settings, s.newProcess(), copied)
	s.requireNoError(err, "recovering from "+description)
	defer c.Close() //nolint:errcheck // the collection is discarded
	actual, err := readDocuments(s.ctx, c)
	for name, d := range actual {
		if len(d.unreadable) > 0 && !slices.Contains(r.Lost, name) {
			err = fmt.Errorf("%s cannot be read, and is not reported lost", name)
		}
	}
	s.requireNoError(err, fmt.Sprintf("recovered from %s (%+v)", description, *r))
	found, err := c.Search(s.ctx, "shared", gateway.SearchOptions{NoSnippets: true})
	if s.requireNoError(err, "searching"); found.Total > r.Documents || found.Total+found.Verdict.IncompleteDocuments < r.Documents {
		s.requireNoError(fmt.Errorf("%d hits for %d documents", found.Total, r.Documents), "searching")
	}
	return actual, r
}

// listSalvaged returns the names that a recovery has reported changing, former ones too.
func listSalvaged(r *gateway.Recovery) []string {
	names := slices.Clone(r.Salvaged)
	for _, note := range r.Notes {
		var from string
		if _, err := fmt.Sscanf(note, "an update that no head vouches for has moved %q", &from); err == nil {
			names = append(names, from)
		}
	}
	return names
}

// verifyRecovery checks that a recovery gives all that the model has.
func (s *simulator) verifyRecovery(description string, from *memoryStore, expected *model, update uint64) {
	actual, r := s.recoverAndRead(description, from, update)
	s.events["salvaged"] += len(r.Salvaged)
	err := expected.compareDocuments(actual, listSalvaged(r), s.contentsByName)
	for _, name := range r.Lost {
		if !expected.uncertain[name] {
			err = cmp.Or(err, fmt.Errorf("%s is reported lost", name))
		}
	}
	s.requireNoError(err, fmt.Sprintf("recovered from %s (%+v)", description, *r))
}

func (s *simulator) loseLedgerAndHomes() {
	s.logEvent("ledger loss", "the ledger and the homes are lost")
	s.requireNoError(os.RemoveAll(filepath.Join(s.dir, "live")), "deleting the ledger and the homes")
	s.needsRepair = true
	s.repairCollection()
}

// repairCollection follows the manual's repair procedure twice: with a crash, then without.
func (s *simulator) repairCollection() {
	if !s.needsRepair {
		return
	}
	var r *gateway.Recovery
	var salvaged []string
	for _, crashAt := range []int32{1 + s.random.Int32N(10), 0} {
		p, err := s.newProcess(), gateway.ErrRekeyed
		if p.crashAt, p.appliesWrite = crashAt, s.random.IntN(2) == 0; crashAt > 0 {
			s.addStoreFault(p)
		}
		if _, missing := os.Stat(filepath.Join(s.getHome(0), "key")); missing == nil {
			err = s.runCommand(0, p, func(c *gateway.Collection) (err error) {
				r, err = c.Repair(s.ctx, gateway.RepairOptions{})
				return err
			})
		}
		if errors.Is(err, gateway.ErrRekeyed) {
			// The home lacks a key of the store or of the ledger, so both are recreated.
			if _, err := os.Stat(s.getHome(1)); err == nil {
				s.requireNoError(os.RemoveAll(filepath.Join(s.dir, "live")), "deleting the ledger")
			}
			var c *gateway.Collection
			settings := gateway.RecoverSettings{JoinSettings: gateway.JoinSettings{Location: s.getLocation(0)}, Replace: true}
			if c, r, err = s.recoverInto(s.getHome(0), settings, p, s.live.store); err == nil {
				err = c.Close()
			}
		}
		if s.logEvent("repair", "(crash at %d, store fault %v) %+v: %v", crashAt, p.storeFault, r, err); crashAt == 0 {
			s.requireNoError(err, "repairing")
		}
		if s.countStoreFault(p); r != nil && !p.storeFault.isPersistent() {
			salvaged = append(salvaged, listSalvaged(r)...)
		} else {
			salvaged = slices.AppendSeq(salvaged, maps.Keys(s.contentsByName)) // its report is lost, or a manifest was unreadable
		}
	}
	s.needsRepair = false
	for _, name := range salvaged {
		for _, c := range s.checkpoints {
			c.state.model.uncertain[name] = true
		}
	}
	s.reconcileModel(0, salvaged, false)
	s.requireNoError(s.runCommand(0, s.newProcess(), func(c *gateway.Collection) error {
		if Must(c.Status(s.ctx)).ReadOnly == "" {
			return nil
		}
		s.logEvent("rekey", "from a retired key")
		return c.Rekey(s.ctx)
	}), "a rekey after a repair")
	s.inviteMembers()
}

// recoverFromPartialCopy loses the ledger and the homes, and recovers from a copy of the
// store that is still arriving. The owner compacts and works before the rest is there.
func (s *simulator) recoverFromPartialCopy() {
	s.logEvent("late delivery", "the ledger and the homes are lost")
	s.requireNoError(os.RemoveAll(filepath.Join(s.dir, "live")), "deleting the ledger and the homes")
	objects, pending := s.live.store.objects, map[string][]byte{}
	partial := map[string]bool{}
	s.live.store.cutPower(s.random)
	withheldShare := map[string]int{"/heads/": s.random.IntN(5), "/manifests/": s.random.IntN(4), "/lists/": s.random.IntN(4), "/documents/": s.random.IntN(4)}
	for _, name := range s.live.store.listNames() {
		for directory, share := range withheldShare {
			if strings.Contains(name, directory) && s.random.IntN(4) < share {
				pending[name] = objects[name]
				if delete(objects, name); s.random.IntN(4) == 0 {
					objects[name], partial[name] = pending[name][:len(pending[name])/2], true
				}
			}
		}
	}
	deliver := func(share int) {
		for _, name := range slices.Sorted(maps.Keys(pending)) {
			if s.random.IntN(4) < share {
				// The rest of a file that was deleted while it arrived is written nowhere.
				if _, present := objects[name]; present || !partial[name] {
					objects[name] = pending[name]
				}
				delete(pending, name)
			}
		}
	}
	settings := gateway.RecoverSettings{JoinSettings: gateway.JoinSettings{Location: s.getLocation(0)}}
	c, r, err := s.recoverInto(s.getHome(0), settings, s.newProcess(), s.live.store)
	if s.logEvent("partial recovery", "%d objects pending: %+v: %v", len(pending), r, err); err == nil {
		s.requireNoError(c.Close(), "closing")
		for round := range 3 {
			deliver([]int{2, 2, 4}[round])
			u := []*operation{s.newCompact(0), s.newCompact(0), s.newRekey(), s.newAdd(0, fmt.Sprint("n", len(s.trace)))}[s.random.IntN(4)]
			s.runUnchecked("early update", u)
		}
	}
	deliver(4)
	// Only a head or a manifest records tags, moves and the trash. No content may be lost.
	for name := range s.contentsByName {
		s.live.model.uncertain[name] = true
		for _, c := range s.checkpoints {
			c.state.model.uncertain[name] = true
		}
	}
	s.events["ledger loss"]++
	s.needsRepair, s.branched = true, true
	s.repairCollection()
}
