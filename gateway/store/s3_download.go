package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/s3"
)

func (s *s3Store) Get(ctx context.Context, name string) (_ io.ReadCloser, err error) {
	defer s.describeError(ctx, &err, "get", name)
	if err := checkName(name); err != nil {
		return nil, err
	}
	object, err := s.client.GetObject(ctx, &s3.GetObjectInput{Bucket: &s.bucket, Key: new(s.prefix + name)})
	if err != nil {
		return nil, err
	}
	return &download{ctx: ctx, store: s, name: name, etag: aws.ToString(object.ETag), body: object.Body}, nil
}

// A download reads one object. It resumes after a failed read, which the SDK does not.
type download struct {
	ctx        context.Context
	store      *s3Store
	name, etag string
	offset     int64
	body       io.ReadCloser
	err        error // what every later Read returns
}

// Read counts attempts anew at each call, so a download fails only without progress.
func (d *download) Read(p []byte) (n int, err error) {
	for attempt := 1; d.err == nil; attempt++ {
		n, err = d.body.Read(p)
		d.offset += int64(n)
		if err == nil || err == io.EOF {
			return n, err
		}
		if n > 0 {
			return n, nil // the next Read gets err again
		}
		d.err = d.resumeAfter(attempt, err)
		d.store.describeError(d.ctx, &d.err, "get", d.name)
	}
	return 0, d.err
}

// resumeAfter requests the bytes from offset on, after attempt has failed with readErr.
func (d *download) resumeAfter(attempt int, readErr error) error {
	release(d.body)
	delay, err := d.store.transport.getRetryDelay(attempt, readErr)
	if err != nil {
		return err
	}
	select {
	case <-time.After(delay):
	case <-d.ctx.Done():
		return d.ctx.Err()
	}
	object, err := d.store.client.GetObject(d.ctx, &s3.GetObjectInput{
		Bucket: &d.store.bucket, Key: new(d.store.prefix + d.name), Range: new(fmt.Sprintf("bytes=%d-", d.offset)),
	})
	if err != nil {
		return err
	}
	d.body = object.Body
	switch {
	case aws.ToString(object.ETag) != d.etag:
		return errors.New("the object changed during its download")
	case d.offset > 0 && !strings.HasPrefix(aws.ToString(object.ContentRange), fmt.Sprintf("bytes %d-", d.offset)):
		return fmt.Errorf("the server did not resume at byte %d", d.offset)
	}
	return nil
}

func (d *download) Close() error {
	release(d.body)
	d.err = fs.ErrClosed
	return nil
}
