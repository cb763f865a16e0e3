//go:build !linux

package ocr

// forbidFiles does nothing: only Linux can limit another process.
func forbidFiles(int) {}
