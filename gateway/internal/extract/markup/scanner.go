package markup

import (
	"bytes"
	"io"

	"golang.org/x/net/html"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ascii"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/charset"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

// A TokenKind says what a Scanner has just read.
type TokenKind int

const (
	TextToken TokenKind = iota
	StartToken
	EndToken
	EntityToken // <!ENTITY ...>, whose value is the token's text
)

const (
	cdataStart = "<![CDATA["
	cdataEnd   = "]]>"
)

// A Scanner gives the tokens of HTML or XML, in UTF-8, as x/net/html splits
// them. That tokenizer serves for XML too because it reads on past any mistake
// and can bound a token, neither of which encoding/xml does. It expands no
// entity that a document defines.
type Scanner struct {
	in    *pushbackReader
	z     *html.Tokenizer
	isXML bool

	Kind  TokenKind
	Text  []byte // with entities decoded
	Name  []byte // of a tag, in lower case and without its namespace prefix
	Empty bool   // the start tag closes itself; its end token comes next

	attrs      []Attribute
	moreAttrs  bool   // z holds attributes that are not yet in attrs
	hidden     string // the start of the end tag of the HTML script or style being read
	hadLongTag bool   // z has read a tag of more than longTag bytes
	hasCutTag  bool   // a tag of more than maxToken bytes has lost attributes
	inSubset   bool   // between the brackets of a DOCTYPE
	unclosed   bool   // the input ended inside a tag, a comment or a script
}

// An Attribute has its full name in lower case, and its value decoded.
type Attribute struct{ Name, Value []byte }

// newHTMLScanner returns a scanner that leaves out scripts and styles.
func newHTMLScanner(r io.Reader) *Scanner {
	s := &Scanner{in: &pushbackReader{r}}
	s.startTokenizer()
	return s
}

// newXMLScanner returns a scanner of XML that is already in UTF-8.
func newXMLScanner(r io.Reader) *Scanner {
	s := &Scanner{in: &pushbackReader{job.ReplaceEscapes(r, '<', len("</_"), markName)}, isXML: true}
	s.startTokenizer()
	return s
}

// ScanXMLFile returns a scanner of an XML file in any encoding. If the file is not text,
// the scanner is empty and isText is false.
func ScanXMLFile(j *job.Job, file io.Reader) (s *Scanner, isText bool) {
	head, file := job.Peek(file, job.ProbeSize)
	if file, head, isText = charset.ASCIICompatible(j, job.Source{Content: file}, head); !isText {
		file = job.FailedReader(io.EOF)
	}
	return newXMLScanner(charset.Decode(j, file, charset.DeclaredInMarkup(head))), isText
}

func (s *Scanner) startTokenizer() {
	s.z, s.hadLongTag = html.NewTokenizer(s.in), false
	s.z.AllowCDATA(true)
	s.z.SetMaxBuf(maxToken)
}

// Next moves to the next token, which is valid until the following call.
// A broken stream has given its own warning, and here only ends.
func (s *Scanner) Next() bool {
	if s.Empty {
		s.Kind, s.Empty = EndToken, false
		return true
	}
	if s.hadLongTag && s.hidden == "" {
		s.restart(nil)
	}
	s.Kind, s.attrs, s.moreAttrs = TextToken, s.attrs[:0], false
	for {
		kind := s.z.Next()
		switch raw := s.z.Raw(); {
		case len(raw) >= maxToken:
			if piece := s.cutLongToken(kind, raw); piece != nil {
				s.setText(piece)
				return true
			}
		case kind == html.ErrorToken:
			s.unclosed = s.unclosed || len(raw) > 0 || s.hidden != ""
			return false
		case kind == html.TextToken:
			if s.hidden == "" {
				s.setText(raw)
				return true
			}
		case kind == html.CommentToken, kind == html.DoctypeToken:
			if s.readDeclaration(raw) {
				return true
			}
		default:
			s.setTag(kind, raw)
			return true
		}
	}
}

// setText decodes raw itself, since Tokenizer.Text decodes CDATA as well.
func (s *Scanner) setText(raw []byte) {
	if s.isXML {
		raw = unmark(raw)
	}
	if data, ok := bytes.CutPrefix(raw, []byte(cdataStart)); ok {
		s.Text = bytes.TrimSuffix(data, []byte(cdataEnd))
		return
	}
	if s.inSubset {
		if before, after, ok := bytes.Cut(raw, []byte("]")); ok && ascii.HasPrefix(ascii.TrimSpaceLeft(after), ">") {
			raw, s.inSubset = append(bytes.Clone(before), ascii.TrimSpaceLeft(after)[1:]...), false
		}
	}
	s.Text = unescape(raw)
}

func unescape(p []byte) []byte {
	if bytes.IndexByte(p, '&') < 0 {
		return p
	}
	return []byte(html.UnescapeString(string(p)))
}

func (s *Scanner) setTag(kind html.TokenType, raw []byte) {
	name, moreAttrs := s.z.TagName()
	s.Name, s.hidden = localName(name), ""
	s.hadLongTag = s.hadLongTag || len(raw) > longTag
	switch {
	case kind == html.EndTagToken:
		s.Kind = EndToken
	case bytes.ContainsAny(name, "@<"), len(s.Name) == 0:
		// <bob@example.org>, x<y</p> and <https://example.org> hold words.
		s.setText(raw)
	default:
		s.Kind, s.Empty, s.moreAttrs = StartToken, kind == html.SelfClosingTagToken, moreAttrs
		if !s.isXML && !s.Empty && (string(name) == "script" || string(name) == "style") {
			s.hidden = "</" + string(name)
		} else {
			s.z.NextIsNotRawText() // <noscript>, <title> and the like hold markup
		}
	}
}

func localName(name []byte) []byte { return name[bytes.LastIndexByte(name, ':')+1:] }

// readDeclaration takes what HTML calls a comment or a DOCTYPE, and reports
// whether it defines an entity.
func (s *Scanner) readDeclaration(raw []byte) bool {
	if ascii.HasPrefix(raw, "<?php") && !bytes.HasSuffix(raw, []byte("?>")) {
		s.restart(nil) // the tokenizer took the ">" of "$a->b" for the end
		s.skipPast("?>")
		return false
	}
	s.unclosed = s.unclosed || !bytes.HasSuffix(raw, []byte(">"))
	if ascii.HasPrefix(raw, "<!--") {
		s.unclosed = s.unclosed || !bytes.HasSuffix(raw, []byte("->")) && !bytes.HasSuffix(raw, []byte("-!>"))
		return false
	}
	if ascii.HasPrefix(raw, "<!DOCTYPE") {
		s.inSubset = bytes.Count(raw, []byte("[")) > bytes.Count(raw, []byte("]"))
	}
	_, entity, _ := bytes.Cut(raw, []byte("<!ENTITY"))
	at := bytes.IndexAny(entity, `"'`)
	if at < 0 {
		return false
	}
	s.Kind, s.Text = EntityToken, unescape(unmark(bytes.Trim(entity[at:], "\"'> \t\r\n")))
	return true
}

// SkipElement moves from a start tag to its end tag.
func (s *Scanner) SkipElement() {
	name := string(s.Name)
	for depth := 1; depth > 0 && s.Next(); {
		switch {
		case s.Starts(name):
			depth++
		case s.Ends(name):
			depth--
		}
	}
}

// Starts reports whether the token is a start tag with the given name.
func (s *Scanner) Starts(name string) bool { return s.Kind == StartToken && string(s.Name) == name }

// Ends reports whether the token is an end tag with the given name.
func (s *Scanner) Ends(name string) bool { return s.Kind == EndToken && string(s.Name) == name }

// Attributes returns the attributes of a start tag.
func (s *Scanner) Attributes() []Attribute {
	for s.moreAttrs {
		var a Attribute
		a.Name, a.Value, s.moreAttrs = s.z.TagAttr()
		s.attrs = append(s.attrs, Attribute{a.Name, unmark(a.Value)})
	}
	return s.attrs
}

// Attr returns the value of the attribute with the given local name, or "".
func (s *Scanner) Attr(local string) string {
	for _, a := range s.Attributes() {
		if string(localName(a.Name)) == local {
			return string(a.Value)
		}
	}
	return ""
}
