package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/internal/show"
)

// exclusionMarker marks an argument such as -word as an exclusion, not a flag. No real
// argument holds a NUL.
const exclusionMarker = "\x00"

func markExclusions(root *cobra.Command, args []string) []string {
	args = append([]string{}, args...)
	at := slices.Index(args, "search")
	if at < 0 {
		return args
	}
	if cmd, _, err := root.Find(args[:at+1]); err != nil || cmd.Name() != "search" {
		return args
	}
	for i := at + 1; i < len(args); i++ {
		value := slices.Contains([]string{"--limit", "--offset", "--sort", "--ocr", "--typos", "--home"}, args[i-1])
		if arg := args[i]; len(arg) > 1 && arg[0] == '-' && arg[1] != '-' && arg != "-h" && !value {
			args[i] = exclusionMarker + arg
		}
	}
	return args
}

func (a *app) searchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "search QUERY...",
		Short: "Find documents, with typos forgiven and the answer verified",
		Long: "Find documents. Words are ANDed, and may have typos. A query may also hold AND, OR, NOT and\n" +
			"brackets, -word to exclude, =word for the very word, the wildcards * and ?, and \"quotes\" for a word\n" +
			"or a phrase as typed. The filters are name:, in:, type:, ext:, tag:, before:, after:, date:A..B and\n" +
			"size:, and from:, to: and subject: for mail; alone, they list documents.\n" +
			"A query of - reads one query a line from stdin, and answers each on one line.\n\n" +
			"On Fabric, a peer learns nothing of the words or the results unless two organisations collude, and the\n" +
			"store sees which documents are opened for snippets and phrases. With --private, as in a private\n" +
			"collection, no document is read, so a phrase needs --snippets. With --token, a peer gets a token for\n" +
			"each word and sees which documents match, from which it can often guess the word.",
		Example: "  verifuzzy search secrue protocl\n  verifuzzy search '\"key exchange\"' tls OR ssh -draft 'crypt*'\n  verifuzzy search --sort date invoice NOT draft type:pdf after:2023\n  verifuzzy search --private merger",
		Args:    requireArgCount(1, -1), ValidArgsFunction: cobra.NoFileCompletions,
	}
	var options gateway.SearchOptions
	asJSON, f := jsonFlag(cmd), cmd.Flags()
	f.IntVar(&options.Limit, "limit", 10, "show the `N` best, or all for 0")
	f.IntVar(&options.Offset, "offset", 0, "pass over the first `N`")
	f.StringVar((*string)(&options.Sort), "sort", "score", "score, date (newest first), name or size (largest first)")
	f.BoolVar(&options.Any, "any", false, "find documents with any of the words")
	f.StringVar((*string)(&options.Typos), "typos", "auto", "auto, all (also suggestions, and documents' own misspellings) or off")
	f.BoolVar(&options.Record, "record", false, "leave a receipt of the verification on the ledger; implies --token")
	f.BoolVar(&options.Private, "private", false, "also hide the search from the store, by reading no document")
	f.BoolVar(&options.Token, "token", false, "use the paper's search, which shows peers a token for each word and the results")
	f.BoolVar(&options.Snippets, "snippets", false, "let a --private search read documents, for snippets and phrases; the store sees which")
	verbose := f.Bool("verbose", false, "also say who searched, who checked and what each party saw")
	_ = cmd.RegisterFlagCompletionFunc("typos", cobra.FixedCompletions([]string{"auto", "all", "off"}, cobra.ShellCompDirectiveNoFileComp))
	_ = cmd.RegisterFlagCompletionFunc("sort", cobra.FixedCompletions([]string{"score", "date", "name", "size"}, cobra.ShellCompDirectiveNoFileComp))
	cmd.RunE = a.withCollection(func(ctx context.Context, c *gateway.Collection, args []string) error {
		if options.Limit < 0 {
			return usageError(cmd, errors.New("--limit cannot be negative"))
		}
		options.Limit = cmp.Or(options.Limit, gateway.NoLimit)
		query := strings.ReplaceAll(strings.Join(args, " "), exclusionMarker, "")
		if query == "-" {
			return a.searchLines(ctx, c, options, *asJSON)
		}
		a.printStrayFlags(cmd, query)
		results, err := c.Search(ctx, query, options)
		if err != nil {
			return err
		}
		a.printNotes(results)
		if *asJSON {
			err = a.printJSON(results)
		} else {
			a.printResults(results, options)
			if *verbose {
				a.printChecks(results.Verdict)
			}
		}
		if err == nil && results.Total == 0 {
			return exitStatus(exitNotFound)
		}
		return err
	})
	return cmd
}

// printStrayFlags points out the words of a query that look like the command's flags.
func (a *app) printStrayFlags(cmd *cobra.Command, query string) {
	for word := range strings.FieldsSeq(query) {
		name, _, _ := strings.Cut(strings.TrimLeft(word, "-–—"), "=")
		switch flag := cmd.Flags().Lookup(name); {
		case strings.HasPrefix(word, name):
		case flag != nil:
			a.printMessage("%s is taken as part of the query; the flag is written --%s, outside any quotes and before any --", word, name)
		case len(word) == 2:
			a.printMessage("%s is taken as part of the query, and leaves out documents with %q; search has no such flag", word, name)
		}
	}
}

// searchLines answers each line of stdin on one line, even if it fails.
func (a *app) searchLines(ctx context.Context, c *gateway.Collection, options gateway.SearchOptions, asJSON bool) error {
	options.NoSnippets = !asJSON
	status, lines := exitOK, bufio.NewReaderSize(a.stdin, 64<<10)
	for n := 1; ; n++ {
		query, err := readLine(ctx, lines)
		if errors.Is(err, io.EOF) {
			return exitStatus(status)
		} else if err != nil {
			return err
		}
		results, err := c.Search(ctx, query, options)
		if err != nil {
			a.printMessage("line %d: %v", n, err)
			status = max(status, getExitStatus(err))
		}
		switch {
		case asJSON && err != nil:
			err = a.printJSON(map[string]any{"verified": false, "error": err.Error()})
		case asJSON:
			err = a.printJSON(results)
		case err != nil:
			a.printLine("error: %v", err)
			err = nil
		default:
			a.printInterpretation(n, results)
			fields := []string{fmt.Sprint(results.Total)}
			for _, h := range results.Hits {
				fields = append(fields, show.Text(h.Name))
			}
			a.write(a.stdout, strings.Join(fields, "\t")+"\n")
		}
		if err != nil {
			return err
		}
	}
}

// printInterpretation prints to stderr what the columns of a line's answer have no room for.
func (a *app) printInterpretation(lineNumber int, results *gateway.Results) {
	messages := formatCorrections(results.Terms)
	if n := results.Verdict.IncompleteDocuments; n > 0 {
		messages = append(messages, formatIncomplete(n))
	}
	for _, message := range messages {
		a.printMessage("line %d: %s", lineNumber, message)
	}
}

// readLine returns the next line, or as much of a longer one as the buffer holds,
// which is more than a query may have.
func readLine(ctx context.Context, r *bufio.Reader) (string, error) {
	var line string
	done := make(chan error, 1)
	go func() {
		start, more, err := r.ReadLine()
		line = strings.TrimPrefix(string(start), "\ufeff")
		for more && err == nil {
			_, more, err = r.ReadLine()
		}
		done <- err
	}()
	select {
	case err := <-done:
		if line != "" {
			return line, nil
		}
		return "", err
	case <-ctx.Done():
		return "", ctx.Err()
	}
}
