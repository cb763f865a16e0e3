package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
)

type options struct {
	folder, root, out, temp, profile string
	sections                         []string
	seed                             uint64
	queries, adds, rounds, pieces    int
	bigBytes                         int64
	fabricSingly                     bool
}

func parseOptions(args []string, help io.Writer) (o options, err error) {
	f := flag.NewFlagSet("bench", flag.ContinueOnError)
	f.SetOutput(io.Discard)
	only := f.String("only", "", "run only these `sections`, separated by commas")
	skip := f.String("skip", "", "leave out these `sections`")
	f.IntVar(&o.queries, "queries", 300, "queries in each set")
	f.IntVar(&o.adds, "adds", 100, "typical documents to add one by one")
	f.IntVar(&o.rounds, "rounds", 3, "times to load the corpus with VeriFuzzy and with Bleve")
	f.IntVar(&o.pieces, "pieces", 1_000_000, "small documents in the million sections")
	f.Uint64Var(&o.seed, "seed", 1, "seed of the queries, samples and copies")
	f.Int64Var(&o.bigBytes, "big-bytes", 1<<31, "size of the big files")
	f.BoolVar(&o.fabricSingly, "fabric-singly", false, "in the fabric section, also add every document singly, which is slow")
	f.StringVar(&o.out, "out", "", "`folder` for report.md and the plots (default scripts/bench/out)")
	f.StringVar(&o.temp, "temp", "", "`folder` on the disk to measure (default the temporary one)")
	f.StringVar(&o.profile, "cpuprofile", "", "write a CPU profile of the sections, without their child processes, to `file`")
	f.StringVar(&o.root, "root", "../..", "the checkout's `folder`; bench.sh sets it")

	var folders []string
	for err = f.Parse(args); err == nil && f.NArg() > 0; err = f.Parse(f.Args()[1:]) {
		folders = append(folders, f.Arg(0))
	}
	switch {
	case errors.Is(err, flag.ErrHelp):
		usage(f, help)
		return o, err
	case err != nil:
		return o, err
	case len(folders) != 1:
		return o, errors.New("give one corpus folder")
	case min(o.queries, o.adds, o.rounds) < 1 || o.bigBytes < 1:
		return o, errors.New("-queries, -adds, -rounds and -big-bytes must be at least 1")
	case o.pieces < 10*fewer:
		return o, fmt.Errorf("-pieces must be at least %d", 10*fewer)
	}
	o.folder, o.out = folders[0], cmp.Or(o.out, filepath.Join(o.root, "scripts", "bench", "out"))
	if o.sections, err = chooseSections(*only, *skip); err == nil && o.fabricSingly && !slices.Contains(o.sections, "fabric") {
		err = errors.New("-fabric-singly needs the fabric section")
	}
	return o, err
}

func chooseSections(only, skip string) ([]string, error) {
	split := func(list string) []string { return strings.FieldsFunc(list, func(r rune) bool { return r == ',' }) }
	var names []string
	for _, s := range sections {
		names = append(names, s.name)
	}
	for _, name := range split(only + "," + skip) {
		if !slices.Contains(names, name) {
			return nil, fmt.Errorf("section %q is not one of %s", name, strings.Join(names, ", "))
		}
	}
	return slices.DeleteFunc(names, func(name string) bool {
		return only != "" && !slices.Contains(split(only), name) || slices.Contains(split(skip), name)
	}), nil
}

func usage(f *flag.FlagSet, w io.Writer) {
	text := "usage: scripts/bench.sh CORPUS_FOLDER [flags]\n\nThe corpus is plain English text. Fabric's binaries are sought in FABRIC_BIN, or on PATH.\n\nSections:\n"
	for _, s := range sections {
		text += fmt.Sprintf("  %-14s %s\n", s.name, s.title)
	}
	_, _ = io.WriteString(w, text+"\nFlags:\n") // as PrintDefaults does
	f.SetOutput(w)
	f.PrintDefaults()
}
