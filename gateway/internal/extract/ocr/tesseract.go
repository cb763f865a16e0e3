package ocr

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"image/png"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"
)

const (
	maxOutput = 1 << 20 // bytes of text from one image
	findTime  = 30 * time.Second
)

// dataFor returns the name of tesseract's data for a collection's language.
func dataFor(language string) string {
	return map[string]string{
		"": "eng", "arabic": "ara", "danish": "dan", "dutch": "nld", "english": "eng", "finnish": "fin", "french": "fra",
		"german": "deu", "hungarian": "hun", "irish": "gle", "italian": "ita", "norwegian": "nor", "portuguese": "por",
		"romanian": "ron", "russian": "rus", "spanish": "spa", "swedish": "swe", "tamil": "tam", "turkish": "tur",
	}[language]
}

// An installation is tesseract as it was found.
type installation struct {
	path string
	args []string
	lack error // a Hindrance, if it cannot be used
}

func find(ctx context.Context, language string) (t installation) {
	data := dataFor(language)
	if data == "" {
		return installation{lack: Hindrance("OCR does not know " + language)}
	}
	path, err := exec.LookPath("tesseract")
	if err != nil && data == "eng" {
		return installation{lack: Hindrance("install tesseract for OCR (Debian's tesseract-ocr), then reindex")}
	} else if err != nil {
		return installation{lack: Hindrance("install tesseract for OCR (Debian's tesseract-ocr and tesseract-ocr-" + data + "), then reindex")}
	}
	ctx, cancel := context.WithTimeout(ctx, findTime)
	defer cancel()
	t.path = path
	listed, err := t.run(ctx, nil, "--list-langs")
	has := strings.Fields(string(listed))
	switch {
	case err != nil:
		t.lack = err
	case len(has) == 0: // older ones list them on stderr, and write temporary files
		t.lack = Hindrance("install tesseract 4 or later for OCR, then reindex")
	case !slices.Contains(has, data):
		t.lack = Hindrance(fmt.Sprintf("install tesseract's data for %s (Debian's tesseract-ocr-%s), then reindex", cmp.Or(language, "english"), data))
	}
	// Texts in other scripts have names and addresses in Latin letters.
	if slices.Contains([]string{"ara", "rus", "tam"}, data) && slices.Contains(has, "eng") {
		data += "+eng"
	}
	if t.args = []string{"stdin", "stdout", "-l", data}; slices.Contains(has, "osd") {
		t.args = append(t.args, "--psm", "1") // turn a page that is sideways or upside down
	}
	return t
}

func (t installation) recognise(ctx context.Context, img *image.Gray) (string, error) {
	text, err := t.run(ctx, img, t.args...)
	return tidy(text), err
}

// run returns what tesseract prints, given an image or nothing.
func (t installation) run(ctx context.Context, img *image.Gray, args ...string) ([]byte, error) {
	cmd := exec.CommandContext(ctx, t.path, args...)
	var out output
	cmd.Env, cmd.Stdout, cmd.WaitDelay = environment(), &out, time.Second
	in, err := cmd.StdinPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		return nil, Hindrance("tesseract did not start: " + err.Error())
	}
	forbidFiles(cmd.Process.Pid)
	sent := make(chan error, 1)
	go func() { sent <- send(in, img) }()
	err = cmd.Wait() // which closes the pipe, and so ends send
	if err = cmp.Or(err, <-sent); err != nil {
		return nil, Hindrance("tesseract failed: " + err.Error())
	}
	return out, nil
}

func send(in io.WriteCloser, img *image.Gray) (err error) {
	if img != nil {
		err = (&png.Encoder{CompressionLevel: png.NoCompression}).Encode(in, img)
	}
	_ = in.Close() // Wait may have been first
	return err
}

// environment leaves out all that tesseract does not need, such as passphrases and keys.
func environment() []string {
	env := []string{"OMP_THREAD_LIMIT=1"} // its threads spin, and images are read side by side
	for _, name := range []string{"PATH", "TESSDATA_PREFIX", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH"} {
		if value, ok := os.LookupEnv(name); ok {
			env = append(env, name+"="+value)
		}
	}
	return env
}

// An output fails once it is full.
type output []byte

func (o *output) Write(p []byte) (int, error) {
	if len(*o)+len(p) > maxOutput {
		return 0, io.ErrShortWrite
	}
	*o = append(*o, p...)
	return len(p), nil
}
