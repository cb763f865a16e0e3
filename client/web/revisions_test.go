package web

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"net/textproto"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// A submitHook runs a function once, after an update is planned and before it is submitted.
type submitHook struct {
	ledger.Ledger
	next atomic.Pointer[func()]
}

func (h *submitHook) wrapLedger(l ledger.Ledger) ledger.Ledger {
	h.Ledger = l
	return h
}

func (h *submitHook) Submit(ctx context.Context, call ledger.Call) ([]byte, error) {
	if run := h.next.Swap(nil); run != nil {
		(*run)()
	}
	return h.Ledger.Submit(ctx, call)
}

// joinAsWriter returns another member's handle on the site's collection.
func (s *site) joinAsWriter() *gateway.Collection {
	s.t.Helper()
	check(s.t, s.collection.Grant(s.t.Context(), "local/other", gateway.Writer))
	key := bytes.NewReader(must(os.ReadFile(filepath.Join(s.home, "key"))))
	at := gateway.Location{Ledger: filepath.Join(s.home, "ledger.db"), Store: filepath.Join(s.home, "store"), Identity: "other"}
	other := must(gateway.Join(s.t.Context(), filepath.Join(s.t.TempDir(), "other"), key, gateway.JoinSettings{Location: at}))
	s.t.Cleanup(func() { check(s.t, other.Close()) })
	return other
}

// getRevision returns that of a document or, with a final slash, of a folder's listing.
func (s *site) getRevision(name string, inTrash bool) string {
	s.t.Helper()
	if strings.HasSuffix(name, "/") {
		return decode[folderReply](s.post("folder", "name", name, "trash", fmt.Sprint(inTrash)).expectStatus(200)).Folder.Revision
	}
	return decode[detailsReply](s.post("document/details", "name", name).expectStatus(200)).Document.Revision
}

// replaceInTrash restores a document, replaces it, and moves it to the trash again.
func replaceInTrash(ctx context.Context, c *gateway.Collection, name, content string) error {
	restoreErr := c.Restore(ctx, name, 0)
	_, addErr := c.Add(ctx, fileOf(name, content))
	return errors.Join(restoreErr, addErr, c.Trash(ctx, name))
}

func TestRevisionIsCheckedAsTheUpdateCommits(t *testing.T) {
	t.Parallel()
	hook := new(submitHook)
	s := start(t, setup{options: []gateway.Option{gateway.WrapLedger(hook.wrapLedger)}})
	other := s.joinAsWriter()
	for i, c := range []struct {
		route, parameters string
		inTrash           bool
	}{
		{"documents/erase", "documents 1", true}, {"documents/erase", "documents 1 trashOnly false", false}, {"documents/restore", "", true},
		{"documents/trash", "", false}, {"documents/move", "to moved/", false}, {"documents/tag", "add final", false}, {"document/revert", "version 1", false},
	} {
		document, folder := fmt.Sprintf("d%d/a", i), fmt.Sprintf("f%d/", i)
		for name, member := range map[string]string{document: document, folder: folder + "b"} {
			if name == folder && c.route == "document/revert" {
				continue
			}
			s.add(fileOf(member, "first"))
			if s.add(fileOf(member, "second")); c.inTrash {
				check(t, s.collection.Trash(t.Context(), member))
			}
			send := func(revision string) response {
				return s.post(c.route, append(strings.Fields(c.parameters), "name", name, "revision", revision)...)
			}
			staleRevision := s.getRevision(name, c.inTrash)
			hook.next.Store(new(func() {
				var err error
				if c.inTrash {
					err = replaceInTrash(t.Context(), other, member, "unseen")
				} else {
					_, err = other.Add(t.Context(), fileOf(member, "unseen"))
				}
				if err != nil {
					t.Error(err)
				}
			}))
			send(staleRevision).expectFailure(412, codePrecondition, "changed since")
			if d, _, err := other.StatVersions(t.Context(), member); err != nil || d.Versions != 3 || d.Trashed.IsZero() == c.inTrash || len(d.Tags) > 0 {
				t.Errorf("%s of %s with a stale revision left %+v, %v", c.route, name, d, err)
			}
			send(s.getRevision(name, c.inTrash)).expectStatus(200)
		}
	}
}

func TestEraseCountIsCheckedAsTheUpdateCommits(t *testing.T) {
	t.Parallel()
	hook := new(submitHook)
	s := start(t, setup{options: []gateway.Option{gateway.WrapLedger(hook.wrapLedger)}})
	other := s.joinAsWriter()
	s.add(fileOf("d/a", "one"), fileOf("d/b", "two"))
	check(t, s.collection.Trash(t.Context(), "d/a"))
	hook.next.Store(new(func() { must(0, other.Trash(t.Context(), "d/b")) }))
	s.post("documents/erase", "name", "d/", "documents", "1").expectFailure(412, codePrecondition, "is now 2")
}

