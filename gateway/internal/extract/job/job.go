// Package job holds what the readers of every format share: the extraction of
// one document, with its output, its warnings and its limits. It knows no
// format, so a reader passes a nested file back to [Job.Extract] and need not
// import that file's family.
package job

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"
)

// ErrStopped unwinds the parsers of a job that has reached a limit or failed.
var ErrStopped = errors.New("extraction stopped")

// Settings are what the jobs of one extractor have in common.
type Settings struct {
	Language string // a Snowball stemmer's name, in lower case
	Limits   Limits
	Progress func(stage string, done, total int) // may be nil
	// ReadPicture does the work of [Job.Picture].
	ReadPicture func(j *Job, content io.Reader)
}

// A Job is the extraction of one document, with all that is nested in it.
type Job struct {
	Settings
	Out       Output
	Rewritten bool          // the text is not the file's own bytes
	PDFTime   time.Duration // spent so far, of Limits.PDFTotal
	OCR       OCR

	ctx       context.Context
	read      ReadFunc
	warnings  []string // of text that is missing
	notes     []string // other warnings
	omissions []string // causes of missing text that give no warning
	hindered  bool
	readErr   error
	about     About

	within       string // name of the nested file being read, for warnings
	depth        int
	budget       int64 // bytes that may still be unpacked
	exhausted    bool  // the budget ran out
	blocks       blockPool
	dictionaries int64 // bytes lent to decompressors
}

// A Result is what a job made of its document.
type Result struct {
	Text     []byte // valid UTF-8; it is not normalised, and keeps its line ends
	Verbatim bool   // Text is byte for byte the whole file
	About    About

	// Warning says why text may be missing or wrong. It is empty, or a lower-case
	// phrase that does not repeat the file's name.
	Warning string
	// Unread says why text is missing, also where that is too minor for a Warning. It
	// leaves out a doubt about an encoding, and a file that has no text to read.
	Unread string
	// Hindered reports that another machine, or another try, may read more: OCR was
	// unavailable, or a timeout expired. There may be no warning of it.
	Hindered bool
}

// Run extracts the text of a document. It calls read for the document and for
// each file nested in it, unless that is empty. The only errors are a failed
// read of r and a cancelled context.
func Run(ctx context.Context, s Settings, read ReadFunc, name string, r io.ReaderAt, size int64) (Result, error) {
	j := &Job{
		Settings: s,
		Out:      Output{limit: s.Limits.Text},
		ctx:      ctx,
		read:     read,
		budget:   min(s.Limits.Expand+expandRatio*min(size, maxExpand), maxExpand),
		blocks:   blockPool{limit: s.Limits.Held},
	}
	file := io.NewSectionReader(&input{j, r}, 0, size)
	j.Extract(Source{Name: name, Content: file, file: file})
	if err := j.failure(); err != nil {
		return Result{}, err
	}
	unread := j.unread()
	warning := joinCauses(append(unread, j.notes...))
	if len(unread) == 0 {
		unread = j.omissions
	}
	return Result{
		Text:     j.Out.finish(),
		Verbatim: !j.Rewritten && warning == "",
		Warning:  warning,
		Unread:   joinCauses(unread),
		Hindered: j.hindered,
		About:    j.about,
	}, nil
}

// Extract appends the text of src, in whatever format, to the output.
func (j *Job) Extract(src Source) {
	defer func() {
		if recover() != nil {
			j.Warn("damaged file: its parser failed")
		}
	}()
	var head []byte
	if head, src.Content = Peek(src.Content, HeadSize); len(head) == 0 {
		j.Copy(src.Content)
		return
	}
	j.read(j, src, head)
}

// Context returns the context that cancels the job.
func (j *Job) Context() context.Context { return j.ctx }

// InNamedFile reports whether an attachment or an archive's member is being read.
func (j *Job) InNamedFile() bool { return j.within != "" }

// Nested runs read one level deeper. A name, if given, is indexed and
// prefixes the warnings that read gives.
func (j *Job) Nested(name string, read func()) {
	if j.Stopped() {
		return
	}
	if j.depth >= j.Limits.Depth {
		j.Warn(fmt.Sprintf("files nested more than %d deep were not read", j.Limits.Depth))
		return
	}
	outer := j.within
	j.depth++
	defer func() { j.depth, j.within = j.depth-1, outer }()
	j.Out.Separate('\n')
	if name != "" {
		j.within = name
		j.Out.Line(name)
	}
	read()
}

// Copy appends text that is already UTF-8.
func (j *Job) Copy(r io.Reader) {
	_, err := io.Copy(&j.Out, r)
	j.Damaged("file", err)
}

// Stopped reports whether there is no point in reading on.
func (j *Job) Stopped() bool {
	return j.Out.full || j.exhausted || j.failure() != nil
}

// failure returns the error that the caller gets instead of a result.
func (j *Job) failure() error {
	if err := j.ctx.Err(); err != nil {
		return err
	}
	return j.readErr
}

// input is the caller's file. It records a failed read, which no parser can
// then pass off as damage, and ends the job's reading once it has stopped.
type input struct {
	j *Job
	r io.ReaderAt
}

func (in *input) ReadAt(p []byte, off int64) (int, error) {
	if in.j.Stopped() {
		return 0, ErrStopped
	}
	n, err := in.r.ReadAt(p, off)
	if n == len(p) {
		return n, nil
	}
	if err == nil || err == io.EOF {
		err = io.ErrUnexpectedEOF // the file is shorter than its stated size
	}
	in.j.readErr = err
	return n, ErrStopped
}

// Spend charges n unpacked bytes to the budget, and reports whether to go on.
func (j *Job) Spend(n int) bool {
	if j.budget -= int64(n); j.budget < 0 {
		j.exhausted = true
	}
	return !j.Stopped()
}

// SpendMember charges the budget for one file in a container, so that a flood
// of empty ones runs out too, and reports whether to go on.
func (j *Job) SpendMember() bool { return j.Spend(memberCost) }

// Unpack wraps a stream out of a container. The stream is charged to the
// budget, and reports its own damage under the container's name, what.
func (j *Job) Unpack(what string, r io.Reader) io.Reader {
	var err error
	return ReaderFunc(func(p []byte) (n int, _ error) {
		if err != nil {
			return 0, err
		}
		n, err = r.Read(p)
		if !j.Spend(n) || err != nil && !errors.Is(err, io.EOF) {
			j.Damaged(what, err)
			err = ErrStopped
		}
		return n, err
	})
}
