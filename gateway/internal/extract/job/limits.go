package job

import (
	"fmt"
	"time"
)

// Limits bound the work done for one document, with all that is nested in it.
type Limits struct {
	Text          int           // bytes of text
	Depth         int           // containers within containers
	Expand        int64         // bytes unpacked, before expandRatio is added
	Held          int           // bytes of nested files in memory at once
	SharedStrings int           // bytes of a workbook's shared strings in memory
	ZipDirectory  int64         // bytes of the directory of a zip or 7z
	PDFStep       time.Duration // to open a PDF or read one page
	PDFTotal      time.Duration // in all PDFs, besides OCR
	Pixels        int           // of one image
	OCRStep       time.Duration // to recognise one image or page
	OCRTotal      time.Duration // for them all
	Dictionary    int           // bytes that decompressors may look back over, at once
}

// MaxText is the default limit of a document's text, in bytes.
const MaxText = 64 << 20

// DefaultLimits are the limits of every extractor outside tests.
var DefaultLimits = Limits{
	Text:          MaxText,
	Depth:         32,
	Expand:        128 << 20,
	Held:          32 << 20,
	SharedStrings: 16 << 20,
	ZipDirectory:  8 << 20,
	PDFStep:       time.Minute,
	PDFTotal:      15 * time.Minute,
	Pixels:        64_000_000,
	OCRStep:       2 * time.Minute,
	OCRTotal:      time.Hour,
	Dictionary:    384 << 20,
}

const (
	expandRatio = 100      // bytes unpacked for each byte of the file
	maxExpand   = 16 << 30 // bytes unpacked, whatever the file's size
	memberCost  = 1 << 10  // bytes counted as unpacked for each file in a container
	maxWarnings = 3        // causes named in one warning
)

func sizeString(n int) string {
	if n >= 1<<20 {
		return fmt.Sprintf("%d MiB", n>>20)
	}
	return fmt.Sprintf("%d bytes", n)
}
