package edit

import (
	"context"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/tokenizer"
	"github.com/verifuzzy/verifuzzy/gateway/internal/analysis/unicode15"
	"github.com/verifuzzy/verifuzzy/gateway/internal/commit"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
	"github.com/verifuzzy/verifuzzy/gateway/internal/tags"
)

// Tag makes a document findable by more words.
func (e *Editor) Tag(ctx context.Context, name string, words []string) error {
	return e.editWords(ctx, name, words, func(record *document.Record, word string, dictionary *tokenizer.Dictionary) error {
		if e.tags.Add(record, word, dictionary); len(record.Tags) > tags.MaxCount {
			return errkind.Errorf(errkind.ErrInvalid, "a document has at most %d tags, and %q would have more", tags.MaxCount, record.Name)
		}
		return nil
	})
}

// Untag stops a document from being found by these words.
func (e *Editor) Untag(ctx context.Context, name string, words []string) error {
	// One removal takes every form of a word, so a second form is not an error.
	seen := map[string]bool{}
	words = slices.DeleteFunc(slices.Clone(words), func(word string) (isRepeated bool) {
		stem := e.tags.Matcher.Stem(strings.Map(unicode15.ToLower, word))
		isRepeated, seen[stem] = seen[stem], true
		return isRepeated
	})
	return e.editWords(ctx, name, words, func(record *document.Record, word string, dictionary *tokenizer.Dictionary) error {
		if !e.tags.Remove(record, word, dictionary) {
			return errkind.Errorf(errkind.ErrNotFound, "%q does not have the keyword %q", record.Name, word)
		}
		return nil
	})
}

// editWords calls edit with the record of one document and each of words, in one update.
func (e *Editor) editWords(ctx context.Context, name string, words []string, edit func(*document.Record, string, *tokenizer.Dictionary) error) error {
	names := []string{name}
	find := func(base *snapshot.Snapshot) ([]wire.DocID, error) { return findAll(names, base.Find) }
	_, err := e.reviseKeywords(ctx, names, words, find, func(record *document.Record, dictionary *tokenizer.Dictionary) (err error) {
		for i := 0; err == nil && i < len(words); i++ {
			err = edit(record, strings.TrimSpace(words[i]), dictionary)
		}
		return err
	})
	return err
}

// Retag takes the tags in remove from the selected documents that have them, and gives those
// in add to all, in one update. It returns the names of the documents that change.
func (e *Editor) Retag(ctx context.Context, selection Selection, add, remove []string) ([]string, error) {
	find := func(base *snapshot.Snapshot) ([]wire.DocID, error) { return selection.expandNames(base, outsideTrash) }
	return e.reviseKeywords(ctx, selection.Names, add, find, func(record *document.Record, dictionary *tokenizer.Dictionary) error {
		maxCount := max(tags.MaxCount, len(record.Tags))
		for _, tag := range remove {
			// A document without the tag would lose that word of its text.
			if tag = strings.TrimSpace(tag); slices.ContainsFunc(record.Tags, func(own string) bool { return unicode15.EqualFold(own, tag) }) {
				e.tags.Remove(record, tag, dictionary)
			}
		}
		for _, tag := range add {
			e.tags.Add(record, strings.TrimSpace(tag), dictionary)
		}
		if len(record.Tags) > maxCount {
			return errkind.Errorf(errkind.ErrInvalid, "%q would have more than %d tags", record.Name, tags.MaxCount)
		}
		return ctx.Err()
	})
}

// reviseKeywords validates words, and applies revise to each document that find returns for
// names, in one update. It returns the sorted names of the documents that change.
func (e *Editor) reviseKeywords(ctx context.Context, names, words []string, find func(*snapshot.Snapshot) ([]wire.DocID, error), revise func(*document.Record, *tokenizer.Dictionary) error) ([]string, error) {
	return e.runJob(ctx, job{kind: wire.KindTag, action: "tagging", names: names}, func(base *snapshot.Snapshot) (*commit.Change, []string, error) {
		for _, word := range words {
			if err := e.tags.Check(word); err != nil {
				return nil, nil, err
			}
		}
		ids, err := find(base)
		draft, changed := document.NewDraft(), []string{}
		for _, id := range ids {
			old, err := base.View.ReadRecord(id, draft.Words)
			record := old
			if err == nil {
				err = revise(&record, draft.Words)
			}
			if err != nil {
				return nil, nil, err
			} else if !slices.Equal(record.Terms, old.Terms) || !slices.Equal(record.Tags, old.Tags) {
				record.RecordUpdate(base.Head.Seq + 1)
				draft.Revised, changed = append(draft.Revised, document.Revision{ID: id, Record: record}), append(changed, record.Name)
			}
		}
		if slices.Sort(changed); draft.IsEmpty() {
			return nil, changed, err
		}
		return commit.NewChange(wire.Change{Kind: wire.KindTag}, draft), changed, nil
	})
}
