// Package report passes notices and progress to the program that uses the gateway.
package report

import "fmt"

// A Reporter calls those of its functions that are set.
type Reporter struct {
	OnNotice   func(message string)
	OnProgress func(stage string, done, total int)
}

// Notice tells of trouble that did not stop an operation.
func (r Reporter) Notice(format string, args ...any) {
	if r.OnNotice != nil {
		r.OnNotice(fmt.Sprintf(format, args...))
	}
}

// Progress tells how far one stage of a long operation is.
func (r Reporter) Progress(stage string, done, total int) {
	if r.OnProgress != nil {
		r.OnProgress(stage, done, total)
	}
}
