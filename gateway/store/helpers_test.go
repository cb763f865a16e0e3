package store

import (
	"bytes"
	"crypto/rand"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func mustOpen(t testing.TB, location string) Store {
	t.Helper()
	s, err := Open(location)
	must(t, err)
	return s
}

func randomBytes(n int) []byte {
	data := make([]byte, n)
	_, _ = rand.Read(data) // never fails
	return data
}

func put(t testing.TB, s Store, name string, data []byte) {
	t.Helper()
	must(t, s.Put(t.Context(), name, bytes.NewReader(data), int64(len(data))))
}

// stream hides everything but Read, as a cipher's output does.
func stream(data []byte) io.Reader { return struct{ io.Reader }{bytes.NewReader(data)} }

func get(t testing.TB, s Store, name string) ([]byte, error) {
	r, err := s.Get(t.Context(), name)
	if err != nil {
		return nil, err
	}
	defer release(r)
	return io.ReadAll(r)
}

func wantObject(t testing.TB, s Store, name string, want []byte) {
	t.Helper()
	got, err := get(t, s, name)
	must(t, err)
	if !bytes.Equal(got, want) {
		t.Fatalf("%s: got %d bytes that differ from the %d put", name, len(got), len(want))
	}
}

func wantList(t testing.TB, s Store, dir string, want ...string) {
	t.Helper()
	got, err := s.List(t.Context(), dir)
	must(t, err)
	slices.Sort(got)
	slices.Sort(want)
	if !slices.Equal(got, want) {
		t.Fatalf("List(%q) has %d names, want %d:\n%.500s", dir, len(got), len(want), strings.Join(got, " "))
	}
}

func wantIs(t testing.TB, err, target error) {
	t.Helper()
	if !errors.Is(err, target) {
		t.Fatalf("got error %v, want %v", err, target)
	}
}

// wantFailure wants an error that mentions text and is not ErrNotFound.
func wantFailure(t testing.TB, err error, text string) {
	t.Helper()
	if err == nil || errors.Is(err, ErrNotFound) || !strings.Contains(err.Error(), text) {
		t.Fatalf("got error %v, want one with %q that is not ErrNotFound", err, text)
	}
}

// errorOf drops the result of a call.
func errorOf[T any](_ T, err error) error { return err }
