package picture

import (
	"bytes"
	"encoding/binary"
	"io"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ascii"
)

const jpegMagic = "\xff\xd8\xff"

// inspectJPEG finds which way a camera was held, and whether the file is
// progressive, in the start of what may be a JPEG.
func inspectJPEG(start []byte) (orientation uint32, progressive bool) {
	if !ascii.HasPrefix(start, jpegMagic) {
		return 0, false
	}
	for p := start[2:]; len(p) >= 4 && p[0] == 0xff; {
		marker, end := p[1], min(len(p), 2+int(binary.BigEndian.Uint16(p[2:])))
		if marker == 0xc0 || marker == 0xc1 {
			return orientation, false
		} else if marker < 0xc3 || marker >= 0xd0 && marker <= 0xda || marker == 0xff || end < 4 {
			break
		}
		if exif, ok := bytes.CutPrefix(p[4:end], []byte("Exif\x00\x00")); ok && marker == 0xe1 {
			if all := directories(io.NewSectionReader(bytes.NewReader(exif), 0, int64(len(exif))), 1); len(all) > 0 {
				orientation = all[0].first(tagOrientation)
			}
		}
		p = p[end:]
	}
	return orientation, true // or so odd that it may be
}
