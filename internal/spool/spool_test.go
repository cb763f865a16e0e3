package spool

import (
	"bytes"
	"io"
	"os"
	"runtime"
	"strings"
	"testing"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestSpoolLeavesNoPlaintextOnDisk(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	t.Setenv("TMP", dir)
	content := strings.Repeat("confidential ", InMemory/10)
	s := must(New(strings.NewReader(content)))
	onDisk := must(io.ReadAll(io.NewSectionReader(s.file, 0, 1<<30)))
	if len(onDisk) < len(content) || bytes.Contains(onDisk, []byte("confidential")) {
		t.Errorf("the file has %d bytes for %d, or shows its plaintext", len(onDisk), len(content))
	}
	if got := must(io.ReadAll(io.NewSectionReader(s, 0, s.Size))); string(got) != content {
		t.Error("the spool changed the content")
	}
	if left := must(os.ReadDir(dir)); len(left) > 0 && runtime.GOOS != "windows" {
		t.Errorf("the open file has a name: %v", left)
	}
	s.Discard()
	if left := must(os.ReadDir(dir)); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}
