package endtoend

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"filippo.io/age"

	"github.com/verifuzzy/verifuzzy/gateway"
)

type texts = map[string]string

// A client is one home, worked by the command or by the Go API.
type client interface {
	create(where gateway.Location) error
	join(key sealedKey, profile string) error
	recoverFrom(key sealedKey, where gateway.Location, replace bool) error
	exportKey(to *age.X25519Recipient, file string) error

	add(docs texts) error
	remove(name string) error
	grant(identity string, role gateway.Role) error
	revoke(identity string) error
	compact() error
	rekey() error
	backup(dir string) error

	search(query string, options gateway.SearchOptions) (*gateway.Results, error)
	contents() (texts, error)
	status() (*gateway.Status, error)
	log() (*gateway.Log, error)
	check() (*gateway.Audit, error)

	// isDenial reports whether the ledger refused this member.
	isDenial(err error) bool
}

// A sealedKey is the files of an exported key, and of the identity that opens it.
type sealedKey struct{ file, identity string }

// A member is a client whose helpers fail the test.
type member struct {
	client
	t *testing.T
}

func (m member) ok(err error) {
	m.t.Helper()
	must(m.t, err)
}

func (m member) isDenied(err error) {
	m.t.Helper()
	if err == nil || !m.isDenial(err) {
		m.t.Fatalf("got %v, want a denial", err)
	}
}

func (m member) key() sealedKey {
	m.t.Helper()
	identity, err := age.GenerateX25519Identity() //nolint:staticcheck // members' existing age keys are X25519
	m.ok(err)
	dir := m.t.TempDir()
	key := sealedKey{filepath.Join(dir, "key"), filepath.Join(dir, "identity")}
	m.ok(errors.Join(os.WriteFile(key.identity, []byte(identity.String()), 0o600), m.exportKey(identity.Recipient(), key.file)))
	return key
}

func (m member) summary() *gateway.Status {
	m.t.Helper()
	status, err := m.status()
	m.ok(err)
	return status
}

// findsBy checks what one search finds, and that two organisations had a part in it.
func (m member) findsBy(options gateway.SearchOptions, query string, want ...string) gateway.Verdict {
	m.t.Helper()
	results, err := m.search(query, options)
	m.ok(err)
	var got []string
	for _, hit := range results.Hits {
		got = append(got, hit.Name)
	}
	if slices.Sort(got); !slices.Equal(got, want) {
		m.t.Errorf("%s, with %+v, finds %q, want %q", query, options, got, want)
	}
	v := results.Verdict
	if !results.Verified || v.Private == (options.Token || options.Record) || v.Caveat != "" || !v.Independent {
		m.t.Errorf("%s, with %+v, has the verdict %+v", query, options, v)
	}
	return v
}

// finds searches by default, by token and privately.
func (m member) finds(query string, want ...string) {
	m.t.Helper()
	m.findsBy(gateway.SearchOptions{}, query, want...)
	m.findsBy(gateway.SearchOptions{Token: true}, query, want...)
	m.findsBy(gateway.SearchOptions{Private: true}, query, want...)
}

// holds checks every document, and audits every peer and the store.
func (m member) holds(want texts) {
	m.t.Helper()
	got, err := m.contents()
	if m.ok(err); !maps.Equal(got, want) {
		m.t.Fatalf("the collection holds %.40q, want %.40q", got, want)
	}
	audit, err := m.check()
	if m.ok(err); len(audit.Faults) > 0 || audit.Documents != len(want) {
		m.t.Fatalf("the audit of %d documents: %+v", len(want), audit)
	}
}
