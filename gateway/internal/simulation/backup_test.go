package simulation_test

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// backupState is a backup, and the states that it has acknowledged and not pruned.
type backupState struct {
	store    *memoryStore
	states   map[uint64]*model // by update
	newest   uint64
	finished bool // the last run that wrote to it was acknowledged
}

// runBackupStep runs a backup, which may be pruned, crash or meet a fault, and may first find
// some of its objects truncated.
func (s *simulator) runBackupStep() {
	member, p := s.random.IntN(memberCount), s.newProcess()
	if s.addStoreFault(p); s.random.IntN(3) == 0 {
		p.crashAt, p.appliesWrite = 1+s.random.Int32N(20), s.random.IntN(2) == 0
	}
	if s.backup == nil {
		s.backup = &backupState{store: newMemoryStore(), states: map[uint64]*model{}}
	}
	var options gateway.BackupOptions
	if s.random.IntN(5) == 0 {
		options.PruneBefore = time.Now().Add([]time.Duration{time.Hour, -time.Hour}[s.random.IntN(2)])
	}
	if s.backup.finished && s.random.IntN(3) == 0 {
		restore := s.truncateBackup()
		s.recoverAndRead("the truncated backup", s.backup.store, 0)
		if s.runBackup(member, s.newProcess(), gateway.BackupOptions{}) != nil {
			restore()
		}
	}
	if err := s.runBackup(member, p, options); err != nil && !options.PruneBefore.IsZero() {
		_ = s.runBackup(member, s.newProcess(), options) // it may have pruned, so the model needs its outcome
	}
}

// truncateBackup truncates some of the objects that the next backup can copy again.
func (s *simulator) truncateBackup() (restore func()) {
	originals, objects := map[string][]byte{}, s.backup.store.objects
	for _, name := range s.listReferenced() {
		if data, present := objects[name]; present && s.random.IntN(2) == 0 {
			originals[name], objects[name] = data, data[:s.random.IntN(len(data))]
		}
	}
	s.logEvent("truncated backup", "%d objects", len(originals))
	return func() { maps.Copy(objects, originals) }
}

func (s *simulator) runBackup(member int, p *process, options gateway.BackupOptions) error {
	var result *gateway.Backup
	before, b := s.backup.store.listNames(), s.backup
	err := s.runCommand(member, p, func(c *gateway.Collection) (err error) {
		result, err = c.Backup(s.ctx, "in-memory-backup", options)
		return err
	})
	s.logEvent("backup", "m%d (crash at %d, store fault %v, prune %v) %+v: %v", member, p.crashAt, p.storeFault, !options.PruneBefore.IsZero(), result, err)
	if s.countStoreFault(p); p.hasCrashed() {
		b.store.cutPower(s.random)
	}
	if result == nil || len(result.Failed) > 0 {
		b.finished = b.finished && slices.Equal(before, b.store.listNames())
		expected := errors.Is(err, gateway.ErrExists) || errors.Is(err, gateway.ErrRekeyed) || s.live.model.listsErased
		if p.crashAt == 0 && !p.storeFault.isPersistent() && !s.needsRepair && !expected && options.PruneBefore.IsZero() {
			s.requireNoError(err, "a backup without injected faults")
		}
		return err
	}
	if options.PruneBefore.After(time.Now()) {
		s.events["pruned backup"]++
		clear(b.states)
	}
	b.states[result.Head], b.newest, b.finished = s.live.model.clone(), result.Head, true
	return nil
}

// verifyBackup recovers the backup's current state, and one that it has acknowledged.
func (s *simulator) verifyBackup() {
	b := s.backup
	if b == nil || len(b.states) == 0 {
		return
	}
	if b.finished {
		s.verifyRecovery("the backup", b.store, b.states[b.newest], 0)
	}
	updates := slices.Sorted(maps.Keys(b.states))
	if update := updates[s.random.IntN(len(updates))]; !b.finished || update != b.newest {
		s.events["earlier state"]++
		s.verifyRecovery(fmt.Sprint("the backup at update ", update), b.store, b.states[update], update)
	}
}

// restoreBackup loses everything but the backup, and continues in a copy of it.
func (s *simulator) restoreBackup() {
	s.logEvent("restored backup", "at update %d", s.backup.newest)
	s.requireNoError(os.RemoveAll(filepath.Join(s.dir, "live")), "deleting the ledger and the homes")
	s.live = &storeState{s.backup.store.clone(), s.backup.states[s.backup.newest].clone()}
	s.events["ledger loss"]++
	s.needsRepair, s.branched = true, true
	s.repairCollection()
}

// usedOlderKey reports whether a recovery has fallen back to an earlier state.
func usedOlderKey(r *gateway.Recovery) bool {
	return r != nil && strings.Contains(strings.Join(r.Notes, "\n"), "newest that this key file opens")
}

// listReferenced returns the store's names of the objects that the current state needs.
func (s *simulator) listReferenced() (names []string) {
	_ = s.runCommand(0, s.newProcess(), func(c *gateway.Collection) error {
		if s.needsRepair {
			return nil
		}
		state, err := GetComponent[*snapshot.Manager](c).Refresh(s.ctx, 0)
		if err != nil {
			return err
		}
		for o := range state.Objects() {
			names = append(names, GetComponent[*objectstore.Store](c).Directory()+"/"+o.Path())
		}
		return nil
	})
	return names
}
