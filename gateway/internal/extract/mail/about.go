package mail

import (
	"net/mail"
	"strings"
	"time"

	"github.com/emersion/go-message/textproto"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

// isOutermost reports whether src is not part of a mail, which would have given it a type.
func isOutermost(src job.Source) bool { return src.MediaType == "" }

// describe passes on what a message's header says of it.
func describe(j *job.Job, h textproto.Header, rawCharset string) {
	field := func(names ...string) string {
		var values []string
		for _, name := range names {
			for _, value := range h.Values(name) {
				if value != "" {
					values = append(values, decodeField(j, value, rawCharset))
				}
			}
		}
		return strings.Join(values, ", ")
	}
	j.Describe(job.About{
		Title: decodeField(j, h.Get("subject"), rawCharset),
		From:  field("from"),
		To:    field("to", "cc"),
		Sent:  parseDate(h.Get("date")),
	})
}

// parseDate returns Unix seconds, or zero. A date without a zone is taken as UTC.
func parseDate(value string) int64 {
	for _, zone := range []string{"", " +0000"} {
		if t, err := mail.ParseDate(value + zone); err == nil {
			return t.Unix()
		}
	}
	for _, layout := range []string{time.ANSIC, time.RFC3339} {
		if t, err := time.Parse(layout, value); err == nil {
			return t.Unix()
		}
	}
	return 0
}
