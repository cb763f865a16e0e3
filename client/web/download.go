package web

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"hash"
	"net/url"
	"path"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/verifuzzy/verifuzzy/gateway"
)

// downloadInMemory is the size up to which a download is sent only once it is whole.
const downloadInMemory = 1 << 20

// download sends the version that the request names, or else the current one.
func (s *service) download(w *reply, r *request) error {
	name, version, conditions := r.parseName(), r.parseInt("version", 0, 1, maxCount), r.parseConditions()
	if r.err != nil {
		return r.err
	}
	document, err := s.statVersion(r.Context(), name, version)
	if err != nil {
		return err
	}
	if done, err := conditions.answerRead(w, document.Digest); done {
		return err
	}
	d := &downloadWriter{to: w, declared: document, hash: sha256.New()}
	if version == 0 {
		err = s.collection.Get(r.Context(), name, d)
	} else {
		err = s.collection.GetVersion(r.Context(), name, version, d)
	}
	if err != nil {
		return err
	}
	return d.finish(conditions)
}

// statVersion returns the name, size and digest of a version, or of the current one for 0.
func (s *service) statVersion(ctx context.Context, name string, version int) (gateway.Document, error) {
	if version == 0 {
		return s.collection.Stat(ctx, name)
	}
	versions, err := s.collection.Versions(ctx, name)
	if version > len(versions) {
		return gateway.Document{}, cmp.Or[error](err, newFailure(codeNotFound, "%q has no version %d: its versions are 1 to %d", name, version, len(versions)))
	}
	return gateway.Document{Name: name, Size: versions[version-1].Size, Digest: versions[version-1].Digest}, nil
}

// A downloadWriter keeps a body true to its Content-Length and ETag. Every byte that it is
// given is verified, but the document may have been replaced since it was described.
// A small one is then described anew, and a large one never reaches its declared length.
type downloadWriter struct {
	to       *reply
	declared gateway.Document
	hash     hash.Hash
	size     int64
	buffer   []byte
}

func (d *downloadWriter) digest() string { return hex.EncodeToString(d.hash.Sum(nil)) }

func (d *downloadWriter) Write(p []byte) (int, error) {
	d.hash.Write(p)
	switch d.size += int64(len(p)); {
	case d.size <= downloadInMemory:
		d.buffer = append(d.buffer, p...)
		return len(p), nil
	case d.size >= d.declared.Size && d.digest() != d.declared.Digest:
		return 0, newReplacedError()
	}
	if err := d.begin(); err != nil {
		return 0, err
	}
	return d.to.Write(p)
}

func (d *downloadWriter) finish(c conditions) error {
	if d.to.started && d.size != d.declared.Size {
		return newReplacedError()
	} else if d.to.started {
		return nil
	}
	if done, err := c.answerRead(d.to, d.digest()); done {
		return err
	}
	d.declared.Size = d.size
	return d.begin()
}

// begin sends the header and the buffer, unless it has already.
func (d *downloadWriter) begin() error {
	if d.to.started {
		return nil
	}
	// Whatever the file is, a browser saves it and never renders it.
	h := d.to.Header()
	h.Set("Content-Type", "application/octet-stream")
	h.Set("Content-Disposition", formatContentDisposition(d.declared.Name))
	if !d.to.hasTrailer {
		h.Set("Content-Length", strconv.FormatInt(d.declared.Size, 10))
	}
	_, err := d.to.Write(d.buffer)
	return err
}

func newReplacedError() error {
	return newFailure(codeConflict, "the document was replaced as its download began; ask again")
}

var nonPortableCharacter = regexp.MustCompile(`[^\w.-]`)

// formatContentDisposition returns a Content-Disposition with the last part of a name, in plain
// ASCII and in the UTF-8 form of RFC 8187.
func formatContentDisposition(name string) string {
	fileName := strings.Map(func(r rune) rune {
		if r == '\\' || unicode.In(r, unicode.Cc, unicode.Bidi_Control) {
			return '_'
		}
		return r
	}, path.Base(name))
	encoded := strings.ReplaceAll(url.QueryEscape(fileName), "+", "%20")
	return fmt.Sprintf(`attachment; filename="%s"; filename*=UTF-8''%s`, nonPortableCharacter.ReplaceAllString(fileName, "_"), encoded)
}
