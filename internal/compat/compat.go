// Package compat tests that whatever a release has offered is still offered.
//
// A test describes one surface, such as the Go API or the flags, as one fact a
// line. Each folder in testdata holds the lines of one release. A line that is
// gone is a break, unless testdata/withdrawn.txt lists it, and a new line is not. To record a release:
//
//	go test ./internal/compat ./client/verifuzzy ./client/web -run Compatible -record NAME
package compat

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var release = flag.String("record", "", "record what is offered now as the `release` of this name, which must be new")

// root is the module's folder. It is found at the start, since tests change theirs.
var root, errRoot = moduleRoot()

func moduleRoot() (string, error) {
	dir, err := os.Getwd()
	for ; err == nil; dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil || dir == filepath.Dir(dir) {
			return dir, err
		}
	}
	return "", err
}

// An Offer is what one surface offers, as one fact a line.
type Offer []string

// Add adds a fact.
func (o *Offer) Add(format string, args ...any) { *o = append(*o, fmt.Sprintf(format, args...)) }

// AddJSON adds the path and type of every value in a JSON text. A null offers
// nothing, so it may become any value later.
func (o *Offer) AddJSON(t testing.TB, source string, text []byte) {
	t.Helper()
	var value any
	if err := json.Unmarshal(text, &value); err != nil {
		t.Fatalf("%s: %v in %.200q", source, err, text)
	}
	o.addValue(source+": $", value)
}

func (o *Offer) addValue(path string, value any) {
	switch value := value.(type) {
	case map[string]any:
		o.Add("%s object", path)
		for name, field := range value {
			if strings.Trim(name, "0123456789") == "" {
				name = "N" // such as the number of a head, which is no part of the shape
			}
			o.addValue(path+"."+name, field)
		}
	case []any:
		o.Add("%s array", path)
		for _, item := range value {
			o.addValue(path+"[]", item)
		}
	case string:
		o.Add("%s string", path)
	case float64:
		o.Add("%s number", path)
	case bool:
		o.Add("%s boolean", path)
	}
}

// Require fails the test unless some fact has these parts, in order. It keeps a new
// command, route or function from being left out of the test that records its use.
func (o Offer) Require(t testing.TB, parts ...string) {
	t.Helper()
	if !slices.ContainsFunc(o, func(fact string) bool { return hasInOrder(fact, parts) }) {
		t.Errorf("no fact has %q, so this test must try that too", parts)
	}
}

// hasInOrder reports whether the fact starts with the first part, and has the others after it.
func hasInOrder(fact string, parts []string) bool {
	rest, found := strings.CutPrefix(fact, parts[0])
	for i := 1; found && i < len(parts); i++ {
		_, rest, found = strings.Cut(rest, parts[i])
	}
	return found
}

// Check fails the test for each fact that a release recorded for the surface, and
// that the offer lacks. With -record, it first records the offer.
func (o Offer) Check(t testing.TB, surface string) {
	t.Helper()
	if errRoot != nil {
		t.Fatal(errRoot)
	}
	releases := filepath.Join(root, "internal", "compat", "testdata")
	if *release != "" && !t.Failed() {
		if err := o.record(filepath.Join(releases, *release), surface); err != nil {
			t.Fatal(err)
		}
	}
	broken, err := o.missing(os.DirFS(releases), surface)
	if err != nil {
		t.Fatal(err)
	}
	for _, fact := range broken {
		t.Errorf("no longer offered: %s", fact)
	}
}

func (o Offer) record(dir, surface string) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	f, err := os.OpenFile(filepath.Join(dir, surface+".txt"), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return fmt.Errorf("a release is recorded only once: %w", err)
	}
	_, err = fmt.Fprintln(f, strings.Join(slices.Compact(slices.Sorted(slices.Values(o))), "\n"))
	return errors.Join(err, f.Close())
}

// readWithdrawn returns the prefixes of the facts that were withdrawn on purpose.
func readWithdrawn(releases fs.FS) ([]string, error) {
	text, err := fs.ReadFile(releases, "withdrawn.txt")
	lines := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\r' || r == '\n' })
	return slices.DeleteFunc(lines, func(line string) bool { return line[0] == '#' }), err
}

// missing returns the recorded facts that the offer lacks, each with its file.
func (o Offer) missing(releases fs.FS, surface string) (facts []string, _ error) {
	files, err := fs.Glob(releases, "*/"+surface+".txt")
	if err != nil || len(files) == 0 {
		return nil, errors.Join(fmt.Errorf("no release has recorded %s", surface), err)
	}
	withdrawn, err := readWithdrawn(releases)
	if err != nil {
		return nil, err
	}
	for _, file := range files {
		text, err := fs.ReadFile(releases, file)
		if err != nil {
			return nil, err
		}
		for line := range strings.Lines(string(text)) {
			fact := strings.TrimRight(line, "\r\n")
			if !slices.Contains(o, fact) && !slices.ContainsFunc(withdrawn, func(prefix string) bool { return strings.HasPrefix(fact, prefix) }) {
				facts = append(facts, fmt.Sprintf("%s (%s)", fact, file))
			}
		}
	}
	return facts, nil
}
