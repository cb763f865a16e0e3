package keyring_test

import (
	"bytes"
	"encoding/base64"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"filippo.io/age"
	"filippo.io/age/armor"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
)

func exportKeyFor(m *Member, options gateway.ExportOptions) []byte {
	m.T.Helper()
	var key bytes.Buffer
	m.NoError(m.ExportKeyFor(m.Ctx, &key, options, AgeIdentity.Recipient()))
	return key.Bytes()
}

func decryptExport(export []byte) []byte {
	return Must(io.ReadAll(Must(age.Decrypt(armor.NewReader(bytes.NewReader(export)), AgeIdentity))))
}

func containsKey(file, key []byte) bool {
	return bytes.Contains(file, []byte(base64.StdEncoding.EncodeToString(key)))
}

// listDecryptable returns the objects in the store dir that key decrypts.
func listDecryptable(t *testing.T, key []byte, dir string) (opened []string) {
	for path := range HashFiles(t, dir) {
		name := filepath.ToSlash(Must(filepath.Rel(dir, path)))
		plain, _, err := (*keys.Key)(key).Decrypt(new(bytes.Buffer), name, bytes.NewReader(Must(os.ReadFile(path))))
		if err == nil {
			_, err = io.ReadAll(plain)
		}
		if err == nil {
			opened = append(opened, name)
		}
	}
	return opened
}

func TestBackupFromBeforeARekeyOpensWithTheKeyFile(t *testing.T) {
	t.Parallel()
	m, dir := CreateSampleCollection(t), t.TempDir()
	expected, retired := m.SnapshotContents(), m.ReadRawKeys().Key
	m.MustBackUp(dir, gateway.BackupOptions{})
	m.NoError(m.Rekey(m.Ctx))
	m.NoError(m.Rekey(m.Ctx))
	_, err := TryRecover(t, t.TempDir(), m.MustExportKey(), MakeRecoverSettings(dir))
	AssertErrorIs(t, err, gateway.ErrRekeyed)

	recovered := RecoverFromStore(t, m.ReadKeyFile(), dir).Reopen()
	recovered.AssertSnapshot(expected)
	if recovered.MustGetStatus().ReadOnly == "" {
		t.Error("the status does not say that the key is retired")
	}
	assertUnchanged := WatchFiles(t, dir)
	AssertErrorIs(t, recovered.TryAdd(Texts{"new": "word"}), gateway.ErrDenied)
	AssertErrorIs(t, recovered.ExportKey(m.Ctx, io.Discard, AgeIdentity.Recipient()), gateway.ErrDenied)
	assertUnchanged()

	recovered.NoError(recovered.Rekey(m.Ctx))
	recovered.AssertSnapshot(expected)
	recovered.MustAdd(Texts{"new": "word"})
	recovered.AssertNoFaults()
	if opened, status := listDecryptable(t, retired, dir), recovered.MustGetStatus(); len(opened) > 0 || status.ReadOnly != "" || status.RekeyUnfinished {
		t.Errorf("the retired key opens %q; status: %+v", opened, status)
	}
}

func TestExportContainsOnlyTheCurrentKey(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "word"})
	old := m.ReadRawKeys()
	m.NoError(m.Rekey(m.Ctx))
	export := decryptExport(m.MustExportKey())
	if !containsKey(export, m.ReadRawKeys().Key) || containsKey(export, old.Key) || containsKey(export, old.WriteKey) {
		t.Errorf("the export is %s", export)
	}
	if !containsKey(m.ReadKeyFile(), old.Key) {
		t.Error("the key file has lost the retired key")
	}
}

