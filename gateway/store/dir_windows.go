package store

import "os"

// Windows has no FIFOs among its files, and flushes only what is open for writing.
const (
	openNonblocking = 0
	openFolder      = os.O_RDONLY
	openForFlush    = os.O_WRONLY
)
