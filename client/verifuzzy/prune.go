package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func (a *app) pruneCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "prune --older-than AGE", Short: "Erase old versions and old trash", Args: requireArgCount(0, 0),
		Long:    "Erase the versions that were replaced, and the documents that went to the trash, at least AGE ago.",
		Example: "  verifuzzy prune --older-than 30d --dry-run",
	}
	text := cmd.Flags().String("older-than", "", "an `age` such as 12h, 30d, 8w or 1y, or 0 for all (required)")
	dry := dryRunFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if !cmd.Flags().Changed("older-than") {
			return usageError(cmd, errors.New("--older-than is missing"))
		}
		least, err := parseAge(*text)
		if err != nil {
			return withHint(err, "write hours, days, weeks or years, as in 12h, 30d, 8w or 1y; 0 erases all earlier versions and all the trash")
		}
		return a.withCollection(func(ctx context.Context, c *gateway.Collection, _ []string) error {
			plan, err := c.Prune(ctx, gateway.PruneOptions{Before: time.Now().Add(-least), DryRun: *dry})
			if err == nil {
				a.printErased(plan, *dry, true)
			}
			return err
		})(cmd, args)
	}
	return cmd
}

// parseAge guesses nothing, since a wrong guess would erase too much.
func parseAge(text string) (time.Duration, error) {
	const day = 24 * time.Hour
	suffix := strings.TrimLeft(text, "0123456789")
	digits := strings.TrimSuffix(text, suffix)
	unit := map[string]time.Duration{"h": time.Hour, "d": day, "w": 7 * day, "y": 365 * day}[suffix]
	switch {
	case text == "0":
		return 0, nil
	case strings.HasPrefix(text, "-"):
		return 0, fmt.Errorf("the age %q is negative", text)
	case digits != "" && suffix == "":
		return 0, fmt.Errorf("the age %q has no unit", text)
	case digits != "" && strings.EqualFold(suffix, "m"):
		return 0, fmt.Errorf("the age %q could be minutes or months", text)
	case digits == "" || unit == 0:
		return 0, fmt.Errorf("%q is not an age", text)
	}
	n, err := strconv.ParseInt(digits, 10, 64)
	if err != nil || n > int64(math.MaxInt64/unit) {
		return 0, fmt.Errorf("the age %q is too long; the limit is 292y", text)
	}
	return time.Duration(n) * unit, nil
}
