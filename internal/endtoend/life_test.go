package endtoend

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/internal/fabrictest"
)

// stagedAbove is the size of the largest index that one transaction carries.
const stagedAbove = 512 * wire.PageSize

// A life is one collection and its members. The writer is of the last organisation.
type life struct {
	*testing.T
	network               *fabrictest.Network
	newClient             func(*testing.T) client
	store                 string
	docs                  texts
	owner, writer, reader member
}

func newLife(t *testing.T, n *fabrictest.Network, newClient func(*testing.T) client) *life {
	l := &life{T: t, network: n, newClient: newClient, store: t.TempDir(), docs: texts{}}
	l.owner, l.writer, l.reader = l.newMember(), l.newMember(), l.newMember()
	l.owner.ok(l.owner.create(gateway.Location{Fabric: n.Profile(1, 1), Store: l.store}))
	return l
}

func live(t *testing.T, n *fabrictest.Network, newClient func(*testing.T) client) {
	l := newLife(t, n, newClient)
	l.addAndSearch()
	l.record()
	l.invite()
	l.writeAtOnce()
	l.addLarge()
	l.removeAndCompact()
	l.rekey()
	l.loseTheStore()
	l.moveToFabric()
}

func (l *life) newMember() member { return member{l.newClient(l.T), l.T} }

func identity(org, user int) string {
	return fmt.Sprintf("Org%[1]dMSP/User%[2]d@org%[1]d.example.com", org, user)
}

func (l *life) add(by member, docs texts) {
	l.Helper()
	by.ok(by.add(docs))
	maps.Copy(l.docs, docs)
}

func (l *life) addAndSearch() {
	l.add(l.owner, texts{"a.txt": "A secure protocol.", "b.txt": "A secure zeppelin.", "c.txt": "Marzipan."})
	l.owner.finds("secrue", "a.txt", "b.txt")
	l.owner.finds("secure -zeppelin", "a.txt")
	l.owner.finds("xylophone")
	if peers := l.owner.summary().Peers; len(peers) != l.network.Orgs() {
		l.Errorf("the peers are %q", peers)
	}
}

func (l *life) record() {
	verdict := l.owner.findsBy(gateway.SearchOptions{Record: true}, "protocl", "a.txt")
	log, err := l.owner.log()
	if must(l.T, err); len(log.Receipts) != 1 || log.Receipts[0].Transaction != verdict.Receipt || log.Receipts[0].Results != 1 {
		l.Errorf("the log has %+v for the receipt %q", log.Receipts, verdict.Receipt)
	}
}

// settle has every peer reach the owner's last transaction, which only the owner's
// own peer is known to have. A member's peer would otherwise judge by an old role.
func (l *life) settle() {
	l.Helper()
	l.network.Settle(l.T)
}

func (l *life) invite() {
	last, key := l.network.Orgs(), l.owner.key()
	l.writer.isDenied(l.writer.join(key, l.network.Profile(last, 1)))
	l.owner.ok(l.owner.grant(identity(last, 1), gateway.Writer))
	l.owner.ok(l.owner.grant(identity(2, 2), gateway.Reader))
	l.settle()
	l.writer.ok(l.writer.join(key, l.network.Profile(last, 1)))
	l.reader.ok(l.reader.join(key, l.network.Profile(2, 2)))

	l.reader.finds("zepelin", "b.txt")
	l.reader.isDenied(l.reader.add(texts{"d.txt": "Not allowed."}))
	l.writer.isDenied(l.writer.grant(identity(2, 2), gateway.Owner))
	want := map[string]gateway.Role{identity(1, 1): gateway.Owner, identity(last, 1): gateway.Writer, identity(2, 2): gateway.Reader}
	if got := l.reader.summary().Members; !maps.Equal(got, want) {
		l.Errorf("the members are %v, want %v", got, want)
	}
}

// writeAtOnce has two organisations' updates collide.
func (l *life) writeAtOnce() {
	var both sync.WaitGroup
	for name, m := range map[string]member{"owner.txt": l.owner, "writer.txt": l.writer} {
		l.docs[name] = "A simultaneous update."
		both.Go(func() {
			if err := m.add(texts{name: "A simultaneous update."}); err != nil {
				l.Error(err)
			}
		})
	}
	both.Wait()
	l.settle()
	l.reader.finds("simultaneous", "owner.txt", "writer.txt")
}

