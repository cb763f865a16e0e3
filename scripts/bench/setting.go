package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"runtime/debug"
	"strconv"
	"strings"

	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/corpus"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/report"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/stats"
)

const unknown = "unknown"

// setting describes the hardware, the software and the corpus.
func (b *bench) setting(ctx context.Context) ([][]string, error) {
	disk, err := describeDisk(b.work)
	if err != nil {
		return nil, err
	}
	ask := func(command ...string) string {
		output, err := exec.CommandContext(ctx, command[0], command[1:]...).Output()
		if err != nil {
			return unknown
		}
		return strings.TrimSpace(string(output))
	}
	processor, memory, unit := procField("cpuinfo", `model name\s*: (.*)`), procField("meminfo", `MemTotal:\s*(\d+)`), int64(1024)
	if runtime.GOOS == "darwin" {
		processor, memory, unit = ask("sysctl", "-n", "machdep.cpu.brand_string"), ask("sysctl", "-n", "hw.memsize"), 1
	}
	if n, err := strconv.ParseInt(memory, 10, 64); err == nil {
		memory = report.Bytes(n * unit)
	}
	docs := b.corpus.Docs
	return [][]string{
		{"Setting", ""},
		{"Processor", fmt.Sprintf("%s, %d cores; load average %s at the start", processor, runtime.NumCPU(), procField("loadavg", `(\S+)`))},
		{"Memory", memory},
		{"Disk", disk},
		{"Software", fmt.Sprintf("%s, %s, %s; VeriFuzzy %s; Bleve %s", ask("uname", "-sr"), runtime.GOARCH, runtime.Version(),
			ask("git", "-C", b.root, "describe", "--always", "--dirty"), moduleVersion("github.com/blevesearch/bleve/v2"))},
		{"Corpus", fmt.Sprintf("%s: %s documents, %s, %s distinct words", filepath.Base(b.corpus.Dir),
			report.Count(len(docs)), report.Bytes(corpus.Bytes(docs)), report.Count(b.corpus.Vocabulary()))},
		{"Queries", fmt.Sprintf("%d in each set, from seed %d", b.queries, b.seed)},
	}, nil
}

func procField(file, pattern string) string {
	text, _ := os.ReadFile("/proc/" + file) // only Linux has it
	if match := regexp.MustCompile(pattern).FindSubmatch(text); match != nil {
		return string(match[1])
	}
	return unknown
}

func moduleVersion(path string) string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range info.Deps {
			if module.Path == path {
				return module.Version
			}
		}
	}
	return unknown
}

// describeDisk times a durable write, which sets the floor of every update.
func describeDisk(dir string) (string, error) {
	file, err := os.Create(filepath.Join(dir, "probe"))
	if err != nil {
		return "", err
	}
	page := make([]byte, 4096)
	times, err := stats.Interleave(1, 25, 1, func(_, _ int) error {
		_, err := file.Write(page)
		return errors.Join(err, file.Sync())
	})
	if err := errors.Join(err, file.Close()); err != nil {
		return "", err
	}
	return "appending 4 KiB durably takes " + report.Time(stats.Median(times[0])), nil
}