func TestJoinDropsNoKey(t *testing.T) {
	t.Parallel()
	owner := CreateCollection(t, Embedded, gateway.Settings{})
	owner.MustAdd(Texts{"a": "word"})
	writer, first, firstExport := owner.InviteMember(1, gateway.Writer), owner.ReadRawKeys().Key, owner.MustExportKey()
	owner.NoError(owner.Rekey(owner.Ctx))
	second := owner.ReadRawKeys().Key
	for n, m := range []*Member{owner, writer} {
		owner.JoinWithKey(m.Home, owner.MustExportKey(), n).AssertFinds("word", "a")
		_, err := owner.TryJoin(m.Home, firstExport, n)
		AssertErrorIs(t, err, gateway.ErrRekeyed)
		if !containsKey(m.ReadKeyFile(), first) || !bytes.Equal(m.ReadRawKeys().Key, second) {
			t.Errorf("member %d has the key file %s", n, m.ReadKeyFile())
		}
	}
	owner.JoinWithKey(owner.Home, exportKeyFor(owner, gateway.ExportOptions{Reader: true}), 0).MustAdd(Texts{"b": "the write key is still there"})
}

func TestReaderKey(t *testing.T) {
	RunOnEachLedger(t, func(t *testing.T, backend Backend) {
		owner := CreateCollection(t, backend, gateway.Settings{})
		owner.MustAdd(Texts{"a": "word"})
		// The role would allow anything, so only the key restricts this member.
		owner.NoError(owner.Grant(owner.Ctx, owner.GetIdentity(1), gateway.Owner))
		export := exportKeyFor(owner, gateway.ExportOptions{Reader: true})
		reader := owner.JoinWithKey(t.TempDir(), export, 1)
		for _, file := range [][]byte{decryptExport(export), decryptExport(reader.MustExportKey())} {
			if containsKey(file, owner.ReadRawKeys().WriteKey) {
				t.Error("an export contains the write key")
			}
		}
		reader.AssertContents(Texts{"a": "word"})
		reader.AssertFinds("wrod", "a")
		reader.AssertNoFaults()
		if backup := reader.MustBackUp(t.TempDir(), gateway.BackupOptions{}); backup.Documents != 1 || reader.MustGetStatus().ReadOnly == "" {
			t.Errorf("backup: %+v; status: %+v", backup, reader.MustGetStatus())
		}
		assertUnchanged := WatchFiles(t, owner.GetStoreDir())
		for _, err := range []error{
			reader.TryAdd(Texts{"a": "word changed"}), reader.Remove(reader.Ctx, "a"), reader.Compact(reader.Ctx), reader.Rekey(reader.Ctx), reader.Trash(reader.Ctx, "a"),
		} {
			AssertErrorIs(t, err, gateway.ErrDenied)
		}
		assertUnchanged()
		owner.JoinWithKey(reader.Home, owner.MustExportKey(), 1).MustAdd(Texts{"b": "word"})
		owner.AssertFinds("word", "a", "b")
	})
}

func TestRetiredKeyStaysRetiredAfterAFailedSweep(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "word"})
	dir, old, underOld := m.GetStoreDir(), m.ReadRawKeys(), m.MakeNextHead()
	m = m.Reopen(WithStoreHook(func(method, _ string) error {
		if method == "Delete" {
			return syscall.EIO
		}
		return nil
	}))
	AssertErrorIs(t, m.Rekey(m.Ctx), syscall.EIO)
	m = m.Reopen()
	if bytes.Equal(m.ReadRawKeys().Key, old.Key) || !m.MustGetStatus().RekeyUnfinished {
		t.Errorf("the old key is current, or the status hides the rekey: %+v", m.MustGetStatus())
	}
	left := len(listDecryptable(t, old.Key, dir))
	if m.MustAdd(Texts{"b": "word"}); left == 0 || len(listDecryptable(t, old.Key, dir)) > left {
		t.Errorf("the old key opened %d objects, and now opens %q", left, listDecryptable(t, old.Key, dir))
	}

	// A later head under the old key is refused, with the pin and without it.
	next := m.MakeNextHead()
	underOld.Seq, underOld.Prev = next.Seq, next.Prev
	old.SignHead(underOld)
	for range 2 {
		m.ServeHead(underOld, 0)
		AssertVerificationError(t, m.TryAdd(Texts{"c": "word"}), "retired key")
		m.RemoveFiles(filepath.Join(m.Home, "repository"))
		m = m.Reopen()
	}

	m.NoError(m.Rekey(m.Ctx))
	m.AssertContents(Texts{"a": "word", "b": "word"})
	if opened := listDecryptable(t, old.Key, dir); len(opened) > 0 || m.MustGetStatus().RekeyUnfinished {
		t.Errorf("the old key opens %q; status: %+v", opened, m.MustGetStatus())
	}
}

