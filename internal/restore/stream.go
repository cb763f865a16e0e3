package restore

import (
	"context"
	"io"
)

// runUntilCanceled returns the result of a blocking call, or abandons it when ctx is done.
func runUntilCanceled[T any](ctx context.Context, call func() (T, error)) (T, error) {
	var result, zero T
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = call()
		done <- err
	}()
	select {
	case err := <-done:
		return result, err
	case <-ctx.Done():
		return zero, ctx.Err()
	}
}

// A contextWriter fails every write after its context is done.
type contextWriter struct {
	ctx    context.Context
	writer io.Writer
}

func (w contextWriter) Write(p []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	return w.writer.Write(p)
}

// newStreamWriter returns a contextWriter that also abandons a blocked write, as to a
// pipe that nobody reads.
func newStreamWriter(ctx context.Context, stream io.Writer) io.Writer {
	return contextWriter{ctx, &streamWriter{ctx: ctx, stream: stream}}
}

type streamWriter struct {
	ctx    context.Context
	stream io.Writer
	buffer []byte // an abandoned write must not retain the caller's slice
}

func (w *streamWriter) Write(p []byte) (int, error) {
	w.buffer = append(w.buffer[:0], p...)
	return runUntilCanceled(w.ctx, func() (int, error) { return w.stream.Write(w.buffer) })
}
