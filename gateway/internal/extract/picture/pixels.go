package picture

import (
	"image"
	"image/draw"
)

// grey returns an image in shades of grey, on white where it is transparent.
func grey(img image.Image) *image.Gray {
	bounds := img.Bounds()
	if g, ok := img.(*image.Gray); ok && bounds.Min == (image.Point{}) && len(g.Pix) == bounds.Dx()*bounds.Dy() {
		return g
	}
	g, row := image.NewGray(image.Rectangle{Max: bounds.Size()}), image.NewRGBA(image.Rect(0, 0, bounds.Dx(), 1))
	for y := range bounds.Dy() {
		out := g.Pix[y*g.Stride:][:bounds.Dx()]
		if photo, ok := img.(*image.YCbCr); ok {
			copy(out, photo.Y[photo.YOffset(bounds.Min.X, bounds.Min.Y+y):])
			continue
		}
		draw.Draw(row, row.Rect, img, bounds.Min.Add(image.Pt(0, y)), draw.Src)
		for x := range out {
			p := row.Pix[4*x:][:4] // already multiplied by its alpha
			out[x] = uint8(min(255, (77*int(p[0])+150*int(p[1])+29*int(p[2]))>>8+255-int(p[3])))
		}
	}
	return g
}

// A layout says how stored pixels are to be shown.
type layout struct {
	orientation uint32 // as TIFF and Exif number them; 0 and 1 are upright
	tall        bool   // a pixel is twice as high as wide, as in a fax
}

func (l layout) apply(g *image.Gray) *image.Gray {
	if l.orientation > 8 {
		l.orientation = 0
	}
	if l.orientation <= 1 && !l.tall {
		return g
	}
	w, h, rows := g.Rect.Dx(), g.Rect.Dy(), 1
	if l.tall {
		h, rows = 2*h, 2
	}
	o := l.orientation
	turned, flipX, flipY := o >= 5, o == 2 || o == 3 || o == 7 || o == 8, o == 3 || o == 4 || o == 6 || o == 7
	size, right, down := image.Pt(w, h), 1, w
	if turned {
		size, right, down = image.Pt(h, w), h, 1
	}
	start := 0
	if flipX {
		start, right = start+(w-1)*right, -right
	}
	if flipY {
		start, down = start+(h-1)*down, -down
	}
	out := image.NewGray(image.Rectangle{Max: size})
	for y := range h {
		for x, shade := range g.Pix[y/rows*g.Stride:][:w] {
			out.Pix[start+y*down+x*right] = shade
		}
	}
	return out
}
