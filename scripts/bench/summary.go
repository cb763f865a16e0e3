package main

import (
	"strings"
	"time"

	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/report"
)

const wrongsShown = 20

// report puts the setting, any trouble and the targets before the sections.
func (b *bench) report(setting [][]string, took time.Duration, failure error) string {
	var page report.Page
	page.Paragraph("# VeriFuzzy benchmark")
	page.Table(append(setting, []string{"Sections", strings.Join(b.sections, ", ") + ", in " + took.Round(time.Second).String()}))
	if failure != nil {
		page.Paragraph("**THE RUN IS INCOMPLETE.**\n\n```\n%v\n```", failure)
	}
	if b.figures.fabricMissing {
		page.Paragraph(fabricMissing)
	}
	if n := len(b.wrongs); n > 0 {
		page.Paragraph("**WRONG ANSWERS: %d.** The first:\n\n- %s", n, strings.Join(b.wrongs[:min(n, wrongsShown)], "\n- "))
	} else {
		page.Paragraph("No answer that was checked was wrong.")
	}
	page.Paragraph("## Targets")
	page.Paragraph("They are set for the full text of 3,500 RFCs. A megabyte is a million bytes, and a ratio of times is one of medians.")
	page.Targets(b.targets())
	return page.String() + strings.TrimSuffix(b.body.String(), "\n")
}
