package process

import (
	"fmt"
	"os"
	"strings"
)

// PeakOf returns the peak resident bytes of the running process whose id a file starts
// with. It needs Linux.
func PeakOf(pidFile string) (int64, error) {
	text, err := os.ReadFile(pidFile)
	var pid, kibibytes int64
	if err == nil {
		_, err = fmt.Sscan(string(text), &pid)
	}
	if err == nil {
		text, err = os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	}
	if _, peak, _ := strings.Cut(string(text), "VmHWM:"); err == nil {
		_, err = fmt.Sscan(peak, &kibibytes)
	}
	return kibibytes << 10, err
}
