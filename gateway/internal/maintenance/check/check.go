// Package check audits a collection: its log, its pages on every peer, its objects in the
// store, and the local repository.
package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/fuzzy"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/builder"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ledgerclient"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/orphan"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/report"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// A Checker audits one collection.
type Checker struct {
	Snapshots *snapshot.Manager
	Orphans   orphan.Classifier
	Ledger    *ledgerclient.Client
	Store     *objectstore.Reader
	Matcher   *fuzzy.Matcher
	Report    report.Reporter
}

// An Audit is what Check examined and found.
type Audit struct {
	Documents, Pages int
	Faults           []Fault
	Notes            []string
}

// A Fault is one thing that is wrong. It has the fields of gateway.Fault.
type Fault struct {
	Place     string
	Problem   string
	Documents []string
	Remedy    string
}

// An auditor is one call of Check.
type auditor struct {
	*Checker
	state *snapshot.Snapshot

	mu       sync.Mutex
	audit    Audit
	findings []finding
}

// A finding is a fault, and the object or segment that it is in. It is discarded if
// an update made during the audit has replaced that.
type finding struct {
	Fault
	object *objectstore.Object
}

// Check audits the collection, and repairs the local repository. Faults are in the Audit;
// an error says that the audit could not be completed.
func (c *Checker) Check(ctx context.Context) (*Audit, error) {
	state, err := c.Snapshots.Refresh(ctx, 0)
	if err != nil {
		return nil, err
	}
	a := &auditor{Checker: c, state: state, audit: Audit{Documents: state.View.Docs()}}
	err = c.Ledger.ReadLog(ctx, state.Head, 0, func(wire.Entry) {})
	if err := a.recordFault(err, Fault{Place: "ledger"}, nil); err != nil {
		return nil, err
	}
	for i := range state.View.Segments {
		if err := a.checkSegment(ctx, i); err != nil {
			return nil, err
		}
	}
	if err := a.checkDocuments(ctx); err != nil {
		return nil, err
	}
	return &a.audit, a.finishAudit(ctx)
}

// recordFault records err as a fault in object, which may be nil, if it is a failed
// verification. It returns any other error.
func (a *auditor) recordFault(err error, f Fault, object *objectstore.Object) error {
	failed, ok := errors.AsType[*errkind.VerificationError](errkind.Classify(err, ""))
	if !ok {
		return err
	}
	f.Problem, f.Documents = failed.Reason, append([]string{}, f.Documents...)
	a.mu.Lock()
	defer a.mu.Unlock()
	a.findings = append(a.findings, finding{f, object})
	return nil
}

