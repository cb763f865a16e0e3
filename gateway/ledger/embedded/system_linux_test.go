package embedded

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// limitAddressSpace leaves the process so many more bytes to map, until the test ends.
func limitAddressSpace(t *testing.T, spare uint64) error {
	var old syscall.Rlimit
	var pages uint64
	statm, err := os.ReadFile("/proc/self/statm")
	_, scanErr := fmt.Sscan(string(statm), &pages)
	if err := errors.Join(err, scanErr, syscall.Getrlimit(syscall.RLIMIT_AS, &old)); err != nil {
		return err
	}
	t.Cleanup(func() { _ = syscall.Setrlimit(syscall.RLIMIT_AS, &old) })
	return syscall.Setrlimit(syscall.RLIMIT_AS, &syscall.Rlimit{Cur: min(old.Cur, pages*uint64(os.Getpagesize())+spare), Max: old.Max})
}

func TestSystemFailureIsNotTampering(t *testing.T) {
	for name, c := range map[string]struct {
		want  syscall.Errno
		cause func(t *testing.T, path string) error
	}{
		"map": {syscall.ENOMEM, func(t *testing.T, path string) error {
			return errors.Join(os.Truncate(path, 64<<30), limitAddressSpace(t, 16<<30)) // the file stays sparse
		}},
		"lock": {syscall.EISDIR, func(_ *testing.T, path string) error {
			return errors.Join(os.Remove(path+".queue"), os.Mkdir(path+".queue", 0o700))
		}},
		"open": {syscall.EISDIR, func(_ *testing.T, path string) error {
			return errors.Join(os.Remove(path), os.Mkdir(path, 0o700))
		}},
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "ledger.db")
			if err := errors.Join(newFile(path).create(t.Context()), c.cause(t, path)); err != nil {
				t.Fatal(err)
			}
			l, err := Open(path, "a")
			if err != nil {
				t.Fatal(err)
			}
			t.Cleanup(func() { _ = l.Close() })
			_, err = l.Evaluate(t.Context(), 0, ledger.Call{Function: wire.FnPing})
			if !errors.Is(err, c.want) || errkind.IsVerification(errkind.Classify(err, "")) || strings.Contains(err.Error(), "damaged") {
				t.Errorf("got %v, want a plain %v", err, c.want)
			}
		})
	}
}
