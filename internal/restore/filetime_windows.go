package restore

import (
	"errors"
	"fmt"
	"os"
	"time"

	"golang.org/x/sys/windows"
)

// setModifiedTime sets the modification time of the file at path. Unlike os.Chtimes, it
// accepts a time that does not fit in 64 bits of nanoseconds.
func setModifiedTime(path string, t time.Time) error {
	const secondsFrom1601To1970 = 11644473600
	ticks := (t.Unix()+secondsFrom1601To1970)*1e7 + int64(t.Nanosecond()/100)
	if ticks <= 0 {
		return fmt.Errorf("modification time %v is before 1601", t)
	}
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	modified := windows.Filetime{LowDateTime: uint32(ticks), HighDateTime: uint32(ticks >> 32)}
	return errors.Join(windows.SetFileTime(windows.Handle(f.Fd()), nil, nil, &modified), f.Close())
}
