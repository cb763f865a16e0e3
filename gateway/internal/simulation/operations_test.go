package simulation_test

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
)

// operation is a command that changes the collection, and what it does to the model.
type operation struct {
	description string
	member      int
	name        string // of the document that it changes; "*" for any
	to          string // the name that it moves that document to, if any
	erases      bool   // it may erase every content of that name
	run         func(*gateway.Collection) error
	apply       func(*documentState) // to a document that is known exactly; no versions for none
}

func (s *simulator) runStep() {
	switch n := s.random.IntN(100); {
	case n < 8:
		s.takeCheckpoint()
	case n < 17:
		s.rollBack()
		u := s.newCompact(s.random.IntN(memberCount))
		if s.random.IntN(2) == 0 {
			u = s.newRandomOperation()
		}
		s.runOperation(u, s.newFaultyProcess(u.member))
	case n < 27:
		s.runBackupStep()
	case n < 29:
		s.loseLedgerAndHomes()
	case n < 33 && !s.needsRepair && s.disabledRule == noRule:
		s.recoverFromPartialCopy()
	case n < 35 && s.backup != nil && s.backup.finished && s.disabledRule == noRule:
		s.restoreBackup()
	case n < 45 && s.needsRepair:
		s.repairCollection()
	default:
		u := s.newRandomOperation()
		s.runOperation(u, s.newFaultyProcess(u.member))
	}
}

// newFaultyProcess returns a process that may crash, get a false commit status, race with another update, or have a faulty store.
func (s *simulator) newFaultyProcess(member int) *process {
	p := s.newProcess()
	if s.addStoreFault(p); s.random.IntN(4) == 0 {
		p.crashAt, p.appliesWrite = 1+s.random.Int32N(12), s.random.IntN(2) == 0
	}
	if s.random.IntN(4) == 0 {
		p.statusFault, p.faultyPeers = 1+statusFault(s.random.IntN(int(statusFaultCount)-1)), [2]bool{s.random.IntN(2) == 0, s.random.IntN(2) == 0}
	}
	if s.random.IntN(7) == 0 {
		other := (member + 1 + s.random.IntN(memberCount-1)) % memberCount
		u := s.newCompact(other)
		if s.random.IntN(3) > 0 {
			u = s.newAdd(other, fmt.Sprint("n", len(s.trace)))
		}
		p.concurrentUpdate, p.concurrentFirst = func() { s.runUnchecked("concurrent update", u) }, s.random.IntN(2) == 0
	}
	return p
}

func (s *simulator) newAdd(member int, name string) *operation {
	content := fmt.Sprintf("shared %s %x", name, s.random.Uint32())
	if s.random.IntN(3) == 0 {
		content = "<html><p>" + content // its text is an object of its own
	}
	s.contentsByName[name] = append(s.contentsByName[name], content)
	return &operation{
		description: "add " + content, member: member, name: name,
		run: func(c *gateway.Collection) error {
			_, err := c.Add(s.ctx, gateway.File{Name: name, Content: strings.NewReader(content), Size: int64(len(content))})
			return err
		},
		apply: func(d *documentState) {
			d.trashed, d.versions = false, append(slices.Clip(d.versions), content)
		},
	}
}

func (s *simulator) newCompact(member int) *operation {
	return &operation{description: "compact", member: member, run: func(c *gateway.Collection) error { return c.Compact(s.ctx) }}
}

func (s *simulator) newRekey() *operation {
	return &operation{description: "rekey", run: func(c *gateway.Collection) error { return c.Rekey(s.ctx) }}
}

func (s *simulator) newRandomOperation() *operation {
	member, name, to := s.random.IntN(memberCount), fmt.Sprint("d", s.random.IntN(4)), fmt.Sprint("d", s.random.IntN(4))
	d, exists := s.live.model.documents[name]
	u := &operation{member: member, name: name}
	switch n := s.random.IntN(100); {
	case n < 10:
		return s.newCompact(member)
	case n < 19:
		return s.newRekey()
	case n < 23:
		u.description, u.name, u.erases = "prune", "*", true
		u.run = func(c *gateway.Collection) error {
			_, err := c.Prune(s.ctx, gateway.PruneOptions{Before: time.Now().Add(time.Hour)})
			return err
		}
		u.apply = func(d *documentState) {
			if d.versions = d.versions[max(0, len(d.versions)-1):]; d.trashed {
				*d = documentState{}
			}
		}
		return u
	case n < 55 || !exists:
		return s.newAdd(member, name)
	case n < 70:
		u.description, u.erases, u.apply = "rm", true, func(d *documentState) { *d = documentState{} }
		u.run = func(c *gateway.Collection) error { return c.Remove(s.ctx, name) }
	case d.trashed:
		u.description, u.apply = "restore", func(d *documentState) { d.trashed = false }
		u.run = func(c *gateway.Collection) error { return c.Restore(s.ctx, name, 0) }
	case len(s.live.model.documents[to].versions) == 0 && s.random.IntN(2) == 0:
		u.description, u.to, s.contentsByName[to] = "move to "+to, to, slices.Concat(s.contentsByName[to], s.contentsByName[name])
		u.run = func(c *gateway.Collection) error {
			_, err := c.Move(s.ctx, gateway.MoveOptions{}, gateway.Move{From: name, To: to})
			return err
		}
	case n < 80:
		tag := fmt.Sprint("tag", len(s.trace))
		u.description, u.apply = "tag", func(d *documentState) { d.tags = append(slices.Clip(d.tags), tag) }
		u.run = func(c *gateway.Collection) error { return c.Tag(s.ctx, name, tag) }
	case n < 90 && len(d.versions) > 1 && d.versions[0] != d.versions[len(d.versions)-1]:
		u.description, u.apply = "restore version 1 of", func(d *documentState) { d.versions = append(slices.Clip(d.versions), d.versions[0]) }
		u.run = func(c *gateway.Collection) error { return c.Restore(s.ctx, name, 1) }
	default:
		u.description, u.apply = "trash", func(d *documentState) { d.trashed = true }
		u.run = func(c *gateway.Collection) error { return c.Trash(s.ctx, name) }
	}
	u.description += " " + name
	return u
}
