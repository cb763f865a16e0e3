package gateway

import (
	"github.com/verifuzzy/verifuzzy/gateway/internal/config"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/report"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
	"github.com/verifuzzy/verifuzzy/gateway/ledger/embedded"
	"github.com/verifuzzy/verifuzzy/gateway/ledger/fabric"
	"github.com/verifuzzy/verifuzzy/gateway/store"
)

// An Option changes how this process uses a collection. None is stored.
type Option func(*options)

type options struct {
	passphrase func() (string, error)
	pin        func() (string, error)
	report     report.Reporter
	noOCR      bool
	wrapLedger func(ledger.Ledger) ledger.Ledger
	wrapStore  func(store.Store) store.Store
}

// Progress says how far one stage of a long operation is.
type Progress struct {
	Stage       string
	Done, Total int
}

// WithPassphrase supplies the key file's passphrase. It is asked only if there is one.
func WithPassphrase(ask func() (string, error)) Option {
	return func(o *options) { o.passphrase = ask }
}

// WithPIN supplies the PIN of a PKCS#11 token. It is asked only if neither
// VERIFUZZY_PKCS11_PIN nor the Fabric profile gives one.
func WithPIN(ask func() (string, error)) Option {
	return func(o *options) { o.pin = ask }
}

// WithNotices reports trouble that did not stop an operation, such as a rebuilt
// local repository. report may be called from several goroutines.
func WithNotices(report func(message string)) Option {
	return func(o *options) { o.report.OnNotice = report }
}

// WithProgress reports on long operations. report may be called from several goroutines.
func WithProgress(report func(Progress)) Option {
	return func(o *options) {
		if o.report.OnProgress = nil; report != nil {
			o.report.OnProgress = func(stage string, done, total int) { report(Progress{stage, done, total}) }
		}
	}
}

// WithOCR says whether images and scanned pages are read by the tesseract command,
// if that is installed. They are by default.
func WithOCR(on bool) Option {
	return func(o *options) { o.noOCR = !on }
}

// WrapLedger puts a layer around the ledger, to trace, time or test its calls. Of
// several, the last is used.
func WrapLedger(wrap func(ledger.Ledger) ledger.Ledger) Option {
	return func(o *options) { o.wrapLedger = wrap }
}

// WrapStore puts a layer around the store, to trace, time or test its calls; also
// around a backup's. Of several, the last is used.
func WrapStore(wrap func(store.Store) store.Store) Option {
	return func(o *options) { o.wrapStore = wrap }
}

func newOptions(list []Option) (o options) {
	for _, apply := range list {
		apply(&o)
	}
	return o
}

func (o options) newExtractor(language string) *extract.Extractor {
	e := extract.New(language)
	e.SetOCR(!o.noOCR)
	e.SetProgress(o.report.OnProgress)
	return e
}

func (o options) openObjectStore(location, folder string) (*objectstore.Store, error) {
	s, err := store.Open(location)
	if err != nil {
		return nil, err
	}
	if o.wrapStore != nil {
		s = o.wrapStore(s)
	}
	objects := objectstore.New(s, location, folder)
	objects.Report = o.report
	return objects, nil
}

func (o options) openLedger(at config.Location) (l ledger.Ledger, err error) {
	if at.Fabric != "" {
		l, err = fabric.OpenWith(at.Fabric, fabric.Options{
			Wallet: at.Wallet, Channel: at.Channel, Chaincode: at.Chaincode, Peers: at.PeerProfiles(),
			PKCS11: at.PKCS11, PIN: o.pin, Notice: o.report.OnNotice,
		})
	} else {
		l, err = embedded.Open(at.Ledger, at.Identity)
	}
	if err == nil && o.wrapLedger != nil {
		l = o.wrapLedger(l)
	}
	return l, err
}
