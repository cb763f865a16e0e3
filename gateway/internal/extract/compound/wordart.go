package compound

import (
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/codepage"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/field"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

// ShapeRecord is the kind of record that lists the properties of a drawing's shape.
const ShapeRecord = 0xf00b

// WordArt returns the text that a shape is made of, given its record and the
// count of its properties. The values that do not fit in the list follow it.
func WordArt(j *job.Job, count int, shape field.Bytes) string {
	const long, textProperty = 0x8000, 0x00c0
	values := shape.From(6 * count)
	for i := range min(count, len(shape)/6) {
		id, size := shape.U16(6*i), shape.U32(6*i+2)
		if id&long == 0 {
			continue
		}
		if id&0x3fff == textProperty {
			return codepage.Printable(codepage.UTF16.String(j, values.Slice(0, size)))
		}
		values = values.From(size)
	}
	return ""
}
