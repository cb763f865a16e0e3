package contract

import (
	"cmp"
	"encoding/json"
	"fmt"
	"iter"
	"math"
	"regexp"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// A note is a receipt that took no number, since transactions that share a counter
// conflict. It names a committed note, and goes in the round after that one. Notes
// are listed by round and then by transaction, after the counted receipts.
//
// A round is closed once there is a note openRounds after it. A new note reads only
// what can no longer change, and that its own round is open.
type note struct {
	Round   uint64       `json:"round"`
	Before  uint64       `json:"before"` // notes in the rounds below Round-openRounds
	Receipt wire.Receipt `json:"receipt"`
}

const (
	openRounds = 8
	endOfNotes = math.MaxUint64 // a round that no note reaches
)

// initialNote is what the first notes follow.
var initialNote = note{Round: openRounds}

var positionPattern = regexp.MustCompile(`^[0-9a-f]{16}/[0-9A-Za-z]{1,64}$`)

func (n *note) formatPosition() string { return fmt.Sprintf("%016x/%s", n.Round, n.Receipt.Tx) }

func (c *collection) parseNote(key string, value []byte) *note {
	n := new(note)
	if json.Unmarshal(value, n) != nil || n.Round <= openRounds {
		c.recordError(wire.Errorf(wire.Invalid, "record %s on the ledger is damaged", key))
	}
	return n
}

// findNote returns the note under the collection's key for kind, or nil.
func (c *collection) findNote(kind string) *note {
	if value := c.getValue(c.formatKey(kind)); value != nil {
		return c.parseNote(c.formatKey(kind), value)
	}
	return nil
}

func (c *collection) readNote(position string) (*note, error) {
	if !positionPattern.MatchString(position) {
		return nil, wire.Errorf(wire.Malformed, "%.100q is not the position of a receipt", position)
	}
	if n := c.findNote("note/" + position); n != nil {
		return n, nil
	}
	return nil, wire.Errorf(wire.Behind, "the ledger has no receipt at %s yet", position)
}

// readNewestNote returns the note that was committed last, or nil. It is in an open round.
func (c *collection) readNewestNote() *note { return c.findNote("notes") }

// putNote stores a note. Writing a key that it has not read conflicts with nothing.
func (c *collection) putNote(n *note) {
	c.putJSON(c.formatKey("note/"+n.formatPosition()), n)
	c.putJSON(c.formatKey("notes"), n)
}

// scanNotes yields the notes from round first up to end, numbered from firstIndex.
func (c *collection) scanNotes(first, end, firstIndex uint64) iter.Seq2[uint64, *note] {
	return func(yield func(uint64, *note) bool) {
		index := firstIndex
		for key, value := range c.scanRange(c.formatNumberedKey("note", first), c.formatNumberedKey("note", end)) {
			if !yield(index, c.parseNote(key, value)) {
				return
			}
			index++
		}
	}
}

// scanNotesFrom yields the notes from the first one that known.Before leaves out, each
// with the number of notes before it.
func (c *collection) scanNotesFrom(known *note) iter.Seq2[uint64, *note] {
	return c.scanNotes(known.Round-openRounds, endOfNotes, known.Before)
}

// findLastNote returns the last note of the list, or nil, and how many there are.
func (c *collection) findLastNote() (last *note, total uint64) {
	if recent := c.readNewestNote(); recent != nil {
		for index, n := range c.scanNotesFrom(recent) {
			last, total = n, index+1
		}
	}
	return last, total
}

// countSettledNotes returns how many notes no other can go before. A new one follows a
// note of an open round, or of the last that was closed.
func (c *collection) countSettledNotes(last *note) (settled uint64) {
	if last.Round <= initialNote.Round+openRounds {
		return 0
	}
	var earliest *note
	for index, n := range c.scanNotesFrom(last) {
		if earliest = cmp.Or(earliest, n); n.Round != earliest.Round {
			break
		}
		settled = index + 1
	}
	return settled
}

// newNoteAfter returns a new note for the round after the one at position, or for the
// first round if position is empty.
func (c *collection) newNoteAfter(position string) (_ *note, err error) {
	earlier := &initialNote
	if position != "" {
		if earlier, err = c.readNote(position); err != nil {
			return nil, err
		}
	}
	n := &note{Round: earlier.Round + 1, Before: earlier.Before}
	for range c.scanNotes(n.Round+openRounds, endOfNotes, 0) {
		return nil, wire.Errorf(wire.Late, "other receipts have closed the list after position %q", position)
	}
	settled := earlier.Round - openRounds
	for range c.scanNotes(settled, settled+1, 0) {
		n.Before++
	}
	return n, nil
}

// newClosingNote returns a new note that comes after last, which ends a list of total notes, and closes
// every round so far. No note can ever go before it.
func newClosingNote(last *note, total uint64) *note {
	return &note{Round: last.Round + openRounds + 1, Before: total}
}

// findNoteNear returns a late note from which scanNotesFrom reaches the one with this index,
// or nil if there are no notes.
func (c *collection) findNoteNear(index uint64) *note {
	recent := c.readNewestNote()
	if recent == nil || recent.Before <= index {
		return recent
	}
	near := &initialNote
	for low, high := near.Round+1, recent.Round; low < high; {
		middle, found := low+(high-low)/2, recent
		for _, found = range c.scanNotes(middle, middle+openRounds+1, 0) { // a closing note leaves a gap
			break
		}
		if found.Before <= index {
			near, low = found, middle+1
		} else {
			high = middle
		}
	}
	return near
}
