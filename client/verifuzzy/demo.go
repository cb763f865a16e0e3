package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/docs"
	"github.com/verifuzzy/verifuzzy/gateway"
)

func (a *app) demoCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "demo [DIR [WORD...]]",
		Short: "Index a folder, search it with a typo, see what a peer sees, and watch cheats being caught",
		Long: "In a temporary collection: index DIR, search it with a typo or for the given words, compare what a\n" +
			"peer would see of token and private searches, then tamper and show the refusals.\n" +
			"DIR is ./docs by default, less its images and plots, or, if there is none, the built-in manual.",
		RunE: func(cmd *cobra.Command, args []string) error {
			home, err := os.MkdirTemp("", "verifuzzy-demo-")
			if err != nil {
				return err
			}
			defer os.RemoveAll(home) //nolint:errcheck // it holds only ciphertext and its key
			tamperer := new(tamperingLedger)
			c, err := gateway.Create(cmd.Context(), home, gateway.Settings{Name: "demo"}, append(a.getGatewayOptions(), gateway.WrapLedger(tamperer.wrap))...)
			if err != nil {
				return err
			}
			return cmp.Or((&demo{a, c, home, tamperer}).run(cmd.Context(), args), c.Close())
		},
	}
}

type demo struct {
	*app
	c      *gateway.Collection
	home   string
	ledger *tamperingLedger
}

func (d *demo) run(ctx context.Context, args []string) error {
	started := time.Now()
	if err := d.add(ctx, args); err != nil {
		return err
	}
	s, err := d.c.Status(ctx)
	if err != nil {
		return err
	}
	d.printLine("%s encrypted, and %s of index on the ledger, in %v", formatByteSize(s.Bytes), formatByteSize(s.IndexBytes), time.Since(started).Round(time.Millisecond))

	words, err := d.listWords(ctx)
	if err != nil {
		return err
	}
	query := strings.Join(args[min(1, len(args)):], " ")
	if query == "" {
		if query, err = d.inventTypo(ctx, words); err != nil {
			return err
		}
	}
	d.printLine("")
	d.printLine("2. Searching for: %s", query)
	results, err := d.c.Search(ctx, query, gateway.SearchOptions{Limit: 3})
	if err != nil {
		return err
	}
	d.printNotes(results)
	if d.printResults(results, gateway.SearchOptions{}); results.Total == 0 {
		return exitStatus(exitNotFound)
	}

	if err := d.compareSearches(ctx, words); err != nil {
		return err
	}

	d.ledger.isTampering.Store(true)
	if err := d.expectRefusal("4. The ledger now leaves a result out, and its verify contract approves", func() error {
		_, err := d.c.Search(ctx, query, gateway.SearchOptions{Token: true})
		return err
	}); err != nil {
		return err
	}
	d.ledger.isTampering.Store(false)
	if err := flipBits(filepath.Join(d.home, "store")); err != nil {
		return err
	}
	return d.expectRefusal("5. The store now changes one bit of every ciphertext", func() error {
		return d.c.Get(ctx, results.Hits[0].Name, new(bytes.Buffer))
	})
}

func (d *demo) add(ctx context.Context, args []string) error {
	// OCR of the manual's pictures would take longer than all the rest.
	dir, options := "docs", gateway.AddOptions{Exclude: []string{"/images/", "/plots/"}}
	if len(args) > 0 {
		dir, options = args[0], gateway.AddOptions{}
	} else if entries, _ := os.ReadDir(dir); len(entries) == 0 {
		d.printLine("1. Adding the built-in manual to a temporary collection")
		pages, err := loadManual()
		if err != nil {
			return err
		}
		reports, err := d.c.Add(ctx, pages...)
		return d.reportFiles(gateway.Added, false, reports, err)
	}
	d.printLine("1. Adding %s to a temporary collection", dir)
	reports, err := d.c.AddPathsWith(ctx, options, dir)
	return d.reportFiles(gateway.Added, false, reports, err)
}

func loadManual() (pages []gateway.File, err error) {
	names, err := fs.Glob(docs.Pages, "*")
	for _, name := range names {
		text, err := docs.Pages.ReadFile(name)
		if err != nil {
			return nil, err
		}
		pages = append(pages, gateway.File{Name: "docs/" + name, Content: bytes.NewReader(text), Size: int64(len(text))})
	}
	return pages, err
}

// lengthClass counts a word's letters, up to eight.
func lengthClass(word string) int { return min(8, len([]rune(word))) }

// listWords returns those of the first documents: the long ones first, and then by use.
func (d *demo) listWords(ctx context.Context) ([]string, error) {
	documents, err := d.c.List(ctx)
	if err != nil {
		return nil, err
	}
	uses := map[string]int{}
	for _, doc := range documents[:min(50, len(documents))] {
		var text strings.Builder
		if err := d.c.GetText(ctx, doc.Name, &text); err != nil {
			return nil, err
		}
		for _, word := range regexp.MustCompile(`\pL{4,20}`).FindAllString(text.String(), 5000) {
			uses[strings.ToLower(word)]++
		}
	}
	return slices.SortedFunc(maps.Keys(uses), func(x, y string) int {
		return cmp.Or(lengthClass(y)-lengthClass(x), uses[y]-uses[x], strings.Compare(x, y))
	}), nil
}

// inventTypo swaps two letters of one of the first words.
func (d *demo) inventTypo(ctx context.Context, words []string) (string, error) {
	for _, word := range words[:min(100, len(words))] {
		r := []rune(word)
		r[len(r)/2], r[len(r)/2-1] = r[len(r)/2-1], r[len(r)/2]
		results, err := d.c.Search(ctx, string(r), gateway.SearchOptions{NoSnippets: true})
		if err != nil || results.Total > 0 && results.Terms[0].Corrected {
			return string(r), err
		}
	}
	return "", withHint(errors.New("the folder has no word to make a typo in"), "name the words to search for: verifuzzy demo DIR WORD...")
}

func (d *demo) expectRefusal(cheat string, try func() error) error {
	d.printLine("")
	d.printLine("%s", cheat)
	err := try()
	if !isUnverified(err) {
		return cmp.Or(err, errors.New("the cheat was not caught"))
	}
	d.printLine("Refused: %v", err)
	return nil
}
