package job

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// Warn records a cause of missing text, once.
func (j *Job) Warn(cause string) { j.warnings = j.addCause(j.warnings, cause) }

// Omit records a cause of missing text that is too common for a warning, such as a logo
// that had no OCR. The document still counts as unread.
func (j *Job) Omit(cause string) { j.omissions = j.addCause(j.omissions, cause) }

// WarnBeyondLimit warns if size is above limit, so that the rest of what is not read.
func (j *Job) WarnBeyondLimit(what string, size, limit int64) {
	if size > limit {
		j.Warn(what + " cut at the limit of " + sizeString(int(limit)))
	}
}

// Note records a warning that does not make the document count as unread: its
// text may be wrong, or it has none to read.
func (j *Job) Note(cause string) { j.notes = j.addCause(j.notes, cause) }

// Hinder is Warn for a cause that lies with this machine and not with the file,
// such as a time limit. An empty cause gives no warning.
func (j *Job) Hinder(cause string) {
	if j.hindered = true; cause != "" {
		j.Warn(cause)
	}
}

func (j *Job) addCause(causes []string, cause string) []string {
	if j.within != "" {
		cause = fmt.Sprintf("in %.80q: %s", j.within, cause)
	}
	if len(causes) > maxWarnings || slices.Contains(causes, cause) {
		return causes
	}
	return append(causes, cause)
}

// Damaged warns of err, unless it is the end of the data, the effect of a
// limit, or damage to an enclosing container, which has been reported.
func (j *Job) Damaged(what string, err error) {
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, ErrStopped) && !j.Stopped() {
		j.Warn("damaged " + what + ": text may be missing")
	}
}

// unread returns the causes of missing text, those that ended the job first.
func (j *Job) unread() (causes []string) {
	if j.Out.full {
		causes = append(causes, "text cut at the limit of "+sizeString(j.Limits.Text))
	}
	if j.exhausted {
		causes = append(causes, "compressed data expands beyond the limit: the rest was not read")
	}
	if cause := j.OCR.warning(); cause != "" {
		causes = append(causes, cause)
	}
	return append(causes, j.warnings...)
}

func joinCauses(causes []string) string {
	if len(causes) > maxWarnings {
		causes = append(causes[:maxWarnings:maxWarnings], "and more")
	}
	return strings.Join(causes, "; ")
}
