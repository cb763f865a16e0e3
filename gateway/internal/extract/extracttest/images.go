package extracttest

import (
	"bytes"
	"image"
	"image/draw"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
)

// Page returns a white image with lines of black text.
func Page(t testing.TB, width, height int, lines ...string) *image.Gray {
	t.Helper()
	parsed, err := opentype.Parse(goregular.TTF)
	Must(t, err)
	face, err := opentype.NewFace(parsed, &opentype.FaceOptions{Size: 32, DPI: 72})
	Must(t, err)
	img := image.NewGray(image.Rect(0, 0, width, height))
	draw.Draw(img, img.Rect, image.White, image.Point{}, draw.Src)
	for i, line := range lines {
		(&font.Drawer{Dst: img, Src: image.Black, Face: face, Dot: fixed.P(20, 50*(i+1))}).DrawString(line)
	}
	return img
}

// PNG encodes an image.
func PNG(t testing.TB, img image.Image) string {
	var buf bytes.Buffer
	Must(t, png.Encode(&buf, img))
	return buf.String()
}

// NeedTesseract skips a test if tesseract is not installed, but never in CI.
func NeedTesseract(t testing.TB) {
	t.Helper()
	if _, err := exec.LookPath("tesseract"); err != nil && os.Getenv("CI") != "" {
		t.Fatal(err)
	} else if err != nil {
		t.Skip("tesseract is not installed")
	}
}

// FakeTesseract puts a shell script in tesseract's place. It lists the languages
// given, and runs the commands for each image.
func FakeTesseract(t testing.TB, languages, commands string) {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("the fake needs a shell")
	}
	dir := t.TempDir()
	script := "#!/bin/sh\nif [ \"$1\" = --list-langs ]; then echo " + languages + "; exit; fi\n" + commands + "\n"
	Must(t, os.WriteFile(filepath.Join(dir, "tesseract"), []byte(script), 0o700))
	t.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH"))
}
