package localstate

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
)

const journalSuffix = ".journal"

// A Journal records the finished steps of a long job, so that it can resume after an
// interruption. It may lose lines, or be shared by two processes; its reader
// must verify each line.
type Journal struct {
	Earlier [][]byte // the lines that it had when it was opened
	file    *os.File
}

// Journal opens the journal of the named job. One that cannot be written stays empty.
func (r Repository) Journal(job string) *Journal {
	path, j := filepath.Join(r.Dir, job+journalSuffix), new(Journal)
	data, _ := os.ReadFile(path)
	j.Earlier = bytes.Split(data, []byte("\n"))
	j.file, _ = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	return j
}

// Add appends a line. It is safe for concurrent use.
func (j *Journal) Add(line []byte) { _, _ = j.file.Write(append([]byte("\n"), line...)) }

// Close closes the journal, and keeps it.
func (j *Journal) Close() { _ = j.file.Close() }

// DropJournals deletes every journal.
func (r Repository) DropJournals() {
	entries, _ := os.ReadDir(r.Dir)
	for _, e := range entries {
		if strings.HasSuffix(e.Name(), journalSuffix) {
			_ = os.Remove(filepath.Join(r.Dir, e.Name())) // it holds no secret
		}
	}
}
