package job

import (
	"fmt"
	"strings"
)

const maxRuns = 6 // of pages, named in one warning

// Pages are the numbers of some pages, from 1 and ascending.
type Pages []int

// String names the pages, as in "pages 2, 4-6".
func (p Pages) String() string {
	if len(p) == 1 {
		return fmt.Sprint("page ", p[0])
	}
	var runs []string
	for len(p) > 0 && len(runs) < maxRuns {
		n := 1
		for n < len(p) && p[n] == p[0]+n {
			n++
		}
		run := fmt.Sprint(p[0])
		if n > 1 {
			run += fmt.Sprint("-", p[n-1])
		}
		runs, p = append(runs, run), p[n:]
	}
	if len(p) > 0 {
		return fmt.Sprintf("pages %s and %d more", strings.Join(runs, ", "), len(p))
	}
	return "pages " + strings.Join(runs, ", ")
}

// Were returns the verb that goes with the pages.
func (p Pages) Were() string {
	if len(p) == 1 {
		return "was"
	}
	return "were"
}
