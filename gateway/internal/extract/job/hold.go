package job

import (
	"bytes"
	"io"
)

const blockSize = 64 << 10

// blockPool lends a job the memory in which it holds nested files. Blocks are
// reused, so a mailbox full of attachments costs no more than its largest.
type blockPool struct {
	free  [][]byte
	limit int
	lent  int // bytes, in blocks or held by the borrower
}

// lend reports whether n more bytes may be held.
func (p *blockPool) lend(n int) bool {
	if p.lent+n > p.limit {
		return false
	}
	p.lent += n
	return true
}

// get returns nil once the limit is lent out.
func (p *blockPool) get() []byte {
	if !p.lend(blockSize) {
		return nil
	}
	if n := len(p.free); n > 0 {
		b := p.free[n-1]
		p.free = p.free[:n-1]
		return b
	}
	return make([]byte, blockSize)
}

// heldFile is a file in blocks. A SectionReader keeps reads within its size.
type heldFile [][]byte

func (h heldFile) ReadAt(p []byte, off int64) (int, error) {
	for n := 0; n < len(p); {
		at := off + int64(n)
		n += copy(p[n:], h[at/blockSize][at%blockSize:])
	}
	return len(p), nil
}

// WithFile gives read random access to src, holding it in memory if need be.
func (j *Job) WithFile(src Source, read func(*io.SectionReader)) {
	if src.file != nil {
		read(src.file)
		return
	}
	var held heldFile
	defer func() {
		j.blocks.free = append(j.blocks.free, held...)
		j.blocks.lent -= len(held) * blockSize
	}()
	var size int64
	for {
		block := j.blocks.get()
		if block == nil {
			j.warnTooLarge()
			return
		}
		held = append(held, block)
		// A stream that breaks off has given its own warning.
		n, err := io.ReadFull(src.Content, block)
		if size += int64(n); err != nil {
			break
		}
	}
	if !j.Stopped() {
		read(io.NewSectionReader(held, 0, size))
	}
}

// ExtractHeld is Extract for a nested file that is already in memory.
func (j *Job) ExtractHeld(name string, data []byte) {
	if !j.blocks.lend(len(data)) {
		j.warnTooLarge()
		return
	}
	defer func() { j.blocks.lent -= len(data) }()
	file := io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
	j.Extract(Source{Name: name, Content: file, file: file})
}

func (j *Job) warnTooLarge() {
	j.Warn("nested file larger than " + sizeString(j.Limits.Held) + " was not read")
}
