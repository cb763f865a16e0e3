package fabric

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// readWallet finds the identity at a path: an MSP folder or the folder above it, a
// wallet's NAME.id with or without its extension, or a wallet that has only one.
func readWallet(path string) (pairSource, error) {
	for _, msp := range []string{path, filepath.Join(path, "msp")} {
		if certificates := filepath.Join(msp, "signcerts"); exists(certificates) {
			return pairSource{certificate: source{path: certificates}, key: source{path: filepath.Join(msp, "keystore")}}, nil
		}
	}
	entries, err := os.ReadDir(path)
	if err != nil {
		if !exists(path) && exists(path+".id") {
			path += ".id"
		}
		return readWalletFile(path)
	}
	var names []string
	for _, entry := range entries {
		if name := entry.Name(); strings.HasSuffix(name, ".id") && !strings.HasPrefix(name, "._") {
			names = append(names, name)
		}
	}
	switch len(names) {
	case 0:
		return pairSource{}, fmt.Errorf("%s is neither a wallet, which has NAME.id files, nor an MSP folder, which has signcerts", path)
	case 1:
		return readWalletFile(filepath.Join(path, names[0]))
	}
	return pairSource{}, fmt.Errorf("the wallet %s holds %s; name one", path, strings.Join(names, ", "))
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func readWalletFile(path string) (pairSource, error) {
	data, err := readText(path)
	if err != nil {
		return pairSource{}, err
	}
	if bytes.HasPrefix(data, []byte("-----BEGIN")) {
		return pairSource{}, fmt.Errorf("%s is one PEM file; name a wallet's NAME.id, or the MSP folder that has signcerts and keystore", path)
	}
	var w struct {
		Type, MSPID string
		Credentials struct{ Certificate, PrivateKey string }
	}
	if err := json.Unmarshal(data, &w); err != nil {
		return pairSource{}, fmt.Errorf("%s is no wallet identity: %w", path, explainJSON(data, err))
	}
	from := pairSource{msp: strings.TrimSpace(w.MSPID), certificate: source{path, w.Credentials.Certificate}, inToken: w.Type == "HSM-X.509"}
	switch {
	case w.Credentials.Certificate == "":
		return from, fmt.Errorf("%s is no wallet identity: credentials.certificate is missing", path)
	case w.Type != "X.509" && !from.inToken:
		return from, fmt.Errorf("%s has the type %.40q, not X.509 or HSM-X.509", path, w.Type)
	case from.msp == "":
		return from, fmt.Errorf("%s: mspId is missing", path)
	case from.inToken: // its privateKey, if any, is a handle of another process's
		return from, nil
	case w.Credentials.PrivateKey == "":
		return from, fmt.Errorf("%s: credentials.privateKey is missing", path)
	}
	from.key = source{path, w.Credentials.PrivateKey}
	return from, nil
}

// explainJSON says where a file is wrong, without the names of Go's types.
func explainJSON(data []byte, err error) error {
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("line %d is not JSON: %w", 1+bytes.Count(data[:syntax.Offset], []byte("\n")), err)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("%s cannot be a JSON %s", cmp.Or(strings.ToLower(wrong.Field), "it"), wrong.Value)
	}
	return err
}