func TestStatusReportsARekeyThatNeverCommitted(t *testing.T) {
	t.Parallel()
	m := CreateSampleCollection(t)
	if err := (&FaultInjector{FailAt: 3}).Open(t, m.Home).Rekey(m.Ctx); err == nil {
		t.Fatal("the rekey was not interrupted")
	}
	if m = m.Reopen(); !m.MustGetStatus().RekeyUnfinished {
		t.Errorf("status: %+v", m.MustGetStatus())
	}
	if m.NoError(m.Rekey(m.Ctx)); m.MustGetStatus().RekeyUnfinished {
		t.Errorf("status: %+v", m.MustGetStatus())
	}
}

// A hookedFile calls before ahead of each read.
type hookedFile struct {
	io.ReaderAt
	before func()
}

func (f hookedFile) ReadAt(p []byte, offset int64) (int, error) {
	f.before()
	return f.ReaderAt.ReadAt(p, offset)
}

func TestAddInFlightStoresNothingUnderTheOldKey(t *testing.T) {
	t.Parallel()
	for _, whose := range []string{"the owner's home", "another home"} {
		t.Run(whose, func(t *testing.T) {
			owner := CreateCollection(t, Embedded, gateway.Settings{})
			owner.MustAdd(Texts{"a": "word"})
			dir, old, writer := owner.GetStoreDir(), owner.ReadRawKeys().Key, owner
			if whose == "another home" {
				writer = owner.InviteMember(1, gateway.Writer)
			}
			var rekeyed atomic.Bool
			var once sync.Once
			writer = writer.OpenAgain(WithStoreHook(func(method, name string) error {
				// Deleting what was stored under the old key would come too late.
				if method == "Delete" && rekeyed.Load() && strings.Contains(strings.Join(listDecryptable(t, old, dir), " "), name) {
					t.Errorf("%s was stored under the old key after the rekey", name)
				}
				return nil
			}))
			file := gateway.File{Name: "late", Size: 4, Content: hookedFile{strings.NewReader("word"), func() {
				once.Do(func() { rekeyed.Store(owner.Rekey(owner.Ctx) == nil) })
			}}}
			_, err := writer.Add(writer.Ctx, file)
			if opened := listDecryptable(t, old, dir); !rekeyed.Load() || len(opened) > 0 {
				t.Errorf("rekeyed: %v; the old key opens %q", rekeyed.Load(), opened)
			}
			if whose == "another home" {
				AssertErrorIs(t, err, gateway.ErrRekeyed)
				owner.AssertFinds("word", "a")
			} else {
				owner.NoError(err)
				owner.AssertFinds("word", "a", "late")
			}
		})
	}
}

func TestLargeUploadStopsAtARekey(t *testing.T) {
	t.Parallel()
	owner := CreateCollection(t, Embedded, gateway.Settings{})
	var storing atomic.Bool
	writer := owner.InviteMember(1, gateway.Writer).Reopen(WithStoreHook(func(method, name string) error {
		storing.CompareAndSwap(false, method == "Put" && strings.Contains(name, "/documents/"))
		return nil
	}))
	data := make([]byte, 9<<20)
	_, _ = rand.NewChaCha8([32]byte{1}).Read(data)
	content, reads := bytes.NewReader(data), 0
	_, err := writer.Add(writer.Ctx, gateway.File{Name: "large", Size: content.Size(), Content: hookedFile{content, func() {
		if !storing.Load() {
			return
		}
		if reads++; reads == 2 {
			if err := owner.Rekey(owner.Ctx); err != nil {
				t.Error(err)
			}
		}
	}}})
	if AssertErrorIs(t, err, gateway.ErrRekeyed); reads != 2 {
		t.Errorf("the file was read %d times for the store, and the rekey came at the second", reads)
	}
	if objects := owner.ListFiles("store", "documents"); len(objects) > 0 {
		t.Errorf("the store contains %q, expected no document", objects)
	}
}