func (a *auditor) listNames(ids []wire.DocID) (names []string) {
	for _, id := range ids {
		names = append(names, string(a.state.View.Name(id)))
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func (a *auditor) checkSegment(ctx context.Context, i int) error {
	view, segment := a.state.View, a.state.View.Segments[i]
	object, first := new(objectstore.Manifest(segment.Segment)), view.Prefix(i).End()

	if err := a.Store.Fetch(ctx, a.state.Key, *object, io.Discard); err != nil {
		var ids []wire.DocID
		for id := first; id < first+wire.DocID(segment.Docs); id++ {
			if view.IsLive(id) {
				ids = append(ids, id)
			}
		}
		if err := a.recordFault(err, Fault{Place: "store", Documents: a.listNames(ids), Remedy: remedyCompact}, object); err != nil {
			return err
		}
	}
	if a.Snapshots.RepairCatalog(ctx, a.state.Key, segment.Segment) {
		a.audit.Notes = append(a.audit.Notes, fmt.Sprintf("the local repository's manifest of segment %v was missing or damaged, and is rebuilt", segment.Salt))
	}

	findingCount := len(a.findings)
	for _, list := range objectstore.ObjectsOfSegment(segment)[1:] {
		if err := a.recordFault(a.Store.Verify(ctx, list), Fault{Place: "store", Remedy: "compact"}, &list); err != nil {
			return err
		}
	}

	built, err := builder.Rebuild(a.state.Lazy().View, i, a.Matcher, a.state.Key)
	if err != nil && len(a.findings) > findingCount {
		a.audit.Notes = append(a.audit.Notes, fmt.Sprintf("without its lists, the pages of segment %v were not checked", segment.Salt))
		return nil
	} else if err != nil {
		if failed, ok := errors.AsType[*objectstore.MissingError](err); ok {
			object = &failed.Object
		}
		return a.recordFault(err, Fault{Place: "store", Remedy: remedyCompact}, object)
	}
	a.audit.Pages += segment.Pages()
	for _, peer := range a.Ledger.Peers() {
		err := a.checkPages(ctx, built, peer, object)
		if note := fmt.Sprintf("peer %s could not be reached, so its pages were not checked", a.Ledger.PeerName(peer)); errors.Is(err, ledger.ErrUnavailable) {
			if !slices.Contains(a.audit.Notes, note) {
				a.audit.Notes = append(a.audit.Notes, note)
			}
		} else if err := a.recordFault(err, Fault{Place: "ledger"}, object); err != nil {
			return err
		}
	}
	return nil
}

const pagesPerRead = 512

const remedyCompact = "compact, from a home whose local repository is intact; or else repair"

func (a *auditor) checkPages(ctx context.Context, built *builder.Segment, peer int, object *objectstore.Object) error {
	// A peer that lacks the pages may only be behind.
	if err := a.Ledger.WaitForPeer(ctx, peer, a.state.Head.Seq); err != nil {
		return err
	}
	for first := 0; first < built.Pages(); first += pagesPerRead {
		a.Report.Progress("checking the ledger", first, built.Pages())
		expected := built.MakePages(first, min(first+pagesPerRead, built.Pages()))
		actual, err := a.Ledger.FetchPeerPages(ctx, peer, built.Salt, first, len(expected))
		if err != nil {
			return err
		}
		actual = append(actual, make([][]byte, len(expected))...)
		for n := range expected {
			if slices.Equal(expected[n], actual[n]) {
				continue
			}
			problem := "was altered"
			if len(actual[n]) == 0 {
				problem = "is missing"
			}
			a.findings = append(a.findings, finding{Fault{
				Place: "ledger", Problem: fmt.Sprintf("page %d of segment %v %s on peer %s", first+n, built.Salt, problem, a.Ledger.PeerName(peer)),
				Documents: append([]string{}, a.listNames(built.FindAffectedDocuments(first+n, expected[n], actual[n]))...), Remedy: "compact",
			}, object})
		}
	}
	return nil
}

func (a *auditor) checkDocuments(ctx context.Context) error {
	ids := slices.Collect(a.state.View.IDs())
	var done atomic.Int64
	return a.Store.ForEach(ctx, len(ids), func(ctx context.Context, i int) error {
		d := a.state.View.Document(ids[i])
		for _, o := range objectstore.ObjectsOf(&d) {
			err := a.Store.Fetch(ctx, a.state.Key, o, io.Discard)
			f := Fault{Place: "store", Documents: []string{d.Name}, Remedy: "copy " + o.Path() + " back from a backup, add the file again, or remove it"}
			if n := slices.IndexFunc(d.Earlier, func(v document.Version) bool { return v.Content.ID == o.ID }); n >= 0 {
				f.Remedy = fmt.Sprintf("copy %s back from a backup, or erase version %d of the document", o.Path(), n+1)
			}
			if err := a.recordFault(err, f, &o); err != nil {
				return err
			}
		}
		a.Report.Progress("checking the store", int(done.Add(1)), len(ids))
		return nil
	})
}

// finishAudit drops the findings that other members' updates explain, and counts
// what interrupted ones have left.
func (a *auditor) finishAudit(ctx context.Context) error {
	listing, err := a.Store.List(ctx)
	if err != nil {
		return err
	}
	latest := a.state
	_, _ = a.Snapshots.AwaitReplacement(ctx, func() (bool, error) {
		latest, err = a.Snapshots.Refresh(ctx, 0)
		a.findings = slices.DeleteFunc(a.findings, func(f finding) bool { return err == nil && f.object != nil && !latest.HasObject(*f.object) })
		return len(a.findings) == 0, err
	})
	if err != nil {
		return err
	}
	for _, f := range a.findings {
		if !slices.ContainsFunc(a.audit.Faults, func(g Fault) bool { return f.object != nil && f.object.Document == "" && g.Problem == f.Problem }) {
			a.audit.Faults = append(a.audit.Faults, f.Fault)
		}
	}
	return cmp.Or(a.checkStoreConsistency(ctx, latest, listing), a.countNoncurrentVersions(ctx), ctx.Err())
}

// countNoncurrentVersions notes what a bucket with versioning keeps of deleted objects.
func (a *auditor) countNoncurrentVersions(ctx context.Context) error {
	_, count, err := a.Store.ListDeletedObjects(ctx)
	if errors.Is(err, objectstore.ErrVersionsRemain) {
		a.audit.Notes = append(a.audit.Notes, "the bucket refuses to list its noncurrent versions, which may hold erased documents; that needs s3:ListBucketVersions")
		return nil
	} else if count > 0 {
		a.audit.Notes = append(a.audit.Notes, fmt.Sprintf("the bucket keeps noncurrent versions (%d) of deleted objects, which may hold erased documents; compact deletes them if the bucket allows", count))
	}
	return err
}

// checkStoreConsistency compares the store's heads with the ledger. It reports unused objects
// only if they agree.
func (a *auditor) checkStoreConsistency(ctx context.Context, state *snapshot.Snapshot, listing objectstore.Listing) error {
	copies, err := a.Snapshots.CheckStore(ctx, a.Store, state.Head)
	var orphans *orphan.Set
	if err == nil {
		orphans, err = a.Orphans.Classify(ctx, state, listing)
	}
	if err == nil {
		err = orphans.RequireNoDocuments()
	}
	if failed, ok := errors.AsType[*errkind.VerificationError](err); ok {
		a.audit.Faults = append(a.audit.Faults, Fault{Place: "ledger", Problem: failed.Reason, Documents: []string{}, Remedy: "repair, unless another ledger is the one in use"})
		return nil
	} else if err != nil {
		return err
	}
	if len(copies) == 0 || copies[len(copies)-1].Seq <= state.Head.Seq {
		needed := state.Ref()
		if state.Head.Change.Kind == wire.KindRecover {
			needed = state.Head.Signed.Base
		}
		found, err := a.Store.FindHead(ctx, copies, needed)
		if err != nil {
			return err
		}
		if found == nil {
			a.audit.Notes = append(a.audit.Notes, fmt.Sprintf("the store has no intact copy of head %d, which a recovery would start from; repair makes one", needed.Seq))
			return nil
		}
	}
	if count := orphans.DeletableCount(); count > 0 {
		a.audit.Notes = append(a.audit.Notes, fmt.Sprintf("the store holds unused objects (%d) of interrupted or running updates, or of a backup's earlier states; compact deletes them", count))
	}
	for o := range orphans.Unreadable.All() {
		a.audit.Notes = append(a.audit.Notes, fmt.Sprintf("no key of this home decrypts the object %s, which may be a document that has not arrived whole; compact leaves it", o.Path()))
	}
	return nil
}
