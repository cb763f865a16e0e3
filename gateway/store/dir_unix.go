//go:build unix

package store

import (
	"os"
	"syscall"
)

const (
	openNonblocking = syscall.O_NONBLOCK
	openFolder      = os.O_RDONLY | syscall.O_DIRECTORY
	openForFlush    = os.O_RDONLY
)
