// Package gatewaytest is the harness of the tests that need a whole collection. They
// import it with a dot. Its functions fail the test on an error, unless they return it.
package gatewaytest

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"log"
	"maps"
	"reflect"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"filippo.io/age"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/internal/fabrictest"
	"github.com/verifuzzy/verifuzzy/internal/passphrase"
)

// Network is the test package's Fabric network, which starts on first use.
var Network = fabrictest.Shared{Users: 6}

// AgeIdentity decrypts the keys that tests export.
var AgeIdentity = Must(age.GenerateX25519Identity()) //nolint:staticcheck // members' existing age keys are X25519

// RunTests is the body of TestMain.
func RunTests(m *testing.M) {
	debug.SetGCPercent(400) // the tests allocate much and retain little
	passphrase.WorkFactor = 4
	if !fabrictest.Available() {
		_ = flag.Set("test.parallel", "8") // a default only; most tests spend some time waiting for a lease or the ledger file
	}
	m.Run()
	if err := Network.Close(); err != nil {
		log.Fatal(err)
	}
}

// A Backend returns the ledger location of the member with the given index.
type Backend func(t *testing.T, member int) gateway.Location

// Embedded is the Backend of the embedded ledger.
func Embedded(_ *testing.T, member int) gateway.Location {
	return gateway.Location{Identity: string(rune('a' + member))}
}

// Fabric is the Backend of Network. Odd members belong to the second organisation.
func Fabric(t *testing.T, member int) gateway.Location {
	return gateway.Location{Fabric: Network.Get(t).Profile(1+member%2, 1+member/2)}
}

// RunInParallel calls t.Parallel in a test that uses Network, unless that would overload it.
func RunInParallel(t *testing.T) {
	if fabrictest.Available() {
		Network.Parallel(t)
	} else {
		t.Parallel()
	}
}

// RunOnEachLedger calls RunInParallel, and runs test on each Backend.
func RunOnEachLedger(t *testing.T, test func(*testing.T, Backend)) {
	RunInParallel(t)
	t.Run("embedded", func(t *testing.T) { test(t, Embedded) })
	t.Run("fabric", func(t *testing.T) { test(t, Fabric) })
}

// Must returns value, and panics if err is not nil.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// GetComponent returns the collection's internal component of type T, such as *commit.Writer.
func GetComponent[T any](c *gateway.Collection) T {
	for queue := []reflect.Value{reflect.ValueOf(c).Elem()}; len(queue) > 0; queue = queue[1:] {
		for _, field := range queue[0].Fields() {
			if field.Type() == reflect.TypeFor[T]() {
				return *(*T)(field.Addr().UnsafePointer())
			}
			if field = reflect.Indirect(field); field.Kind() == reflect.Struct && strings.Contains(field.Type().PkgPath(), "/gateway") && len(queue) < 1000 {
				queue = append(queue, field)
			}
		}
	}
	panic(fmt.Sprintf("the collection has no component of type %v", reflect.TypeFor[T]()))
}

// A Member is an open collection, which is closed when the test ends.
type Member struct {
	*gateway.Collection
	T           *testing.T
	Ctx         context.Context
	Home        string
	Backend     Backend
	Interceptor *LedgerInterceptor
}

// Connect returns a Member for the collection that open returns, given opts and the interceptor.
func Connect(t *testing.T, backend Backend, home string, open func(...gateway.Option) (*gateway.Collection, error), opts ...gateway.Option) *Member {
	t.Helper()
	m := &Member{T: t, Ctx: t.Context(), Home: home, Backend: backend, Interceptor: new(LedgerInterceptor)}
	var err error
	m.Collection, err = open(append(opts, gateway.WrapLedger(m.Interceptor.Wrap))...)
	m.NoError(err)
	t.Cleanup(func() { _ = m.Close() })
	return m
}

// CreateCollection creates a collection in a temporary home, and returns member 0.
func CreateCollection(t *testing.T, backend Backend, settings gateway.Settings, opts ...gateway.Option) *Member {
	t.Helper()
	home, location := t.TempDir(), backend(t, 0)
	location.Store = settings.Store
	settings.Location = location
	return Connect(t, backend, home, func(opts ...gateway.Option) (*gateway.Collection, error) {
		return gateway.Create(t.Context(), home, settings, opts...)
	}, opts...)
}

