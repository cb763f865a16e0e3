package office

import (
	"path"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

// ObjectType is the media type of an embedded object, which earns no warning
// for being of a kind that is not read.
const ObjectType = "application/x-oleobject"

// IsLittleText reports whether so many bytes of text are too few to be more than
// the heading or the captions of a document's pictures.
func IsLittleText(text, pictures int) bool { return text < max(200, 50*pictures) }

// readEmbedded reads the objects and, if the document has little text, the pictures.
func (d *document) readEmbedded(text int) {
	var objects, pictures []string
	for name := range d.zip.Names() {
		switch folder := path.Base(path.Dir(name)); {
		case strings.HasSuffix(name, "/"):
		case folder == "media", folder == "pictures":
			pictures = append(pictures, name)
		case folder == "embeddings" && isObject(name), folder == "." && strings.HasPrefix(name, "object "):
			objects = append(objects, name)
		}
	}
	slices.SortFunc(objects, compareParts)
	slices.SortFunc(pictures, compareParts)
	for _, name := range objects {
		d.Nested("", func() { d.Extract(job.Source{Name: name, MediaType: ObjectType, Content: d.zip.Open(name)}) })
	}
	if IsLittleText(text, len(pictures)) {
		for _, name := range pictures {
			d.Picture(d.zip.Open(name))
		}
	}
}

func isObject(name string) bool {
	return slices.Contains(strings.Fields(".bin .doc .docx .docm .xls .xlsx .xlsm .ppt .pptx .pptm .sldx"), path.Ext(name))
}
