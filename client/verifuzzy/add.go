package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func (a *app) addCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "add PATH...",
		Short: "Add files and folders",
		Long: "Add files and folders. Unchanged files are skipped, changed ones are replaced, and damaged ciphertexts are repaired.\n" +
			"Version control, what .verifuzzyignore files list, and what a followed folder excludes are left out.\n" +
			`To keep up with renames and deletions too, see "sync".`,
		Args: requireArgCount(1, -1),
	}
	dry := dryRunFlag(cmd)
	exclude := cmd.Flags().StringArray("exclude", nil, "leave out what matches this `pattern`, in gitignore's syntax; may be repeated")
	cmd.RunE = a.withCollection(func(ctx context.Context, c *gateway.Collection, paths []string) error {
		reports, err := c.AddPathsWith(ctx, gateway.AddOptions{Exclude: *exclude, DryRun: *dry}, paths...)
		return a.reportFiles(gateway.Added, *dry, reports, err)
	})
	return cmd
}

// reportFiles prints the reports of add or reindex and a summary, which always counts
// mainOutcome. It returns err.
func (a *app) reportFiles(mainOutcome gateway.Outcome, dry bool, reports []gateway.Report, err error) error {
	if _, partial := errors.AsType[*gateway.FileError](err); err != nil && !partial && len(reports) == 0 {
		return err
	}
	counts := map[gateway.Outcome]int{}
	for _, r := range reports {
		counts[r.Outcome]++
		if r.Outcome == gateway.Replaced || r.Outcome == gateway.Repaired || r.Outcome == gateway.Reindexed {
			a.printLine("%s%s %s", selectTense(dry, "", "would be "), r.Outcome, r.Name)
		}
		if r.Outcome == gateway.Skipped {
			a.printWarning("%q is skipped: %s", r.Name, r.Warning)
		} else if r.Warning != "" && r.Outcome != gateway.Excluded {
			a.printWarning("%q: %s", r.Name, r.Warning)
		}
	}
	summary := []string{fmt.Sprintf("%d %s", counts[mainOutcome], mainOutcome)}
	for _, outcome := range []gateway.Outcome{gateway.Replaced, gateway.Repaired, gateway.Unchanged, gateway.Excluded, gateway.Skipped, gateway.Failed} {
		if counts[outcome] > 0 {
			summary = append(summary, fmt.Sprintf("%d %s", counts[outcome], outcome))
		}
	}
	a.printLine("%s%s", selectTense(dry, "", "dry run: "), strings.Join(summary, ", "))
	return err
}