// OpenHome opens an existing home.
func OpenHome(t *testing.T, backend Backend, home string, opts ...gateway.Option) *Member {
	t.Helper()
	return Connect(t, backend, home, func(opts ...gateway.Option) (*gateway.Collection, error) {
		return gateway.Open(t.Context(), home, opts...)
	}, opts...)
}

// OpenAgain opens the member's home as another process would.
func (m *Member) OpenAgain(opts ...gateway.Option) *Member {
	m.T.Helper()
	return OpenHome(m.T, m.Backend, m.Home, opts...)
}

// Reopen closes the member, and opens its home again.
func (m *Member) Reopen(opts ...gateway.Option) *Member {
	m.T.Helper()
	m.NoError(m.Close())
	return m.OpenAgain(opts...)
}

// NoError ends the test if err is not nil.
func (m *Member) NoError(err error) {
	m.T.Helper()
	if err != nil {
		m.T.Fatal(err)
	}
}

// Texts maps document names to contents.
type Texts = map[string]string

// MakeFiles returns docs as files, sorted by name.
func MakeFiles(docs Texts) (files []gateway.File) {
	for _, name := range slices.Sorted(maps.Keys(docs)) {
		files = append(files, gateway.File{Name: name, Content: strings.NewReader(docs[name]), Size: int64(len(docs[name]))})
	}
	return files
}

func (m *Member) TryAdd(docs Texts) error {
	_, err := m.Add(m.Ctx, MakeFiles(docs)...)
	return err
}

func (m *Member) MustAdd(docs Texts) []gateway.Report {
	m.T.Helper()
	reports, err := m.Add(m.Ctx, MakeFiles(docs)...)
	m.NoError(err)
	return reports
}

func (m *Member) MustSearch(query string, options gateway.SearchOptions) *gateway.Results {
	m.T.Helper()
	results, err := m.Search(m.Ctx, query, options)
	m.NoError(err)
	return results
}

func (m *Member) MustGetStatus() *gateway.Status { return Must(m.Status(m.Ctx)) }

// MustExportKey returns the member's key, encrypted to AgeIdentity.
func (m *Member) MustExportKey() []byte {
	var key bytes.Buffer
	m.NoError(m.ExportKey(m.Ctx, &key, AgeIdentity.Recipient()))
	return key.Bytes()
}

// TryJoin joins with key in home, as the member with the given index.
func (m *Member) TryJoin(home string, key []byte, index int, opts ...gateway.Option) (*gateway.Collection, error) {
	settings := gateway.JoinSettings{Location: m.Backend(m.T, index), Identities: []age.Identity{AgeIdentity}}
	return gateway.Join(m.Ctx, home, bytes.NewReader(key), settings, opts...)
}

func (m *Member) JoinWithKey(home string, key []byte, index int) *Member {
	m.T.Helper()
	return Connect(m.T, m.Backend, home, func(opts ...gateway.Option) (*gateway.Collection, error) { return m.TryJoin(home, key, index, opts...) })
}

// JoinAs joins in a new home, as the member with the given index.
func (m *Member) JoinAs(index int) *Member {
	m.T.Helper()
	return m.JoinWithKey(m.T.TempDir(), m.MustExportKey(), index)
}

// GetIdentity returns the ledger identity of the member with the given index.
func (m *Member) GetIdentity(index int) string {
	if location := m.Backend(m.T, index); location.Fabric == "" {
		return "local/" + location.Identity
	}
	return fmt.Sprintf("Org%dMSP/User%d@org%[1]d.example.com", 1+index%2, 1+index/2)
}

// InviteMember grants role to the member with the given index, who then joins.
func (m *Member) InviteMember(index int, role gateway.Role) *Member {
	m.T.Helper()
	m.NoError(m.Grant(m.Ctx, m.GetIdentity(index), role))
	return m.JoinAs(index)
}
