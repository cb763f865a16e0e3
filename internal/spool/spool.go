// Package spool holds a stream so that it can be read more than once, and never
// puts its plaintext on a disk.
package spool

import (
	"bytes"
	"fmt"
	"io"
	"os"

	"filippo.io/age"
)

// InMemory is the size up to which a stream stays off the disk.
const InMemory = 4 << 20

// A Spool is the bytes of a stream. A large one lies in a temporary file, sealed
// with a key that exists only in memory.
type Spool struct {
	io.ReaderAt
	Size     int64
	file     *os.File
	unlinked bool
}

// New reads r to its end.
func New(r io.Reader) (*Spool, error) {
	start, err := io.ReadAll(io.LimitReader(r, InMemory+1))
	if err != nil {
		return nil, err
	}
	if len(start) <= InMemory {
		return &Spool{ReaderAt: bytes.NewReader(start), Size: int64(len(start))}, nil
	}
	file, err := os.CreateTemp("", "verifuzzy-spool-")
	if err != nil {
		return nil, fmt.Errorf("spooling: %w", err)
	}
	// Windows cannot unlink an open file, so there it goes in Discard.
	s := &Spool{file: file, unlinked: os.Remove(file.Name()) == nil}
	if err := s.seal(io.MultiReader(bytes.NewReader(start), r)); err != nil {
		s.Discard()
		return nil, fmt.Errorf("spooling: %w", err)
	}
	return s, nil
}

func (s *Spool) seal(r io.Reader) error {
	key, err := age.GenerateHybridIdentity()
	if err != nil {
		return err
	}
	w, err := age.Encrypt(s.file, key.Recipient())
	if err != nil {
		return err
	}
	if _, err := io.Copy(w, r); err != nil {
		return err
	}
	if err := w.Close(); err != nil {
		return err
	}
	sealed, err := s.file.Seek(0, io.SeekCurrent)
	if err != nil {
		return err
	}
	s.ReaderAt, s.Size, err = age.DecryptReaderAt(s.file, sealed, key)
	return err
}

// Discard frees the file. Should that fail, what is left cannot be read.
func (s *Spool) Discard() {
	if s.file == nil {
		return
	}
	_ = s.file.Close()
	if !s.unlinked {
		_ = os.Remove(s.file.Name())
	}
}
