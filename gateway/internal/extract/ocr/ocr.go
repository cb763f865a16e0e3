// Package ocr recognises the text in an image with the tesseract command.
//
// Tesseract takes input that is no image for a list of files to open, and its image
// library copies some formats to a temporary file. So it is never given a user's
// bytes: only a grey PNG that this package has encoded, through a pipe.
package ocr

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"image"
	"runtime"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/job"
)

const (
	maxParallel = 4          // images at once
	largeImage  = 16_000_000 // pixels, above which an image is read alone
	smallImage  = 1_000_000  // pixels, up to which an image's text is remembered
	maxSeen     = 1000       // such images in one document
)

// A Hindrance says why OCR could not be had. Another machine or another try may do better.
type Hindrance string

func (h Hindrance) Error() string { return string(h) }

// The hindrances that do not depend on the language.
const (
	ErrOff  Hindrance = "OCR is off"
	ErrTime Hindrance = "OCR reached its time limit"
)

// An Engine runs tesseract. The zero Engine is ready for concurrent use, and looks
// for tesseract when it is first needed.
type Engine struct {
	Off bool

	mu     sync.Mutex
	found  installation
	looked time.Time
	slots  *semaphore.Weighted
}

// ready returns the tesseract that can read the job's next image, or else a Hindrance.
func (e *Engine) ready(j *job.Job) (installation, error) {
	if e.Off {
		return installation{}, ErrOff
	} else if j.OCR.Time >= j.Limits.OCRTotal {
		return installation{}, ErrTime
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	// A service sees an installation without a restart.
	if e.looked.IsZero() || e.found.lack != nil && time.Since(e.looked) > time.Minute {
		e.found, e.looked = find(context.WithoutCancel(j.Context()), j.Language), time.Now()
	}
	if e.slots == nil {
		e.slots = semaphore.NewWeighted(parallel())
	}
	return e.found, e.found.lack
}

func parallel() int64 { return int64(min(runtime.GOMAXPROCS(0), maxParallel)) }

// Read appends the text of an image of so many pixels. It calls draw for the image
// once there is room for it. The error is draw's, or a Hindrance.
func (e *Engine) Read(j *job.Job, pixels int, draw func(context.Context) (*image.Gray, error)) error {
	tesseract, err := e.ready(j)
	if err != nil {
		return err
	}
	slots := int64(1)
	if pixels > largeImage {
		slots = parallel()
	}
	if e.slots.Acquire(j.Context(), slots) != nil {
		return job.ErrStopped
	}
	defer e.slots.Release(slots)
	defer func(began time.Time) { j.OCR.Time += time.Since(began) }(time.Now())
	ctx, cancel := context.WithTimeout(j.Context(), min(j.Limits.OCRStep, j.Limits.OCRTotal-j.OCR.Time))
	defer cancel()
	var text string
	img, err := draw(ctx)
	if err == nil && !isBlank(img) {
		text, err = tesseract.recogniseOnce(ctx, j, img)
	}
	if err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return ErrTime
	}
	j.Out.Line(text)
	return err
}

// Progress tells that a document's image is about to be read.
func Progress(j *job.Job, done, total int) {
	if j.Progress != nil {
		j.Progress("recognising text", done, total)
	}
}

func isBlank(img *image.Gray) bool {
	return !slices.ContainsFunc(img.Pix, func(shade uint8) bool { return shade != img.Pix[0] })
}

// recogniseOnce spares a mailbox the reading of one logo in every mail.
func (t installation) recogniseOnce(ctx context.Context, j *job.Job, img *image.Gray) (string, error) {
	if len(img.Pix) > smallImage || len(j.OCR.Seen) >= maxSeen {
		return t.recognise(ctx, img)
	}
	sum := sha256.Sum256(img.Pix)
	if text, ok := j.OCR.Seen[sum]; ok {
		return text, nil
	}
	text, err := t.recognise(ctx, img)
	if j.OCR.Seen == nil {
		j.OCR.Seen = map[[sha256.Size]byte]string{}
	}
	if err == nil {
		j.OCR.Seen[sum] = text
	}
	return text, err
}

// brokenWord matches a word that is hyphenated at the end of a line.
var brokenWord = job.Pattern(`(\pL)-\r?\n(\p{Ll})`)

func tidy(text []byte) string {
	return string(brokenWord().ReplaceAll(bytes.TrimSpace(text), []byte("$1$2")))
}
