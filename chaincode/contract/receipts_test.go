package contract

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// A recorder leaves receipts of one search.
type recorder struct {
	*client
	sent data
}

func newRecorder(t *testing.T) recorder {
	x := newIndex(t)
	trapdoor := x.trapdoor(x.secure)
	return recorder{x.client, newCheckData(trapdoor, x.search(trapdoor))}
}

func (r recorder) last() wire.LastReceipt { return decode[wire.LastReceipt](r.call(wire.FnLast, nil)) }

// propose endorses a note after the last receipt, and does not commit it.
func (r recorder) propose() reply {
	return r.endorse(r.sent, wire.FnNote, notes, r.last().Position)
}

func (r recorder) note() (position string) {
	return string(r.call(wire.FnNote, r.sent, r.last().Position).requireOK())
}

func (r recorder) list(first, count int) []wire.Receipt {
	return decode[[]wire.Receipt](r.call(wire.FnReceipts, nil, fmt.Sprint(first), fmt.Sprint(count)))
}

func (r recorder) transactions() (all []string) {
	for i, receipt := range r.list(0, wire.MaxList) {
		if all = append(all, receipt.Tx); receipt.Number != uint64(i) {
			r.Fatalf("receipt %d has number %d", i, receipt.Number)
		}
	}
	return all
}

func TestNotesInFlightTogetherAllCommit(t *testing.T) {
	r := newRecorder(t)
	const each = 6
	var late []reply
	for range 3 * openRounds {
		block := late
		late = nil
		for range each / 2 {
			block, late = append(block, r.propose()), append(late, r.propose())
		}
		for _, tx := range block {
			if tx.requireOK(); !tx.commit() {
				t.Fatal("a note is invalid")
			}
		}
	}
	if got, expected := len(r.transactions()), 3*openRounds*each-len(late); got != expected || r.last().Total != uint64(expected) {
		t.Errorf("%d receipts are listed and %d counted, expected %d", got, r.last().Total, expected)
	}
}

// Notes, delayed at random, mix with counted receipts, on a peer that cuts range queries short.
func TestListOfReceiptsKeepsItsPromises(t *testing.T) {
	t.Parallel()
	type pending struct {
		reply
		after []string // the transactions that were listed when it was endorsed
	}
	for seed := range uint64(4) {
		r, random := newRecorder(t), rand.New(rand.NewPCG(seed, 0))
		var listed []string
		var inFlight []pending
		var numbered []wire.Receipt
		for step := range 150 {
			if step < 3 || random.IntN(40) == 0 {
				inFlight = append(inFlight, pending{r.endorse(r.sent, wire.FnRecord, notes), listed})
			} else {
				inFlight = append(inFlight, pending{r.propose(), listed})
			}
			for len(inFlight) > 0 && random.IntN(5) < 3 {
				i := random.IntN(len(inFlight))
				p, settled := inFlight[i], r.last().Settled
				if inFlight = slices.Delete(inFlight, i, i+1); !p.commit() {
					continue
				}
				if p.tx.args[0] == wire.FnRecord {
					numbered = append(numbered, decode[wire.Receipt](p.reply))
				}
				current := r.transactions()
				at := slices.Index(current, p.tx.txID)
				if at < int(settled) || !slices.Equal(slices.Delete(slices.Clone(current), at, at+1), listed) {
					t.Fatalf("seed %d: the list went from %q to %q", seed, listed, current)
				}
				if slices.ContainsFunc(current[at:], func(tx string) bool { return slices.Contains(p.after, tx) }) {
					t.Fatalf("seed %d: a receipt went before one that had committed when it was made", seed)
				}
				listed = current
			}
		}
		all := r.list(0, wire.MaxList)
		if len(all) < 80 || r.last().Total != uint64(len(all)) {
			t.Fatalf("seed %d: %d receipts are listed, and %d counted", seed, len(all), r.last().Total)
		}
		for _, receipt := range numbered {
			if all[receipt.Number] != receipt {
				t.Errorf("seed %d: %+v has not kept its number", seed, receipt)
			}
		}
		for first := range len(all) + 2 {
			count := random.IntN(6)
			if got := r.list(first, count); !slices.Equal(got, all[min(first, len(all)):min(first+count, len(all))]) {
				t.Fatalf("seed %d: %d receipts from %d: %+v", seed, count, first, got)
			}
		}
	}
}

func TestRecordAfterNotesKeepsItsNumber(t *testing.T) {
	r := newRecorder(t)
	r.call(wire.FnRecord, r.sent).requireOK()
	position := r.note()
	overtaken := r.propose()
	receipt := decode[wire.Receipt](r.call(wire.FnRecord, r.sent))
	if overtaken.commit() {
		t.Error("a note went before a numbered receipt")
	}
	r.call(wire.FnNote, r.sent, position).assertRefused(wire.Late, "closed")
	later := r.note()
	if got := r.list(2, 1); receipt.Number != 2 || r.last().Settled != 3 || !slices.Equal(got, []wire.Receipt{receipt}) {
		t.Errorf("Record gave %+v, and the list has %+v", receipt, got)
	}
	for number, position := range map[int]string{1: position, 3: later} {
		if got := decode[wire.Receipt](r.call(wire.FnReceipt, nil, position)); got != r.list(number, 1)[0] || got.Tx != wire.TxOfPosition(position) {
			t.Errorf("receipt %d is %+v", number, got)
		}
	}
}

func TestNoteCannotChooseAnOldPosition(t *testing.T) {
	r := newRecorder(t)
	first := r.note()
	for range openRounds + 1 {
		r.note()
	}
	if last := r.last(); last.Total != openRounds+2 || last.Settled != 2 {
		t.Errorf("the end of the list: %+v", last)
	}
	for _, position := range []string{"", first} {
		r.call(wire.FnNote, r.sent, position).assertRefused(wire.Late, "closed")
	}
	r.call(wire.FnNote, r.sent, "ffffffffffffff00/a").assertRefused(wire.Behind, "no receipt")
	r.call(wire.FnNote, r.sent, "../head").assertRefused(wire.Malformed, "not the position")
	r.call(wire.FnReceipt, nil, "").assertRefused(wire.Malformed, "not the position")
	stranger := r.as(bob)
	stranger.call(wire.FnNote, r.sent, r.last().Position).assertRefused(wire.Denied, "not a member")
	stranger.call(wire.FnLast, nil).assertRefused(wire.Denied, "not a member")
	stranger.call(wire.FnReceipt, nil, first).assertRefused(wire.Denied, "not a member")

	r.state[notes+"/note/"+first] = []byte("{}")
	r.call(wire.FnReceipts, nil, "0", "1").assertRefused(wire.Invalid, "damaged")
}

func TestNoteLosesToAnUpdateAndNeverTheReverse(t *testing.T) {
	r := newRecorder(t)
	update := func() reply {
		return r.endorse(data{wire.KeyUpdate: (&wire.Update{Head: r.nextSigned(r.head().Segments...)}).Marshal()}, wire.FnCommit, notes)
	}
	before, first, after := r.propose(), update(), r.propose()
	if !before.commit() || !first.commit() || after.commit() {
		t.Error("of a note, an update and a note, only the last should be invalid")
	}
	if receipt := decode[wire.Receipt](r.call(wire.FnReceipt, nil, r.note())); receipt.Seq != r.head().Seq-1 {
		t.Errorf("sent again, the receipt names head %d", receipt.Seq)
	}
}
