package job

import (
	"cmp"
	"strings"
)

// Limits on what a file says of itself, in bytes. Every member caches it.
const (
	maxTitle     = 200
	maxAddresses = 2000
)

// About is what a file says of itself.
type About struct {
	Title    string // or a mail's subject
	From, To string // of a mail, with names and addresses; To has Cc too
	Sent     int64  // a mail's date, in Unix seconds; or zero
}

// Describe records what the document says of itself. The first value of each field
// stands, and what an attachment or an archive's member says is passed over.
func (j *Job) Describe(a About) {
	if j.InNamedFile() {
		return
	}
	j.about = About{
		Title: cmp.Or(j.about.Title, oneLine(a.Title, maxTitle)),
		From:  cmp.Or(j.about.From, oneLine(a.From, maxAddresses)),
		To:    cmp.Or(j.about.To, oneLine(a.To, maxAddresses)),
		Sent:  cmp.Or(j.about.Sent, a.Sent),
	}
}

func oneLine(text string, most int) string {
	text = strings.Join(strings.Fields(text[:min(len(text), 4*most)]), " ")
	return strings.ToValidUTF8(text[:min(len(text), most)], "")
}

// boilerplate matches the titles that programs and templates leave behind.
var boilerplate = Pattern(`(?i)^(` +
	`(microsoft |présentation |presentación de |presentazione standard di |apresentação do |презентация |prezentacja programu )?` +
	`powerpoint[ -]?(presentation|präsentation|presentatie|プレゼンテーション|演示文稿|簡報|프레젠테이션)?|` +
	`(untitled|new|no|no slide|document|presentation)? ?(title|document|presentation|spreadsheet|page)|` +
	`\(?(untitled|unknown|anonymous|unspecified|none|null)\)?|unbenannt|sans titre|sin título|senza titolo|без имени|無題|无标题|` +
	`normal(\.dotm?)?|blank|default|slide|book|sheet|folie|diapositiv[ae]|dia|слайд|スライド|幻灯片|投影片|슬라이드|\PL*` +
	`)[- \d]*$|` +
	// A printer driver gives the name of the program, or of the file.
	`^microsoft (office )?(word|excel|powerpoint|visio) - |\.(docx?|rtf|xlsx?|pptx?|od[tsp]|pdf|dvi|tex|e?ps|indd|qx[dp]|fm|cdr|wpd|tiff?|jpe?g|png|tmp)$`)

// Titled returns the description of a file with this title, which is empty if
// nobody chose that.
func Titled(title string) About {
	if title = oneLine(title, maxTitle); title == "" || boilerplate().MatchString(title) {
		return About{}
	}
	return About{Title: title}
}
