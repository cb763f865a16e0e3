package main

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway"
)

// syncOutcomes is the order of a summary. The first changingOutcomeCount change a document.
var syncOutcomes = []gateway.Outcome{
	gateway.Added, gateway.Replaced, gateway.Repaired, gateway.Moved, gateway.Trashed, gateway.Restored, gateway.Updated, gateway.Adopted,
	gateway.Unchanged, gateway.Kept, gateway.Excluded, gateway.Skipped, gateway.Failed,
}

const changingOutcomeCount = 8

// A syncPrinter prints the reports of one directory.
type syncPrinter struct {
	*console
	directory   string
	dry, asJSON bool
	watching    bool                             // print only what is new
	reportLine  func(format string, args ...any) // to stderr if stdout is for something else

	last string // what the last sync kept and failed at
}

// print prints r, which may be nil, and err.
func (p *syncPrinter) print(r *gateway.SyncReport, err error) {
	var unresolved []gateway.SyncChange
	changed := false
	if r != nil {
		unresolved = slices.DeleteFunc(slices.Clone(r.Changes), func(c gateway.SyncChange) bool { return c.Outcome != gateway.Kept && c.Outcome != gateway.Skipped })
		changed = slices.ContainsFunc(syncOutcomes[:changingOutcomeCount], func(o gateway.Outcome) bool { return r.Counts[o] > 0 })
	}
	problems := fmt.Sprint(unresolved, err)
	isNew := !p.watching || problems != p.last
	if p.last = problems; !changed && !isNew {
		return
	}
	switch {
	case p.asJSON && r == nil:
		_ = p.printJSON(map[string]string{"folder": p.directory, "error": err.Error()}) // strings always encode
	case p.asJSON:
		_ = p.printJSON(r)
	case r != nil:
		if p.printChanges(r.Changes); isNew {
			p.printUnresolved(unresolved)
		}
		p.printSummary(r)
	}
	if isNew {
		p.printError(addSyncHint(r, err))
	}
}

func (p *syncPrinter) printChanges(changes []gateway.SyncChange) {
	would := selectTense(p.dry, "", "would be ")
	for _, c := range changes {
		switch c.Outcome {
		case gateway.Kept, gateway.Skipped, gateway.Failed:
			continue
		case gateway.Moved:
			p.reportLine("%smoved %s to %s", would, c.From, c.Name)
		case gateway.Added, gateway.Updated, gateway.Adopted:
			if p.dry || p.watching {
				p.reportLine("%s%s %s", would, c.Outcome, c.Name)
			}
		default:
			p.reportLine("%s%s %s", would, c.Outcome, c.Name)
		}
		if c.Warning != "" {
			p.printWarning("%q: %s", c.Name, c.Warning)
		}
	}
}

// printUnresolved groups the kept and skipped files by reason, since every sync finds it again.
func (p *syncPrinter) printUnresolved(changes []gateway.SyncChange) {
	groups := map[[2]string][]string{}
	for _, c := range changes {
		key := [2]string{string(c.Outcome), c.Warning}
		groups[key] = append(groups[key], c.Name)
	}
	for _, key := range slices.SortedFunc(maps.Keys(groups), func(a, b [2]string) int { return slices.Compare(a[:], b[:]) }) {
		p.printMessage("%s %s: %s", key[0], formatFirstNames(groups[key]), key[1])
	}
}

func (p *syncPrinter) printSummary(r *gateway.SyncReport) {
	var parts []string
	for _, outcome := range syncOutcomes {
		if n := r.Counts[outcome]; n > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", n, outcome))
		}
	}
	if parts == nil {
		parts = []string{"no files"}
	}
	p.reportLine("%s%s: %s", selectTense(p.dry, "", "dry run: "), r.Under, strings.Join(parts, ", "))
	if len(r.Identical) == 0 || p.watching {
		return
	}
	copies := 0
	for _, group := range r.Identical {
		copies += len(group) - 1
	}
	if copies == 1 {
		p.reportLine("%s and %s are identical", r.Identical[0][0], r.Identical[0][1])
	} else {
		p.reportLine("%d files are identical to others, as %s is to %s; --json lists them", copies, r.Identical[0][1], r.Identical[0][0])
	}
}

func addSyncHint(r *gateway.SyncReport, err error) error {
	switch {
	case errors.Is(err, gateway.ErrFilesMissing):
		return withHint(err, `if a drive or share is not mounted, mount it; if the files were deleted, "verifuzzy sync FOLDER --allow-loss" moves their documents to the trash`)
	case errors.Is(err, gateway.ErrExcludeUnknown):
		return withHint(err, "give them again with --exclude PATTERN, or --reset-exclude if there were none; --dry-run shows what would be uploaded")
	case errors.Is(err, gateway.ErrNameTaken) && r == nil:
		return withHint(err, "give this folder another name with --under NAME; if it is that same folder in a new place, give --adopt")
	case errors.Is(err, gateway.ErrNameTaken):
		return withHint(err, `"verifuzzy mv" takes such a document out of the way, and "verifuzzy sync FOLDER --adopt" replaces it with the file`)
	}
	return err
}
