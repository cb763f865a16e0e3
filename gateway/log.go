package gateway

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/reader"
)

// A Log is a collection's history, oldest first.
type Log struct {
	Updates  []Update     `json:"updates"`
	Receipts []Receipt    `json:"receipts"`
	Roles    []RoleChange `json:"roles"` // none from before the chaincode recorded them

	// Documents names, by an update's Head, the documents that it changed and that the
	// collection still holds. Updates from before an upgrade record none.
	Documents map[uint64][]string `json:"documents"`
	// Moves gives, likewise, the names that moves took from those documents and gave them.
	Moves map[uint64][]Move `json:"moves,omitempty"`
}

// An Update is one move of the head. By and Transaction are the ledger's word;
// the rest is verified.
type Update struct {
	Head        uint64    `json:"head"`
	Kind        string    `json:"kind"` // such as add, remove, tag, move, trash, restore, merge or rekey
	Time        time.Time `json:"time"` // by the writer's clock
	Added       int       `json:"added"`
	Removed     int       `json:"removed"`
	By          string    `json:"by"`
	Transaction string    `json:"transaction"`
}

// A Receipt is the ledger's record that its endorsers verified a search.
type Receipt struct {
	Head        uint64    `json:"head"` // that was searched
	Time        time.Time `json:"time"` // by the searcher's clock
	Results     int       `json:"results"`
	Digest      string    `json:"digest"` // of the trapdoor, the answer and the fetched digests
	By          string    `json:"by"`
	Transaction string    `json:"transaction"`
}

// A RoleChange is a grant or a revocation. It is the ledger's word.
type RoleChange struct {
	Head        uint64    `json:"head"` // that the ledger was at
	Time        time.Time `json:"time"` // by the owner's clock
	Member      string    `json:"member"`
	Role        Role      `json:"role"` // empty for a revocation
	By          string    `json:"by"`
	Transaction string    `json:"transaction"`
}

// Log returns the last so many updates, and as many receipts and changes of roles,
// or all for 0: every update since the ledger was made, and 100,000 of the others.
func (c *Collection) Log(ctx context.Context, last int) (*Log, error) {
	if last < 0 {
		return nil, errkind.Errorf(ErrInvalid, "the limit cannot be negative, and is %d", last)
	}
	snap, err := c.refresh(ctx)
	if err != nil {
		return nil, err
	}
	log, first, end := new(Log), uint64(0), snap.Head.Seq+1
	if last > 0 {
		first = end - min(end, uint64(last))
	}
	err = c.ledger.ReadLog(ctx, snap.Head, first, func(e wire.Entry) {
		log.Updates = append(log.Updates, Update{e.Seq, e.Kind.String(), time.Unix(e.Time, 0).UTC(), int(e.Added), int(e.Removed), e.By, e.Tx})
	})
	if err != nil {
		return nil, public(err)
	}
	slices.Reverse(log.Updates)
	receipts, err := c.ledger.FetchReceipts(ctx, last)
	if err != nil {
		return nil, public(err)
	}
	log.Receipts = convert(receipts, func(r wire.Receipt) Receipt {
		return Receipt{r.Seq, time.Unix(r.Time, 0).UTC(), r.Results, r.Hash.String(), r.By, r.Tx}
	})
	roles, err := c.ledger.FetchRoleChanges(ctx, last)
	if err != nil {
		return nil, public(err)
	}
	log.Roles = convert(roles, func(r wire.RoleChange) RoleChange {
		return RoleChange{r.Seq, time.Unix(r.Time, 0).UTC(), r.Member, Role(r.Role), r.By, r.Tx}
	})
	log.Documents, log.Moves = documentsByUpdate(snap.View, log.Updates)
	return log, nil
}

// documentsByUpdate names the documents that each of the updates changed, and moved.
func documentsByUpdate(view *reader.View, updates []Update) (map[uint64][]string, map[uint64][]Move) {
	listed, names, moves := map[uint64]bool{}, map[uint64][]string{}, map[uint64][]Move{}
	for _, u := range updates {
		listed[u.Head] = true
	}
	for id := range view.IDs() {
		d := view.Document(id)
		for _, seq := range d.Updates {
			if listed[seq] {
				names[seq] = append(names[seq], d.Name)
			}
		}
		to := d.Name
		for _, m := range slices.Backward(d.Moves) {
			if listed[m.Seq] {
				moves[m.Seq] = append(moves[m.Seq], Move{From: m.From, To: to})
			}
			to = m.From
		}
	}
	for _, list := range names {
		slices.Sort(list)
	}
	for _, list := range moves {
		slices.SortFunc(list, func(a, b Move) int { return strings.Compare(a.From, b.From) })
	}
	return names, moves
}
