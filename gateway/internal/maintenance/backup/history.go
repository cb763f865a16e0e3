package backup

import (
	"context"
	"errors"
	"slices"

	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// A history is what a backup holds besides its current state.
type history struct {
	states  []*savedState       // oldest first
	objects objectstore.Listing // that the current state does not reference
}

// listStatesBefore returns the backup's states before an update, and whether it has one after.
func (r *backupJob) listStatesBefore(ctx context.Context, update uint64) (states []*savedState, hasLater bool, err error) {
	states, err = r.listStates(ctx, &r.target.Reader)
	hasLater = len(states) > 0 && states[len(states)-1].Seq > update
	return slices.DeleteFunc(states, func(s *savedState) bool { return s.Seq >= update }), hasLater, err
}

// archiveHeads moves the copies of heads before the durable one among the earlier states.
// One that cannot be read stays where it is.
func (r *backupJob) archiveHeads(ctx context.Context, durable objectstore.Durable, earlier []objectstore.HeadCopy) error {
	var archived []objectstore.HeadCopy
	for _, c := range earlier {
		head, err := r.target.ReadHead(ctx, c)
		if errkind.IsVerification(err) {
			continue
		} else if err == nil {
			err = r.target.PutEarlierState(ctx, head)
		}
		if err != nil {
			return err
		}
		archived = append(archived, c)
	}
	return r.target.DeleteHeads(ctx, durable, archived)
}

// describeHistory fills in what the result says of the earlier states.
func (r *backupJob) describeHistory(ctx context.Context, state *snapshot.Snapshot, h history) (err error) {
	for _, s := range h.states {
		r.result.EarlierStates = append(r.result.EarlierStates, s.Seq)
		if errors.Is(s.err, errkind.ErrRekeyed) {
			r.Report.Notice("%v, and may hold erased documents", s.err)
		} else if intact, err := r.isStateIntact(ctx, s); err != nil {
			return err
		} else if !intact {
			r.result.DamagedStates = append(r.result.DamagedStates, s.Seq)
		}
	}
	r.result.ErasedDocuments, err = r.countErased(ctx, state, h)
	return err
}

// isStateIntact checks an earlier state's head and, under Options.Verify, the objects that
// the current state does not share.
func (r *backupJob) isStateIntact(ctx context.Context, s *savedState) (bool, error) {
	if s.head == nil || !r.Verify {
		return s.head != nil, nil
	}
	state, err := s.load(ctx, &r.target.Reader)
	if errkind.IsVerification(err) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	objects := slices.DeleteFunc(state.objects, func(o objectstore.Object) bool { return r.verified[o.ID] })
	err = r.target.ForEach(ctx, len(objects), func(ctx context.Context, i int) error {
		intact, err := r.target.IsIntact(ctx, objects[i])
		r.mu.Lock()
		defer r.mu.Unlock()
		r.verified[objects[i].ID] = intact
		return err
	})
	return !slices.ContainsFunc(objects, func(o objectstore.Object) bool { return !r.verified[o.ID] }), err
}
