package objectstore

import (
	"bytes"
	"context"
	"sync"
	"sync/atomic"
)

// MaxBufferedSize is the size up to which an object is buffered whole instead of streamed.
const MaxBufferedSize = 8 << 20

var buffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

// GetBuffer returns an empty buffer, and the function that returns it to the pool.
func GetBuffer() (*bytes.Buffer, func()) {
	buf := buffers.Get().(*bytes.Buffer)
	buf.Reset()
	return buf, func() {
		if buf.Cap() <= 2*MaxBufferedSize {
			buffers.Put(buf)
		}
	}
}

// Concurrency returns how many objects are transferred concurrently.
func (r *Reader) Concurrency() int { return r.concurrency }

// ForEach calls work for 0..n, several at a time, until one fails.
func (r *Reader) ForEach(ctx context.Context, n int, work func(ctx context.Context, i int) error) error {
	workCtx, cancel := context.WithCancel(ctx)
	defer cancel()
	var next atomic.Int64
	var firstErr atomic.Pointer[error]
	runWorker := func() {
		for i := next.Add(1); i <= int64(n) && workCtx.Err() == nil; i = next.Add(1) {
			if err := work(workCtx, int(i-1)); err != nil {
				firstErr.CompareAndSwap(nil, &err)
				cancel()
			}
		}
	}
	var others sync.WaitGroup
	for range min(r.concurrency, n) - 1 {
		others.Go(runWorker)
	}
	runWorker() // the caller is a worker too, so one object needs no other goroutine
	if others.Wait(); firstErr.Load() != nil {
		return *firstErr.Load()
	}
	return ctx.Err()
}
