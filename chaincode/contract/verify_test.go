package contract

import (
	"crypto/sha256"
	"slices"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

func TestFalseAnswersAreRefused(t *testing.T) {
	x := newIndex(t)
	trapdoor := x.trapdoor(x.secure)
	claiming := func(ids ...wire.DocID) func(*wire.Answer) {
		return func(a *wire.Answer) { a.Results, a.Digests = ids, nil }
	}
	for cause, falsify := range map[string]func(*wire.Answer){
		"dropped: document 130":       claiming(1, 200),
		"document 2 does not match":   claiming(1, 2, 130, 200),
		"document 3 lost the keyword": claiming(1, 3, 130, 200),
		"document 5 is deleted":       claiming(1, 5, 130, 200),
		"swapped":                     claiming(2, 130, 200),
		"out of order":                claiming(130, 1, 200),
		"withheld from the proof":     func(a *wire.Answer) { a.Proof = a.Proof[:1] },
		"does not reach":              func(a *wire.Answer) { a.Proof = append(a.Proof, a.Proof[0]) },
		"differs from the ledger":     func(a *wire.Answer) { a.Proof[1].Cell[wire.CellSize-1]++ },
		"digest of document 200":      func(a *wire.Answer) { a.Digests[2].Text[9]++ },
	} {
		answer := x.search(trapdoor)
		falsify(answer)
		x.call(wire.FnCheck, newCheckData(trapdoor, answer)).assertRefused(wire.Invalid, cause)
		x.call(wire.FnCheck, byHash(newCheckData(trapdoor, answer))).assertRefused(wire.Invalid, "not the one that this peer gives")
		x.call(wire.FnRecord, newCheckData(trapdoor, answer)).assertRefused(wire.Invalid, cause)
		x.call(wire.FnNote, newCheckData(trapdoor, answer), "").assertRefused(wire.Invalid, cause)
	}
}

func TestFetchedCiphertextsAreCompared(t *testing.T) {
	x := newIndex(t)
	trapdoor := x.trapdoor(x.secure)
	fetched := func(id wire.DocID, digest wire.Digest) reply {
		return x.call(wire.FnCheck, newCheckData(trapdoor, x.search(trapdoor), wire.Fetched{Doc: id, Digest: digest}))
	}
	fetched(130, digestsOf(130).Content).requireOK()
	fetched(200, digestsOf(200).Text).requireOK()
	fetched(130, digestsOf(1).Content).assertRefused(wire.Invalid, "ciphertext of document 130")
	fetched(202, digestsOf(202).Content).assertRefused(wire.Invalid, "no document 202")
}

// byHash replaces a claim's answer with its hash.
func byHash(claim data) data {
	hash := wire.HashAnswer(claim[wire.KeyAnswer])
	delete(claim, wire.KeyAnswer)
	claim[wire.KeyHash] = hash[:]
	return claim
}

func TestCheckTakesAnAnswersHash(t *testing.T) {
	x := newIndex(t)
	trapdoor := x.trapdoor(x.secure)
	answer := x.search(trapdoor)
	x.commit(x.next(trapdoor.Head.Segments...), nil).requireOK()
	fetched := func(digest wire.Digest) data {
		return byHash(newCheckData(trapdoor, answer, wire.Fetched{Doc: 130, Digest: digest}))
	}
	if verdict := decode[wire.Verdict](x.call(wire.FnCheck, fetched(digestsOf(130).Text))); verdict.Latest != answer.Latest+1 {
		t.Errorf("the verdict has head %d, after an answer at %d and a commit", verdict.Latest, answer.Latest)
	}
	x.call(wire.FnCheck, fetched(digestsOf(1).Text)).assertRefused(wire.Invalid, "ciphertext of document 130")
	x.call(wire.FnRecord, fetched(digestsOf(130).Text)).assertRefused(wire.Malformed, `no "answer"`)

	// A true hash does not cover for a false answer beside it.
	both := fetched(digestsOf(130).Text)
	answer.Results, answer.Digests = answer.Results[:1], nil
	both[wire.KeyAnswer] = answer.Marshal()
	x.call(wire.FnCheck, both).assertRefused(wire.Invalid, "dropped")
}

func TestReceipts(t *testing.T) {
	x := newIndex(t)
	x.grant(bob, wire.Reader).requireOK()
	trapdoor := x.trapdoor(x.secure)
	sent := newCheckData(trapdoor, x.search(trapdoor), wire.Fetched{Doc: 1, Digest: digestsOf(1).Text})
	x.commit(x.next(trapdoor.Head.Segments...), nil).requireOK()
	lists := func(first, count string, expected []wire.Receipt) {
		t.Helper()
		if got := decode[[]wire.Receipt](x.call(wire.FnReceipts, nil, first, count)); got == nil || !slices.Equal(got, expected) {
			t.Errorf("%s receipts from %s: got %+v, expected %+v", count, first, got, expected)
		}
	}
	lists("0", "10", nil)

	var all []wire.Receipt
	for number, member := range []string{alice, bob, alice} {
		r := x.as(member).call(wire.FnRecord, sent)
		expected := wire.Receipt{
			Format: wire.Format, Number: uint64(number), Seq: 2, Time: proposed, Results: 3, By: member, Tx: r.tx.txID,
			Hash: sha256.Sum256(slices.Concat(sent[wire.KeyTrapdoor], sent[wire.KeyAnswer], sent[wire.KeyFetched])),
		}
		if got := decode[wire.Receipt](r); got != expected {
			t.Errorf("got %+v, expected %+v", got, expected)
		}
		all = append(all, expected)
	}
	lists("0", "1000", all)
	lists("1", "1", all[1:2])
	lists("3", "1", nil)
	lists("18446744073709551615", "2", nil)
	x.call(wire.FnReceipts, nil, "0", "1001").assertRefused(wire.Malformed, "limit")
}