func TestJoinWarnsUnlessAMemberIsNamed(t *testing.T) {
	t.Parallel()
	owner := CreateCollection(t, Embedded, gateway.Settings{})
	owner.NoError(owner.Grant(owner.Ctx, "local/b", gateway.Reader))
	for _, c := range []struct{ exportedFor, joinsAs, expected string }{{"", "", "local/a"}, {"b", "", "local/b"}, {"", "b", "local/b"}} {
		var notices NoticeRecorder
		export := exportKeyFor(owner, gateway.ExportOptions{Member: c.exportedFor})
		settings := gateway.JoinSettings{Location: gateway.Location{Identity: c.joinsAs}, Identities: []age.Identity{AgeIdentity}}
		m := Connect(t, Embedded, t.TempDir(), func(opts ...gateway.Option) (*gateway.Collection, error) {
			return gateway.Join(owner.Ctx, t.TempDir(), bytes.NewReader(export), settings, opts...)
		}, notices.Option())
		if got := m.MustGetStatus().Identity; got != c.expected || notices.Contains("acts as local/a") != (c.expected == "local/a") {
			t.Errorf("%+v: joined as %s, with the notices %q", c, got, notices.Messages)
		}
	}
}

func TestRekeyGivesANewWriteKey(t *testing.T) {
	t.Parallel()
	owner := CreateCollection(t, Embedded, gateway.Settings{})
	writer := owner.InviteMember(1, gateway.Writer)
	owner.NoError(owner.Rekey(owner.Ctx))
	head := writer.MakeNextHead()
	writer.ReadRawKeys().SignHead(head)
	if err := writer.CommitDirectly(wire.Update{Head: head}); wire.CodeOf(err) == "" {
		t.Errorf("the contract answered %v", err)
	}
}

func TestKeyFile(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "kept"})
	path := filepath.Join(m.Home, "key")
	backup := Must(os.ReadFile(path))
	_, err := gateway.Create(m.Ctx, m.Home, gateway.Settings{})
	AssertErrorIs(t, err, gateway.ErrExists)
	_, err = m.TryJoin(m.Home, CreateCollection(t, Embedded, gateway.Settings{}).MustExportKey(), 0)
	AssertErrorIs(t, err, gateway.ErrExists)
	_, err = gateway.Join(m.Ctx, t.TempDir(), bytes.NewReader(m.MustExportKey()), gateway.JoinSettings{})
	AssertErrorIs(t, err, gateway.ErrPassphrase)

	// A lost key is not replaced by a new collection, and its backup restores it.
	m.NoError(os.Remove(path))
	_, err = gateway.Create(m.Ctx, m.Home, gateway.Settings{})
	AssertErrorIs(t, err, gateway.ErrExists)
	m.NoError(Must(m.TryJoin(m.Home, backup, 0)).Close())

	m.NoError(m.SetPassphrase(m.Ctx, "right"))
	_, err = gateway.Open(m.Ctx, m.Home)
	AssertErrorIs(t, err, gateway.ErrPassphrase)
	_, err = gateway.Open(m.Ctx, m.Home, gateway.WithPassphrase(func() (string, error) { return "wrong", nil }))
	AssertErrorIs(t, err, gateway.ErrPassphrase)
	m.OpenAgain(gateway.WithPassphrase(func() (string, error) { return "right", nil })).AssertFinds("kept", "a")
}

func TestRecoverNeedsAPassphraseForAProtectedKey(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.NoError(m.SetPassphrase(m.Ctx, "secret"))
	home, export := t.TempDir(), m.MustExportKey()
	settings := gateway.RecoverSettings{JoinSettings: gateway.JoinSettings{Identities: []age.Identity{AgeIdentity}}}
	_, _, err := gateway.Recover(m.Ctx, home, bytes.NewReader(export), settings)
	AssertErrorIs(t, err, gateway.ErrPassphrase)

	recovered, _, err := gateway.Recover(m.Ctx, home, bytes.NewReader(export), settings, gateway.WithPassphrase(func() (string, error) { return "secret", nil }))
	m.NoError(err)
	m.NoError(recovered.Close())
	if key := string(Must(os.ReadFile(filepath.Join(home, "key")))); !strings.HasPrefix(key, "-----BEGIN AGE") {
		t.Error("the key file has no passphrase")
	}
}
