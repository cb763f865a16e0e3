// Package outlook reads Outlook's messages, in MSG files and in the winmail.dat
// that it attaches to mail. Both hold the same properties.
package outlook

import (
	"cmp"
	"strings"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/codepage"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

// maxDetails bounds the named properties that are read.
const maxDetails = 16

type message struct {
	properties
	j          *job.Job
	page       codepage.Page // of narrow strings
	recipients []properties
	details    []int // the named properties that are worth reading
}

// choosePage finds the code page of narrow strings, which few messages state.
func (m *message) choosePage(fallback codepage.Page) {
	m.page = cmp.Or(
		codepage.Page(m.number(messageCodePage)).Windows(),
		codepage.OfLanguage(m.number(messageLanguage)),
		fallback,
		codepage.Page(m.number(internetCodePage)).Windows(),
	)
}

// read reads all but the attachments, in the form that a MIME message has.
func (m *message) read() {
	const to, cc, bcc = 1, 2, 3
	about := job.About{
		Title: m.text(m.properties, subject, topic),
		From:  cmp.Or(m.person(m.properties, authorName, authorSMTP, authorAddress), m.sender()),
		Sent:  cmp.Or(m.time(submitTime), m.time(deliveryTime)),
	}
	if sender := m.sender(); strings.HasPrefix(sender, about.From) {
		about.From = sender // the same person, perhaps with an address
	}
	toList, ccList := m.people(to, displayTo), m.people(cc, displayCc)
	if about.To = strings.Trim(toList+", "+ccList, ", "); m.j.Out.Len() == 0 {
		m.j.Describe(about)
	}
	m.line("From", about.From)
	if sender := m.sender(); !strings.HasPrefix(about.From, sender) {
		m.line("Sender", sender)
	}
	m.line("To", toList)
	m.line("Cc", ccList)
	m.line("Bcc", m.people(bcc, displayBcc))
	m.line("Subject", about.Title)
	if about.Sent != 0 {
		m.line("Date", time.Unix(about.Sent, 0).UTC().Format(time.RFC1123Z))
	}
	m.readDetails()
	m.readBodies()
}

func (m *message) line(name, text string) {
	if text != "" {
		m.j.Out.Line(name + ": " + text)
	}
}

func (m *message) sender() string {
	return m.person(m.properties, senderName, senderSMTP, senderAddress)
}

// person returns a name with the first address that is not Exchange's own.
func (m *message) person(p properties, name int, addresses ...int) string {
	text := m.text(p, name)
	for _, id := range addresses {
		if address := m.text(p, id); strings.Contains(address, "@") {
			if text == "" || strings.Trim(text, "'") == address {
				return address
			}
			if strings.Contains(text, address) {
				return text
			}
			return text + " <" + address + ">"
		}
	}
	return text
}

// people lists the recipients of one kind, or failing that, the names that Outlook shows.
func (m *message) people(kind, shown int) string {
	var people []string
	size := 0
	for _, r := range m.recipients {
		if max(r.number(recipientKind)&3, 1) != kind {
			continue
		} else if size > maxField {
			m.j.WarnBeyondLimit("list of recipients", int64(size), maxField)
			break
		}
		person := m.person(r, displayName, smtpAddress, emailAddress)
		people, size = append(people, person), size+len(person)
	}
	return cmp.Or(strings.Join(people, ", "), m.text(m.properties, shown))
}

// readDetails reads the fields of a contact, a meeting or a delivery report.
func (m *message) readDetails() {
	const firstOfContact, lastOfContact = 0x3a00, 0x3a70
	if strings.HasPrefix(m.text(m.properties, messageClass), "IPM.Contact") {
		for id := firstOfContact; id <= lastOfContact; id++ {
			m.j.Out.Line(m.text(m.properties, id))
		}
	}
	for _, id := range append(m.details, reportText) {
		m.j.Out.Line(m.text(m.properties, id))
	}
}

// readAttachment reads an attachment's name and content. If that is not a file,
// readObject reads it.
func (m *message) readAttachment(p properties, readObject func()) {
	name := m.text(p, longFileName, shortFileName, displayName)
	src := job.Source{Name: name, MediaType: cmp.Or(strings.ToLower(m.text(p, attachedType)), "application/octet-stream"), Content: p.open(attachedData)}
	switch {
	case !m.j.SpendMember():
	case readObject != nil:
		m.j.Nested(name, readObject)
	case strings.Contains(m.text(m.properties, messageClass), ".SMIME"):
		m.readSecured(p.open(attachedData))
	case name != "" || !strings.HasPrefix(src.MediaType, "image/"):
		m.j.Nested(name, func() { m.j.Extract(src) })
	}
}
