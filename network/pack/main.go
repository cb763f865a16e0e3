// Pack writes a chaincode package for scripts/package-chaincode.sh, and prints its id.
//
//	pack source OUTPUT LABEL MODULE_DIRECTORY MAIN_PACKAGE
//	pack service OUTPUT LABEL ADDRESS TLS_ROOT TLS_CERTIFICATE TLS_KEY
//
// The TLS files may be empty strings. The same input gives the same bytes, so that
// organisations can compare their ids.
package main

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
)

type metadata struct {
	Path  string `json:"path,omitempty"`
	Type  string `json:"type"`
	Label string `json:"label"`
}

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(args []string) (err error) {
	var (
		about metadata
		code  files
		mode  fs.FileMode = 0o644
	)
	switch {
	case len(args) == 5 && args[0] == "source":
		about = metadata{Path: args[4], Type: "golang", Label: args[2]}
		code, err = source(args[3])
	case len(args) == 7 && args[0] == "service":
		about = metadata{Type: "ccaas", Label: args[2]}
		if code, err = service(args[3], args[4], args[5], args[6]); args[6] != "" {
			mode = 0o600
		}
	default:
		err = errors.New("usage: pack source OUTPUT LABEL DIRECTORY MAIN | service OUTPUT LABEL ADDRESS ROOT CERTIFICATE KEY")
	}
	if err != nil {
		return err
	}
	aboutJSON, jsonErr := json.Marshal(about)
	inner, innerErr := code.archive()
	outer, outerErr := files{"metadata.json": aboutJSON, "code.tar.gz": inner}.archive()
	if err := errors.Join(jsonErr, innerErr, outerErr); err != nil {
		return err
	}
	if err := create(args[1], outer, mode); err != nil {
		return err
	}
	_, err = fmt.Printf("%s:%x\n", about.Label, sha256.Sum256(outer))
	return err
}

// create replaces nothing: a new peer needs the very package that was approved.
func create(path string, data []byte, mode fs.FileMode) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if errors.Is(err, fs.ErrExist) {
		if old, _ := os.ReadFile(path); bytes.Equal(old, data) {
			return nil
		}
		return fmt.Errorf("%s exists, and is not this package; remove it, or give another name with -o", path)
	} else if err != nil {
		return err
	}
	_, err = file.Write(data)
	if err := errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
