// Package smallfile reads keys, certificates, passphrases and configuration files
// into memory, up to a size limit.
package smallfile

import (
	"fmt"
	"io"
	"os"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// MaxSize is the size limit in bytes. It far exceeds a bundle of root certificates.
const MaxSize = 8 << 20

// ErrTooLarge is wrapped by the error for input above MaxSize.
var ErrTooLarge = fmt.Errorf("it has more than %d MiB, the limit for a key, certificate, passphrase or configuration file", MaxSize>>20)

// Read returns the content of the file at path, which may be a pipe or a device.
func Read(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // opened read-only
	return readLimited(file, path)
}

// ReadText is Read followed by DecodeText.
func ReadText(path string) ([]byte, error) {
	data, err := Read(path)
	if err != nil {
		return nil, err
	}
	return DecodeText(data)
}

// ReadTextFrom is ReadText for an open stream. name identifies it in errors.
func ReadTextFrom(reader io.Reader, name string) ([]byte, error) {
	data, err := readLimited(reader, name)
	if err != nil {
		return nil, err
	}
	return DecodeText(data)
}

// DecodeText converts data that starts with a byte-order mark to UTF-8 without one.
// Other data is returned unchanged.
func DecodeText(data []byte) ([]byte, error) {
	text, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), data)
	return text, err
}

func readLimited(reader io.Reader, name string) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(reader, MaxSize+1))
	if err != nil {
		return nil, err
	}
	if len(data) > MaxSize {
		return nil, fmt.Errorf("%s cannot be read: %w", name, ErrTooLarge)
	}
	return data, nil
}
