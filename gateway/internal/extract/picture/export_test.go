package picture

import (
	"bytes"
	"context"
	"image"
	"io"
)

// Decode returns what OCR would be given of each page of at most so many pixels.
func Decode(ctx context.Context, data []byte, most int) (images []*image.Gray) {
	add := func(p page, err error) {
		if err == nil && min(p.Width, p.Height) > 0 && max(p.Width, p.Height) <= maxSide && p.Width*p.Height <= most {
			if img, err := p.decode(ctx); err == nil {
				images = append(images, p.layout.apply(grey(img)))
			}
		}
	}
	if c, ok := identify(data); c.decode != nil {
		add(c.open(bytes.NewReader(data), maxValue))
	} else if ok {
		for _, d := range directories(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), 8) {
			add(d.open())
		}
	}
	return images
}
