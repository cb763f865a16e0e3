package ingest

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/extract"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
)

// readFile ingests source into item.
func (b *Batch) readFile(ctx context.Context, item *Item, source *Source, counter *tokenizer.Counter) error {
	err := cmp.Or(source.err, source.Condition.Check(b.Base, source.name))
	var file openedFile
	if err == nil {
		file, err = source.open(source.path)
	} else if source.err == nil && !errors.Is(err, errkind.ErrChanged) {
		return err // the catalog cannot be read
	}
	if skip, ok := errors.AsType[skipError](err); ok {
		item.Name, item.Outcome, item.Warning = cmp.Or(skip.name, item.Name), cmp.Or(skip.outcome, Skipped), skip.reason
		return nil
	} else if err != nil {
		return fileError{err}
	}
	record := &document.Record{Name: source.name, Origin: source.Origin, Modified: file.modified, Mode: file.mode}
	if source.Followed != nil {
		record.Followed = *source.Followed
	}
	record.RecordUpdate(b.Base.Head.Seq + 1)
	switch record.Content.Size = file.size; {
	case file.size > MaxFileSize:
		err = fileError{errkind.Errorf(errkind.ErrInvalid, "it has %d bytes, and the limit is %s", file.size, humanize.IBytes(MaxFileSize))}
	case b.target == nil:
		err = b.compareFile(ctx, item, record, file)
	case file.size > objectstore.MaxBufferedSize:
		err = b.uploadStreamed(ctx, item, record, file, counter)
	default:
		err = b.uploadBuffered(ctx, item, record, file, counter)
	}
	if closeErr := file.close(); err == nil && closeErr != nil {
		return fileError{closeErr}
	}
	return err
}

func (b *Batch) compareFile(ctx context.Context, item *Item, record *document.Record, file openedFile) (err error) {
	if record.Hash, err = file.computeHash(ctx); err != nil {
		return err
	}
	isUnchanged, err := b.checkUnchanged(ctx, item, record, file)
	if !isUnchanged {
		item.Record = record
	}
	return err
}

func (b *Batch) uploadBuffered(ctx context.Context, item *Item, record *document.Record, file openedFile, counter *tokenizer.Counter) error {
	buffer, release := objectstore.GetBuffer()
	defer release()
	buffer.Grow(int(file.size))
	data := buffer.AvailableBuffer()[:file.size]
	if _, err := io.ReadFull(file.newReader(), data); err != nil {
		return err
	}
	record.Hash = sha256.Sum256(data)
	if isUnchanged, err := b.checkUnchanged(ctx, item, record, file); isUnchanged || err != nil {
		return err
	}
	text, err := b.ingester.Extractor.Bytes(ctx, item.Name, data)
	if err != nil {
		return fileError{err}
	}
	object, label := b.allocateContent(item, record)
	if record.Content.Digest, err = b.ingester.Store.PutBytes(ctx, *b.target, object, label, data); err != nil {
		return err
	}
	return b.indexText(ctx, item, record, text, counter)
}

func (b *Batch) uploadStreamed(ctx context.Context, item *Item, record *document.Record, file openedFile, counter *tokenizer.Counter) error {
	b.streamMutex.Lock()
	defer b.streamMutex.Unlock()
	isUnchanged, err := b.checkUnchanged(ctx, item, record, file)
	if isUnchanged || err != nil {
		return err
	}
	var hasher *objectstore.Hasher
	object, label := b.allocateContent(item, record)
	record.Content.Digest, err = b.ingester.Store.Put(ctx, *b.target, object, label, file.size, func(use func(io.Reader) error) error {
		hasher = objectstore.NewHasher()
		return use(io.TeeReader(file.newReader(), hasher))
	})
	if errors.Is(err, objectstore.ErrContentChanged) {
		return fileError{objectstore.ErrContentChanged}
	} else if err != nil {
		return err
	}
	record.Hash, record.Checkpoints = hasher.Sum(), hasher.Checkpoints
	text, err := b.ingester.Extractor.File(ctx, item.Name, file, file.size)
	if err != nil {
		return fileError{err}
	}
	return b.indexText(ctx, item, record, text, counter)
}

// allocateContent names and timestamps the content object of record, which is about to be uploaded.
func (b *Batch) allocateContent(item *Item, record *document.Record) (objectstore.Object, objectstore.Label) {
	now := time.Now()
	record.Content, record.Added = b.target.NewObject(record.Content.Size), now.Unix()
	item.uploaded = &record.Document
	return objectstore.Document(record.Name, record.Content), objectstore.Label{Name: record.Name, Added: now, Seq: b.Base.Head.Seq, Modified: record.Modified, Mode: record.Mode}
}

// checkUnchanged reports whether the collection has the content of file, intact, under
// item.Name. It hashes file only if record.Hash is unset and the sizes are equal.
func (b *Batch) checkUnchanged(ctx context.Context, item *Item, record *document.Record, file openedFile) (bool, error) {
	_, old, err := b.Base.FindByName(item.Name)
	if old == nil || old.Trashed != 0 || old.Content.Size != file.size {
		return false, err
	}
	if record.Hash == (wire.Digest{}) {
		record.Hash, err = file.computeHash(ctx)
	}
	if err != nil || record.Hash != old.Hash {
		return false, err
	}
	isIntact, err := b.ingester.IsIntact(ctx, b.Base.Key, *old)
	if isIntact {
		item.Outcome = Unchanged
	} else {
		item.DamagedID = old.Content.ID
	}
	return isIntact, err
}

// indexText uploads text, counts its words, and completes item with record.
func (b *Batch) indexText(ctx context.Context, item *Item, record *document.Record, text extract.Result, counter *tokenizer.Counter) error {
	if err := b.ingester.uploadText(ctx, *b.target, &record.Document, text); err != nil {
		return err
	}
	if err := b.ingester.countWords(record, text.Text, counter, b.encoder); err != nil {
		return fileError{fmt.Errorf("%w; add it again", err)}
	}
	item.Record, item.Hash, item.Warning = record, record.Hash, JoinWarnings(text.Warning, record.Unindexed)
	return nil
}
