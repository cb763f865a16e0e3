package commit_test

import (
	"context"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway/internal/commit"
)

func TestPathLockWaitsOnlyForOverlappingPaths(t *testing.T) {
	canceled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, c := range []struct {
		held, requested string
		isBlocked       bool
	}{
		{"a", "a", true}, {"a", "b", false}, {"a", "ab", false}, {"a", "./x/../a", true},
		{"a/", "a/b/c", true}, {"a/b/c", "a", true}, {"a/b", "a/c", false}, {"a", "a.txt a-b", false},
		{"a", "a.txt a/b a0", true}, {"x y z", "b z/1", true}, {"caf\u00e9/1", "cafe\u0301", true},
	} {
		w := new(commit.Writer)
		lock, err := w.LockPaths(t.Context(), strings.Fields(c.held))
		if err != nil {
			t.Fatal(err)
		}
		if _, err := w.LockPaths(canceled, strings.Fields(c.requested)); (err != nil) != c.isBlocked {
			t.Errorf("locking %q while %q is held: %v", c.requested, c.held, err)
		}
		lock.Unlock()
		if _, err := w.LockPaths(canceled, strings.Fields(c.held)); err != nil {
			t.Errorf("%q is still held: %v", c.held, err)
		}
	}
}
