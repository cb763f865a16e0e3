package embedded

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	bolt "go.etcd.io/bbolt"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

func TestFabricsRules(t *testing.T) {
	f := newFile(filepath.Join(t.TempDir(), "ledger.db"))
	t.Cleanup(func() { _ = f.close() })
	simulate := func(work func(*stub)) *stub {
		s := &stub{submitted: true, reads: map[string]version{}}
		err := f.view(t.Context(), true, func(state *bolt.Bucket) error {
			s.state = state
			work(s)
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
	writer := simulate(func(s *stub) {
		_ = s.PutState("k", []byte("v"))
		if value, _ := s.GetState("k"); value != nil {
			t.Error("a transaction sees its own write")
		}
	})
	reader := simulate(func(s *stub) {
		_, _ = s.GetState("k")
		_ = s.PutState("lost", []byte("v"))
	})
	scanner := simulate(func(s *stub) { _, _ = s.GetStateByRange("a", "z") })
	bystander := simulate(func(s *stub) { _, _ = s.GetState("other") })
	for i, s := range []*stub{writer, reader, scanner, bystander} {
		if err := f.update(t.Context(), s.commit); !errors.Is(err, []error{nil, ledger.ErrConflict, ledger.ErrConflict, nil}[i]) {
			t.Errorf("transaction %d: %v", i, err)
		}
	}
	simulate(func(s *stub) {
		if values, _ := s.GetMultipleStates("k", "lost"); string(values[0]) != "v" || values[1] != nil {
			t.Errorf("state: %q", values)
		}
	})
}

func TestUnusableFiles(t *testing.T) {
	dir := t.TempDir()
	db, err := bolt.Open(filepath.Join(dir, "newer"), 0o600, nil)
	if err != nil {
		t.Fatal(err)
	}
	err = db.Update(func(tx *bolt.Tx) error {
		_, err := tx.CreateBucket([]byte(bucketPrefix + "2"))
		return err
	})
	if err := errors.Join(err, db.Close(), os.WriteFile(filepath.Join(dir, "garbage"), make([]byte, 1<<16), 0o600)); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{"newer": "has format 2", "garbage": "is damaged", "absent": "cannot be reached"} {
		l, _ := Open(filepath.Join(dir, name), "a")
		if _, err := l.Evaluate(t.Context(), 0, ledger.Call{Function: wire.FnPing}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", name, err)
		}
		_ = l.Close()
	}
}