func (l *life) addLarge() {
	var numbers strings.Builder
	for i := range 40_000 {
		fmt.Fprintln(&numbers, 100_000+i)
	}
	before := l.writer.summary().IndexBytes
	l.add(l.writer, texts{"numbers.txt": numbers.String()})
	if grown := l.writer.summary().IndexBytes - before; grown <= stagedAbove {
		l.Errorf("the index grew by %d bytes, which are not staged", grown)
	}
	l.settle()
	l.owner.finds("100000 139999", "numbers.txt")
	l.reader.holds(l.docs)
}

func (l *life) removeAndCompact() {
	for _, name := range []string{"b.txt", "numbers.txt"} {
		l.writer.ok(l.writer.remove(name))
		delete(l.docs, name)
	}
	l.writer.finds("secure", "a.txt")
	l.writer.ok(l.writer.compact())
	l.settle()
	if s := l.owner.summary(); s.Segments != 1 || s.Deleted != 0 || s.IndexBytes > stagedAbove/10 {
		l.Errorf("after compacting: %+v", s)
	}
	l.owner.finds("secure", "a.txt")
	l.owner.holds(l.docs)
}

func (l *life) rekey() {
	l.owner.ok(l.owner.revoke(identity(2, 2)))
	l.owner.ok(l.owner.rekey())
	l.settle()
	_, err := l.reader.search("secure", gateway.SearchOptions{})
	l.reader.isDenied(err)
	if _, err := l.writer.search("secure", gateway.SearchOptions{}); err == nil || !strings.Contains(err.Error(), "key") {
		l.Errorf("a search with the old key: %v", err)
	}
	l.writer.ok(l.writer.join(l.owner.key(), l.network.Profile(l.network.Orgs(), 1)))
	l.add(l.writer, texts{"e.txt": "Secure again."})
	l.settle()
	l.owner.finds("secure", "a.txt", "e.txt")
	l.owner.holds(l.docs)
}

// loseTheStore goes back to a backup that is older than the ledger.
func (l *life) loseTheStore() {
	backup, key := l.TempDir(), l.owner.key()
	l.owner.ok(l.owner.backup(backup))
	l.owner.ok(l.owner.add(texts{"lost.txt": "Secure, but not backed up."}))
	must(l.T, os.RemoveAll(l.store))

	m, where := l.newMember(), gateway.Location{Fabric: l.network.Profile(1, 1), Store: backup}
	if err := m.recoverFrom(key, where, false); err == nil || !strings.Contains(strings.ToLower(err.Error()), "replace") {
		l.Fatalf("recovering over a newer ledger: %v", err)
	}
	m.ok(m.recoverFrom(key, where, true))
	l.add(m, texts{"f.txt": "Secure at last."})
	m.finds("secure", "a.txt", "e.txt", "f.txt")
	m.holds(l.docs)
}

// moveToFabric recovers a collection of which the channel knows nothing.
func (l *life) moveToFabric() {
	embedded, moved, store := l.newMember(), l.newMember(), l.TempDir()
	embedded.ok(embedded.create(gateway.Location{Store: store}))
	embedded.ok(embedded.add(l.docs))
	moved.ok(moved.recoverFrom(embedded.key(), gateway.Location{Fabric: l.network.Profile(2, 1), Store: store}, false))
	moved.finds("marzipan", "c.txt")
	moved.holds(l.docs)
}

// spareNodes are those without which the network still commits.
func spareNodes(n *fabrictest.Network) (nodes []string) {
	if n.Has(fabrictest.ThreeOrgs) {
		nodes = append(nodes, "peer2", "peer1")
	}
	if n.Has(fabrictest.BFT) {
		nodes = append(nodes, "orderer3", "orderer")
	}
	return nodes
}

func liveWithout(t *testing.T, n *fabrictest.Network, node string, newClient func(*testing.T) client) {
	l := newLife(t, n, newClient)
	l.add(l.owner, texts{"before.txt": "An outage."})
	must(t, n.StopNode(node))
	restart := sync.OnceFunc(func() { must(t, n.StartNode(node)) })
	defer restart()
	l.add(l.owner, texts{"during.txt": "An outage."})
	l.owner.finds("outage", slices.Sorted(maps.Keys(l.docs))...)
	restart()
	l.owner.holds(l.docs)
}
