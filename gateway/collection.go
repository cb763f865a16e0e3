package gateway

import (
	"context"
	"errors"

	"github.com/verifuzzy/verifuzzy/gateway/internal/commit"
	"github.com/verifuzzy/verifuzzy/gateway/internal/dirsync"
	"github.com/verifuzzy/verifuzzy/gateway/internal/edit"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ingest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/ledgerclient"
	"github.com/verifuzzy/verifuzzy/gateway/internal/localstate"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/admin"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/backup"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/check"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/compact"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/orphan"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/recovery"
	"github.com/verifuzzy/verifuzzy/gateway/internal/maintenance/rekey"
	"github.com/verifuzzy/verifuzzy/gateway/internal/migrate/v1"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/search"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// A Collection is a set of documents under one key.
type Collection struct {
	options     options
	home        *localstate.Home
	ledger      *ledgerclient.Client
	boundLedger *ledgerclient.BoundLedger
	objects     *objectstore.Store
	snapshots   *snapshot.Manager

	writer        *commit.Writer
	editor        *edit.Editor
	syncer        *dirsync.Syncer
	searcher      *search.Searcher
	checker       *check.Checker
	compactor     *compact.Compactor
	rekeyer       rekey.Rekeyer
	administrator *admin.Administrator
	copier        *backup.Copier
	repairer      *recovery.Repairer
	migrator      *v1.Migrator
}

// Open opens the collection whose home is the given directory. It does not call the
// ledger; the first method does.
func Open(_ context.Context, dir string, opts ...Option) (*Collection, error) {
	o := newOptions(opts)
	h, err := localstate.Open(dir, o.passphrase)
	if err != nil {
		return nil, err
	}
	return connect(h, o)
}

// Close releases the collection's connections and files. No other method may be running.
func (c *Collection) Close() error {
	c.snapshots.Close()
	return errors.Join(c.editor.Ingester.Extractor.Close(), c.ledger.Close())
}

// connect opens a home's store and ledger, and gives each package what it may touch.
func connect(h *localstate.Home, o options) (*Collection, error) {
	matcher, err := h.Settings.NewMatcher()
	if err != nil {
		return nil, err
	}
	c := &Collection{options: o, home: h}
	if c.objects, err = o.openObjectStore(h.Location.Store, h.Settings.Directory); err != nil {
		return nil, err
	}
	l, err := o.openLedger(h.Location)
	if err != nil {
		return nil, err
	}
	storeReader := &c.objects.Reader
	c.ledger = ledgerclient.New(h.Settings.Name, l, o.report)
	c.boundLedger = c.ledger.Bind(h.Keyring.Binding)
	c.snapshots = &snapshot.Manager{Ledger: c.ledger, Store: storeReader, Keyring: h.Keyring, Repository: h.Repository, MaxKeywords: h.Settings.MaxKeywords, Report: o.report}
	c.searcher = &search.Searcher{Snapshots: c.snapshots, Ledger: c.ledger, Store: storeReader, Matcher: matcher, IsEmbedded: h.Location.Fabric == ""}

	c.writer = &commit.Writer{
		Snapshots: c.snapshots, Ledger: c.ledger, Store: c.objects, Keyring: h.Keyring, Matcher: matcher, Report: o.report,
		LockHome: h.LockStore, RequireWritable: h.RequireWritable,
	}
	ingester := &ingest.Ingester{
		Store: &c.objects.Uploader, Extractor: o.newExtractor(h.Settings.Language), Matcher: matcher, MaxKeywords: h.Settings.MaxKeywords, Report: o.report,
	}
	c.editor = edit.NewEditor(c.writer, ingester)
	c.syncer = &dirsync.Syncer{Editor: c.editor, Home: h, Report: o.report}

	orphans := orphan.Classifier{Snapshots: c.snapshots, Ledger: c.ledger, Store: storeReader, Keyring: h.Keyring, ReadMigratedManifest: v1.ReadManifest}
	c.checker = &check.Checker{Snapshots: c.snapshots, Orphans: orphans, Ledger: c.ledger, Store: storeReader, Matcher: matcher, Report: o.report}
	c.compactor = &compact.Compactor{
		Snapshots: c.snapshots, Orphans: orphans, Writer: c.writer, Ledger: c.ledger, Store: c.objects, Ingester: ingester,
		Repository: h.Repository, Keyring: h.Keyring, Report: o.report,
	}
	c.rekeyer = rekey.Rekeyer{Compactor: c.compactor}
	c.administrator = &admin.Administrator{Snapshots: c.snapshots, Writer: c.writer, Ledger: c.ledger, Store: storeReader, Keyring: h.Keyring}
	c.migrator = &v1.Migrator{Compactor: c.compactor, Matcher: matcher}
	c.copier = &backup.Copier{Snapshots: c.snapshots, Ledger: c.ledger, Store: storeReader, Report: o.report, Migrator: c.migrator}
	c.repairer = &recovery.Repairer{
		Snapshots: c.snapshots, Orphans: orphans, Writer: c.writer, Ledger: c.ledger, Store: &c.objects.Uploader, Ingester: ingester,
		Keyring: h.Keyring, Report: o.report, Migrator: c.migrator,
	}
	return c, nil
}

// refresh returns the ledger's state now.
func (c *Collection) refresh(ctx context.Context) (*snapshot.Snapshot, error) {
	snap, err := c.snapshots.Refresh(ctx, 0)
	return snap, public(err)
}

// convert applies f to each item of a list. The result is never nil.
func convert[From, To any](list []From, f func(From) To) []To {
	converted := make([]To, len(list))
	for i, item := range list {
		converted[i] = f(item)
	}
	return converted
}