func TestRevisionCoversExactlyWhatWasListed(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	s.add(fileOf("d/a", "one"), fileOf("d/b", "two"), fileOf("e", "three"))
	folder, document := s.getRevision("d/", false), s.getRevision("e", false)
	if listed := decode[folderReply](s.post("folder").expectStatus(200)); listed.Folders[0].Revision != folder || listed.Documents[0].Revision != document {
		t.Errorf("the parent's listing has other revisions: %+v", listed)
	}
	s.post("documents/trash", "name", "d/", "name", "e", "revision", folder).expectFailure(400, codeInvalid, "once for each name")
	s.post("documents/trash", "name", "e", "revision", "").expectFailure(400, codeInvalid, "not the revision")
	s.post("documents/trash", "name", "d", "revision", folder).expectFailure(412, codePrecondition, "moved or erased")
	s.post("documents/restore", "name", "e", "revision", document).expectFailure(412, codePrecondition, "not in the trash")

	// Neither an unrelated update nor a compaction invalidates a revision.
	s.add(fileOf("unrelated", "four"))
	check(t, s.collection.Compact(t.Context()))
	trashed := decode[changeReply](s.post("documents/trash", "name", "d/", "name", "e", "revision", folder, "revision", document).expectStatus(200))
	s.post("documents/restore", "name", trashed.Names[0], "revision", trashed.Revisions[0]).expectStatus(200)

	// The listing outside the trash does not cover d/b.
	s.post("documents/erase", "name", "d/", "revision", s.getRevision("d/", false), "documents", "2", "trashOnly", "false").expectStatus(412)
	// The number of documents in the trash stays the same.
	folder = s.getRevision("d/", true)
	check(t, errors.Join(s.collection.Restore(t.Context(), "d/b", 0), s.collection.Trash(t.Context(), "d/a")))
	s.post("documents/erase", "name", "d/", "revision", folder, "documents", "1").expectStatus(412)

	s.post("documents/move", "name", "d/b", "revision", s.getRevision("d/b", false), "to", "e").expectFailure(409, codeExists, "the trash has a document")
}

// sendPart uploads one file with headers given as key, value, and returns its result.
func (s *site) sendPart(field, name, content string, headers ...string) uploadResult {
	s.t.Helper()
	var body bytes.Buffer
	form, header := multipart.NewWriter(&body), textproto.MIMEHeader{"Content-Disposition": {multipart.FileContentDisposition(field, name)}}
	for h := range slices.Chunk(headers, 2) {
		header.Set(h[0], h[1])
	}
	must(io.WriteString(must(form.CreatePart(header)), content))
	check(s.t, form.Close())
	return decode[uploadsReply](s.sendForm(body.Bytes(), form.FormDataContentType()).expectStatus(200)).Results[0]
}

func TestUploadPreconditionsCoverTheTrash(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	s.add(fileOf("a", "old"))
	expectFailure := func(got uploadResult, expected code) {
		t.Helper()
		if got.Error == nil || got.Error.Code != expected || (got.Existing != nil) != (expected == codePrecondition) {
			t.Errorf("got %+v, expected %s", got, expected)
		}
	}
	expectFailure(s.sendPart("file", "a", "new", "If-Match", etag("other")), codePrecondition)
	for _, header := range [][]string{{"If-Match", "unquoted"}, {"If-Match", `""`}, {"If-None-Match", "*"}, {"If-Revision", ""}, {"Document-Modified", "yesterday"}} {
		expectFailure(s.sendPart("file", "a", "new", header...), codeInvalid)
	}
	check(t, errors.Join(s.collection.Tag(t.Context(), "a", "secret"), s.collection.Trash(t.Context(), "a")))
	s.conditional("PUT", "document/content", "new", "If-Revision", "none").expectFailure(412, codePrecondition, "in the trash")
	refused := s.sendPart("new", "a", "new")
	expectFailure(refused, codePrecondition)
	if got := s.sendPart("file", "a", "new", "If-Revision", refused.Existing.Revision); !strings.Contains(got.Warning, "the tags of a document in the trash, which is kept as version 1") {
		t.Errorf("the confirmed upload gave %+v", got)
	}
	expectFailure(s.sendPart("file", "a", "newer", "If-Revision", refused.Existing.Revision), codePrecondition)
}

func TestUploadKeepsTheFileTime(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	s.conditional("PUT", "document/content", "text", "Document-Modified", "2001-02-03T05:05:06.789+01:00").expectStatus(201)
	s.sendPart("new", "b", "text", "Document-Modified", "2001-02-03T04:05:06.789Z")
	for _, name := range []string{"a", "b"} {
		if got := must(s.collection.Stat(t.Context(), name)).Modified; !got.Equal(time.Date(2001, 2, 3, 4, 5, 6, 789e6, time.UTC)) {
			t.Errorf("%s has the time %v", name, got)
		}
	}
	s.conditional("PUT", "document/content", "text", "Document-Modified", "2001").expectFailure(400, codeInvalid, "RFC 3339")
}
