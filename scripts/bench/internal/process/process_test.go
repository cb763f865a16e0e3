package process

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
)

func TestRunMeasuresTheChildAlone(t *testing.T) {
	dir := t.TempDir()
	if output, err := exec.Command("go", "build", "-o", dir+"/", "../cmd/launch").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	script := "#!/bin/sh\ndd if=/dev/zero of=/dev/null count=1 bs=$1\necho done\nexit 3\n"
	if err := os.WriteFile(filepath.Join(dir, "hold"), []byte(script), 0o700); err != nil {
		t.Fatal(err)
	}
	ballast := bytes.Repeat([]byte{1}, 100e6)
	defer runtime.KeepAlive(ballast)
	for size, bounds := range map[string][2]int64{"1": {1, 30e6}, "50000000": {50e6, 80e6}} {
		usage, err := Programs(dir).Run(t.Context(), dir, "hold", size)
		if exit, ok := errors.AsType[*ExitError](err); !ok || exit.Status != 3 || string(usage.Stdout) != "done\n" {
			t.Fatalf("got %q, %v", usage.Stdout, err)
		}
		if usage.Peak < bounds[0] || usage.Peak > bounds[1] || usage.Time <= 0 {
			t.Errorf("holding %s bytes took %v and peaked at %d", size, usage.Time, usage.Peak)
		}
	}
}
