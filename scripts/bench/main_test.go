package main

import (
	"encoding/xml"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/internal/fabrictest"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/corpustest"
)

// tinyRun returns the rows of the targets, and the folder of the report.
func tinyRun(t *testing.T, flags ...string) (targets []string, out, stderr string) {
	t.Helper()
	out, temp := t.TempDir(), t.TempDir()
	args := []string{corpustest.Write(t, 32), "-queries=5", "-adds=2", "-rounds=1", "-pieces=400", "-big-bytes=1500000", "-out", out, "-temp", temp}
	var report, progress strings.Builder
	if status := run(t.Context(), append(args, flags...), &report, &progress); status != exitOK {
		t.Fatalf("exit status %d\n%s\n%s", status, &progress, &report)
	}
	if saved, err := os.ReadFile(filepath.Join(out, "report.md")); err != nil || string(saved) != report.String() {
		t.Errorf("report.md is not what was printed: %v", err)
	}
	if left, err := os.ReadDir(temp); err != nil || len(left) > 0 {
		t.Errorf("left behind: %v, %v", left, err)
	}
	_, table, _ := strings.Cut(report.String(), "| Target |")
	table, _, _ = strings.Cut(table, "\n\n")
	if targets = strings.Split(table, "\n"); len(targets) != 2+30 {
		t.Fatalf("the targets are\n%s", table)
	}
	return targets[2:], out, progress.String()
}

func TestEverySectionWithoutFabric(t *testing.T) {
	t.Setenv("FABRIC_BIN", t.TempDir())
	targets, out, stderr := tinyRun(t)
	for _, target := range targets {
		if strings.Contains(target, "not measured") != strings.HasPrefix(target, "| Fabric") {
			t.Errorf("unexpected: %s", target)
		}
	}
	if !strings.Contains(stderr, "FABRIC WAS NOT MEASURED") {
		t.Errorf("no warning in\n%s", stderr)
	}
	for _, p := range plotTitles {
		var svg struct {
			Title string   `xml:"title"`
			Texts []string `xml:"text"`
		}
		text, err := os.ReadFile(filepath.Join(out, p.file+".svg"))
		if err == nil {
			err = xml.Unmarshal(text, &svg)
		}
		labels := strings.Join(svg.Texts, "\n")
		if err != nil || svg.Title != p.title || strings.Contains(string(text), "NaN") ||
			!strings.Contains(labels, "Documents") || !strings.Contains(labels, "Keywords") || !strings.Contains(labels, seriesPaper.Name) {
			t.Errorf("%s: %v\n%s", p.file, err, text)
		}
	}
}

func TestFabricSection(t *testing.T) {
	if !fabrictest.Available() {
		t.Skip(fabrictest.Missing)
	}
	targets, _, _ := tinyRun(t, "-only=fabric,million-fabric", "-fabric-singly")
	for _, target := range targets {
		if strings.Contains(target, "not measured") == strings.HasPrefix(target, "| Fabric") {
			t.Errorf("unexpected: %s", target)
		}
	}
}

func TestBadArguments(t *testing.T) {
	empty := t.TempDir()
	for want, args := range map[string][]string{
		"one corpus folder":        {},
		"is not one of load":       {empty, "-only", "serach"},
		"at least 1":               {empty, "-queries", "0"},
		"needs the fabric section": {empty, "-skip", "fabric", "-fabric-singly"},
		"has 0 documents":          {empty},
		"no such file":             {filepath.Join(empty, "absent")},
	} {
		var stdout, stderr strings.Builder
		status := run(t.Context(), append(args, "-out", t.TempDir()), &stdout, &stderr)
		if status != exitError || !strings.Contains(stderr.String(), want) || stdout.Len() > 0 {
			t.Errorf("%q: exit status %d, %s", args, status, &stderr)
		}
	}
}
