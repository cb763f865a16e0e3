//go:build !linux

package store

import (
	"errors"
	"os"
)

func startWriteback(*os.File) {}

func openDirectly(string, int) *os.File { return nil }

// Only Linux can flush a volume, and say whether that worked.
type volume struct{}

func openVolume(string) *volume { return nil }

func (*volume) create(string) *os.File { return nil }

func (*volume) holds(*os.File) bool { return false }

func (*volume) flush() error { return errors.ErrUnsupported }
