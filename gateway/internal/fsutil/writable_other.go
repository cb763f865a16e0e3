//go:build !unix

package fsutil

import (
	"errors"
	"os"
)

// probeWriteAccess opens a file for writing, or creates and removes one in a directory.
func probeWriteAccess(path string) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		probe, err := os.CreateTemp(path, "*"+TempSuffix)
		if err != nil {
			return err
		}
		return errors.Join(probe.Close(), os.Remove(probe.Name()))
	}
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return file.Close()
}
