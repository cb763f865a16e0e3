package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"runtime/debug"
	"runtime/pprof"
	"slices"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/corpus"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/process"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/report"
)

// A section is a measurement that needs no other to have run.
type section struct {
	name, title string
	run         func(*bench, context.Context) error
}

var sections = []section{
	{"load", "Loading the corpus", (*bench).load},
	{"search", "Searching for two words", (*bench).search},
	{"private", "Searching privately", (*bench).private},
	{"footprint", "What the store and a reader hold", (*bench).footprint},
	{"command", "Searching as a whole process", (*bench).command},
	{"update", "Adding one typical document", (*bench).update},
	{"singly", "Searching after adding every document singly", (*bench).singly},
	{"fabric", "On Fabric", (*bench).fabric},
	{"scale", "Ten times the documents", (*bench).scale},
	{"big", "One big file", (*bench).big},
	{"plots", "The paper's six plots", (*bench).plots},
	{"million", "Many small documents", (*bench).million},
	{"million-fabric", "Many small documents on Fabric", (*bench).millionOnFabric},
}

// A bench is one run.
type bench struct {
	options
	progress *log.Logger
	work     string
	programs process.Programs

	corpus  *corpus.Corpus
	sets    querySets
	warmUp  []corpus.Query
	typical []corpus.Document
	cuts    map[int]*cutCorpus // by their number of pieces

	scratch string         // the running section's folder
	undo    []func() error // what it must close
	dirs    int

	body    report.Page
	figures figures
	wrongs  []string
}

// run returns the report, even if a section failed.
func (b *bench) run(ctx context.Context) (text string, err error) {
	start := time.Now()
	if err := os.MkdirAll(b.out, 0o777); err != nil {
		return "", err
	}
	if b.work, err = os.MkdirTemp(b.temp, "verifuzzy-bench-"); err != nil {
		return "", err
	}
	defer func(work string) { err = errors.Join(err, os.RemoveAll(work)) }(b.work)
	if err := b.prepare(ctx); err != nil {
		return "", err
	}
	setting, err := b.setting(ctx)
	if err != nil {
		return "", err
	}
	err = b.profiled(func() (err error) {
		for _, s := range sections {
			if slices.Contains(b.sections, s.name) && ctx.Err() == nil {
				err = errors.Join(err, b.runSection(ctx, s))
			}
		}
		return errors.Join(err, ctx.Err())
	})
	text = b.report(setting, time.Since(start), err)
	return text, errors.Join(err, os.WriteFile(filepath.Join(b.out, "report.md"), []byte(text), 0o666))
}

func (b *bench) prepare(ctx context.Context) (err error) {
	if b.work, err = filepath.Abs(b.work); err != nil {
		return err
	}
	b.progress.Print("reading the corpus and building the command")
	if b.corpus, err = corpus.Open(b.folder, b.seed); err != nil {
		return err
	}
	if b.sets, b.warmUp, err = b.drawQueries(b.corpus.Docs); err != nil {
		return err
	}
	if b.typical, err = b.corpus.Typical(filepath.Join(b.work, "typical"), b.adds); err != nil {
		return err
	}
	b.programs, err = process.Build(ctx, b.root, filepath.Join(b.work, "bin"))
	return err
}

func (b *bench) profiled(work func() error) error {
	if b.profile == "" {
		return work()
	}
	file, err := os.Create(b.profile)
	if err != nil {
		return err
	}
	if err = pprof.StartCPUProfile(file); err == nil {
		err = work()
		pprof.StopCPUProfile()
	}
	return errors.Join(err, file.Close())
}

// runSection leaves nothing behind that could slow or flatter the next one.
func (b *bench) runSection(ctx context.Context, s section) error {
	start := time.Now()
	b.progress.Printf("%s ...", s.name)
	b.body.Paragraph("## %s", s.title)
	b.scratch = filepath.Join(b.work, s.name)
	err := os.Mkdir(b.scratch, 0o700)
	if err == nil {
		err = s.run(b, ctx)
	}
	if refusal, ok := errors.AsType[*gateway.VerificationError](err); ok {
		b.wrong("%s: %v", s.name, refusal)
	}
	for _, undo := range slices.Backward(b.undo) {
		err = errors.Join(err, undo())
	}
	b.undo, err = nil, errors.Join(err, os.RemoveAll(b.scratch))
	debug.FreeOSMemory()
	b.progress.Printf("%s took %s", s.name, report.Time(time.Since(start)))
	if err != nil {
		b.body.Paragraph("**This section failed.**")
		return fmt.Errorf("%s: %w", s.name, err)
	}
	return nil
}

// atEnd has undo called when the section ends.
func (b *bench) atEnd(undo func() error) { b.undo = append(b.undo, undo) }

// newPath returns an unused path that is deleted when the section ends.
func (b *bench) newPath() string {
	b.dirs++
	return filepath.Join(b.scratch, fmt.Sprint(b.dirs))
}

// wrong records a wrong answer.
func (b *bench) wrong(format string, args ...any) {
	b.wrongs = append(b.wrongs, fmt.Sprintf(format, args...))
}
