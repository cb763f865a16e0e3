// Package report writes figures, tables and verdicts in Markdown.
package report

import (
	"fmt"
	"strings"
)

// A Page is a growing Markdown text.
type Page struct{ strings.Builder }

// Paragraph adds a paragraph or a heading.
func (p *Page) Paragraph(format string, args ...any) {
	p.WriteString(fmt.Sprintf(format, args...) + "\n\n")
}

// Table adds a table. The first row is its header.
func (p *Page) Table(rows [][]string) {
	for i, row := range rows {
		for _, cell := range row {
			p.WriteString("| " + strings.ReplaceAll(cell, "|", `\|`) + " ")
		}
		p.WriteString("|\n")
		if i == 0 {
			p.WriteString(strings.Repeat("|---", len(row)) + "|\n")
		}
	}
	p.WriteString("\n")
}
