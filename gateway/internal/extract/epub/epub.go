// Package epub reads an EPUB book in reading order.
package epub

import (
	"net/url"
	"path"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/archive"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ascii"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/markup"
)

// described lists the metadata that is meant for people.
var described = ascii.WordSet("title creator contributor subject description publisher")

// A book is a zip with a package file, which lists its parts.
type book struct {
	*job.Job
	zip *archive.Zip

	items  []item         // as the manifest has them
	byID   map[string]int // into items
	spine  []string       // ids, in reading order
	cover  string         // an id
	locked map[string]bool
}

type item struct {
	id, name, mediaType string
	extra               bool // the cover's picture, or the table of contents
}

// Read is the archive.ZipReader of EPUB.
func Read(j *job.Job, z *archive.Zip) bool {
	b := &book{Job: j, zip: z, byID: map[string]int{}, locked: map[string]bool{}}
	root := b.findPackage()
	if root == "" {
		return false
	}
	b.readPackage(root)
	b.findLocked()
	done := map[string]bool{}
	read := func(it item) {
		if !done[it.name] {
			done[it.name] = true
			b.readItem(it)
		}
	}
	for _, id := range b.spine {
		if i, ok := b.byID[id]; ok {
			read(b.items[i])
		}
	}
	if len(done) == 0 {
		b.Warn("damaged EPUB: text may be missing")
	}
	// Notes may lie outside the reading order, and pictures always do.
	for _, it := range b.items {
		if !it.extra && it.id != b.cover && (strings.HasSuffix(it.mediaType, "html+xml") || strings.HasPrefix(it.mediaType, "image/")) {
			read(it)
		}
	}
	return true
}

// scan returns a scanner of an XML file, which is empty if there is no such text.
func (b *book) scan(name string) *markup.Scanner {
	s, _ := markup.ScanXMLFile(b.Job, b.zip.Open(name))
	return s
}

// resolve returns the zip's name for what a link in a folder points to.
func (b *book) resolve(folder, link string) string {
	name := strings.ToLower(path.Join(folder, link))
	link, _, _ = strings.Cut(link, "#")
	if plain, err := url.PathUnescape(link); err == nil && !b.zip.Has(name) {
		name = strings.ToLower(path.Join(folder, plain))
	}
	return strings.TrimPrefix(name, "/")
}

// findPackage returns the name of the first package file, or "" if this is no book.
func (b *book) findPackage() string {
	if !b.zip.Has("meta-inf/container.xml") {
		return ""
	}
	for s := b.scan("meta-inf/container.xml"); s.Next(); {
		if s.Starts("rootfile") {
			if name := b.resolve("", s.Attr("full-path")); b.zip.Has(name) && (path.Ext(name) == ".opf" || strings.Contains(s.Attr("media-type"), "oebps")) {
				return name
			}
		}
	}
	return ""
}

// readPackage lists the parts, and reads the metadata.
func (b *book) readPackage(name string) {
	var field string
	var value []byte
	for s := b.scan(name); s.Next(); {
		switch {
		case s.Kind == markup.TextToken:
			if field != "" && len(value) < job.HeadSize {
				value = append(value, s.Text...)
			}
		case s.Kind == markup.EndToken && string(s.Name) == field:
			if field == "title" {
				b.Describe(job.Titled(string(value)))
			}
			b.Out.Line(string(value))
			field, value = "", nil
		case s.Kind != markup.StartToken || !b.SpendMember():
		case described[string(s.Name)]:
			field = string(s.Name)
		case s.Starts("item"):
			properties := ascii.WordSet(s.Attr("properties"))
			b.byID[s.Attr("id")] = len(b.items)
			b.items = append(b.items, item{s.Attr("id"), b.resolve(path.Dir(name), s.Attr("href")), s.Attr("media-type"), properties["nav"] || properties["cover-image"]})
		case s.Starts("itemref"):
			b.spine = append(b.spine, s.Attr("idref"))
		case s.Starts("meta") && s.Attr("name") == "cover":
			b.cover = s.Attr("content")
		}
	}
}

// findLocked notes the encrypted parts. In most books those are only fonts.
func (b *book) findLocked() {
	for s := b.scan("meta-inf/encryption.xml"); s.Next(); {
		if s.Starts("cipherreference") {
			if name := b.resolve("", s.Attr("uri")); b.zip.Has(name) {
				b.locked[name] = true
			}
		}
	}
}

func (b *book) readItem(it item) {
	switch isImage := strings.HasPrefix(it.mediaType, "image/"); {
	case b.locked[it.name]:
		b.Warn("EPUB locked by DRM")
	case !b.zip.Has(it.name):
		if !isImage {
			b.Warn("damaged EPUB: text may be missing")
		}
	case isImage && !strings.HasSuffix(it.mediaType, "xml"):
		b.Picture(b.zip.Open(it.name))
	default:
		src := job.Source{Name: it.name, MediaType: it.mediaType, Content: b.zip.Open(it.name)}
		if strings.Contains(it.mediaType, "html") {
			src.MediaType = "text/html"
		}
		b.Nested("", func() { b.Extract(src) })
	}
}
