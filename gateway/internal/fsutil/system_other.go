//go:build !darwin && !windows

package fsutil

import "os"

func newHostSystem() System {
	return System{Fsync: (*os.File).Sync, Rename: os.Rename, Open: os.Open}
}
