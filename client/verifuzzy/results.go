package main

import (
	"fmt"
	"strings"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/internal/show"
)

func (c *console) printNotes(r *gateway.Results) {
	for _, note := range r.Notes {
		c.printMessage("%s", note)
	}
	if r.Verdict.Caveat != "" {
		c.printWarning("%s", r.Verdict.Caveat)
	}
}

// printResults prints the answer to a search with options, for a person to read.
func (c *console) printResults(r *gateway.Results, options gateway.SearchOptions) {
	preamble := append(formatCorrections(r.Terms), formatIgnored(r.Terms)...)
	for _, line := range preamble {
		c.printLine("%s", line)
	}
	if len(preamble) > 0 {
		c.printLine("")
	}
	for i, h := range r.Hits {
		key := fmt.Sprintf("%.3g", h.Score)
		switch options.Sort {
		case gateway.SortDate:
			key = h.Date.Format(time.DateOnly)
		case gateway.SortSize:
			key = formatCount(int(h.Size), "byte")
		}
		c.printLine("%2d. %s  (%s)%s", options.Offset+i+1, h.Name, key, formatTags(h.Tags))
		if h.Snippet != "" {
			c.write(c.stdout, "    "+c.highlightSnippet(h)+"\n")
		}
	}
	if len(r.Hits) > 0 {
		c.printLine("")
	}
	found := formatCount(r.Total, "document")
	switch {
	case len(r.Hits) == r.Total:
	case len(r.Hits) == 0:
		found += fmt.Sprintf(", none past the first %d", options.Offset)
	case options.Offset > 0 || options.Sort != "" && options.Sort != gateway.SortScore:
		found += fmt.Sprintf(", %d to %d shown", options.Offset+1, options.Offset+len(r.Hits))
	default:
		found += fmt.Sprintf(", the best %d shown", len(r.Hits))
	}
	if n := r.Verdict.IncompleteDocuments; n > 0 {
		c.printLine("%s. Verified: nothing was altered.", found)
		c.printLine("%s", formatIncomplete(n))
	} else {
		c.printLine("%s. Verified: nothing was left out or altered.", found)
	}
	if r.Verdict.Private {
		c.printLine("%s", formatPrivacy(r.Verdict))
	} else if options.Token || hasPeers(r.Verdict) {
		c.printLine("Token search: each peer saw %s.", r.Verdict.PeersSaw)
	}
	if r.Verdict.Caveat != "" {
		c.printLine("No second organisation confirmed this: %s. VeriFuzzy's own check still passed.", r.Verdict.Caveat)
	}
	if r.Verdict.Receipt != "" {
		c.printLine("Recorded in transaction %s.", r.Verdict.Receipt)
	}
}

// formatCorrections returns a line for each term that was taken for a typo, and then one
// for each term that has suggestions.
func formatCorrections(terms []gateway.Term) []string {
	var corrections, suggestions []string
	for _, t := range terms {
		if t.Corrected {
			corrections = append(corrections, t.Typed+" → "+strings.Join(t.Matched, ", "))
		}
		if len(t.Suggestions) > 0 {
			suggestions = append(suggestions, fmt.Sprintf("Did you mean %s, instead of %s?", strings.Join(t.Suggestions, " or "), t.Typed))
		}
	}
	return append(corrections, suggestions...)
}

// formatIgnored returns a line that lists the stop words, if there are other terms too.
func formatIgnored(terms []gateway.Term) []string {
	var ignored []string
	for _, t := range terms {
		if t.Ignored && t.Corrected {
			ignored = append(ignored, strings.Join(t.Matched, ", "))
		} else if t.Ignored {
			ignored = append(ignored, t.Typed)
		}
	}
	if len(ignored) == 0 || len(ignored) == len(terms) {
		return nil
	}
	return []string{"too common to be required: " + strings.Join(ignored, " ")}
}

func formatIncomplete(documentCount int) string {
	return fmt.Sprintf("Matches may be missing: %s could not be fully indexed. See verifuzzy ls --unread.", formatCount(documentCount, "document"))
}

// hasPeers is false for a verdict of the embedded ledger.
func hasPeers(v gateway.Verdict) bool { return v.Independent || v.Caveat != "" }

// formatPrivacy says in one line what a private search showed of itself.
func formatPrivacy(v gateway.Verdict) string {
	peers, store := "each peer saw only that a search was made", "nothing"
	if !hasPeers(v) {
		peers = "the ledger is a file, so no peer saw anything"
	} else if v.Rounds == 0 {
		peers = "each peer saw " + v.PeersSaw
	} else if v.Rounds > 1 {
		peers = fmt.Sprintf("each peer saw only a search of %d rounds", v.Rounds)
	}
	if v.DocumentsRead > 0 {
		store = formatCount(v.DocumentsRead, "document") + " opened"
	}
	return fmt.Sprintf("Private: %s; the store saw %s.", peers, store)
}

func (c *console) highlightSnippet(h gateway.Hit) string {
	before, after := "[", "]"
	if c.colour {
		before, after = "\x1b[1;33m", "\x1b[0m"
	}
	var b strings.Builder
	at := 0
	for _, m := range h.Marks {
		b.WriteString(show.Text(h.Snippet[at:m.Start]) + before + show.Text(h.Snippet[m.Start:m.End]) + after)
		at = m.End
	}
	return b.String() + show.Text(h.Snippet[at:])
}

// printChecks prints what stands behind a verdict: the head, who answered and checked,
// and what they saw.
func (c *console) printChecks(v gateway.Verdict) {
	c.printLine("  as of        update %d, the ledger's head", v.Head)
	if v.Private {
		source := "pages read from"
		if v.Rounds == 0 {
			source = "its copy of the index, whose head was confirmed by"
		}
		c.printLine("  searched by  this gateway, in %s %s", source, v.SearchedBy)
		c.printLine("  checked by   this gateway, which trusts no peer")
	} else {
		peer := v.VerifiedBy
		if v.Independent {
			peer += ", of another organisation"
		}
		c.printLine("  searched by  the search contract (%s)", v.SearchedBy)
		c.printLine("  checked by   the verify contract (%s), and this gateway, which trusts no peer", peer)
	}
	c.printLine("  peers saw    %s", v.PeersSaw)
	c.printLine("  store saw    %s", v.StoreSaw)
}
