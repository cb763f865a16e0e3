package mail

import (
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ascii"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

var (
	messageFormat = &job.Format{Read: func(j *job.Job, src job.Source, head []byte) {
		readMessage(j, bufferLines(src.Content, head), "", isOutermost(src))
	}}
	mboxFormat = &job.Format{Read: func(j *job.Job, src job.Source, head []byte) {
		readMbox(j, bufferLines(src.Content, head), isOutermost(src))
	}}
)

var mailExtensions = ascii.WordSet(".eml .mht .mhtml .mbox .mbx")

// Detect recognises a message, and a mailbox in mbox format.
func Detect(src job.Source, head []byte) *job.Format {
	body := ascii.TrimSpaceLeft(head)
	if line, rest := ascii.CutLine(body); isMboxSeparator(line) && isHeader(rest, true) {
		return mboxFormat
	}
	named := mailExtensions[job.Extension(src.Name)] || strings.HasPrefix(src.MediaType, "message/")
	if isHeader(body, named) {
		return messageFormat
	}
	return nil
}

var (
	// People type these fields at the top of memos too.
	humanFields = ascii.WordSet("from to cc subject date")
	// Only mail software writes these.
	machineFields = ascii.WordSet("received return-path delivered-to message-id mime-version content-transfer-encoding dkim-signature")
)

// isHeader reports whether p starts with a mail's header. If its name says
// that it is mail, one known field is enough.
func isHeader(p []byte, named bool) bool {
	human, machine := 0, 0
	for first := true; len(p) > 0; first = false {
		var line []byte
		line, p = ascii.CutLine(p)
		if !first && len(line) > 0 && ascii.IsSpace(line[0]) {
			continue
		}
		name, value, ok := cutField(line)
		if !ok {
			break
		}
		switch name = strings.ToLower(name); {
		case machineFields[name], name == "content-type" && strings.Contains(value, "/"):
			machine++
		case humanFields[name]:
			human++
			if strings.Contains(value, "=?") && strings.Contains(value, "?=") {
				machine++
			}
		}
	}
	if named {
		return human+machine > 0
	}
	return machine > 0 && human > 0 || machine >= 3
}
