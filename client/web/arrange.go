package web

import (
	"context"
	"net/http"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway"
)

// A changeReply says which documents one update changed.
type changeReply struct {
	Total    int      `json:"total"`
	Names    []string `json:"names"` // no more than a request can send back
	Warnings []string `json:"warnings,omitempty"`

	Revisions []string `json:"revisions,omitempty"` // of each of Names, after a move to the trash
}

func newChangeReply(names []string) changeReply {
	return changeReply{Total: len(names), Names: append([]string{}, selectPage(names, paging{Limit: maxNames})...)}
}

func (s *service) moveDocuments(w *reply, r *request) error {
	names, to, options := r.parseNames(), r.getRequired("to"), gateway.MoveOptions{IfRevision: r.parseRevisions()}
	if len(names) > 1 && !strings.HasSuffix(to, "/") {
		r.reject("several names can only move into a folder, so end the parameter to with a slash")
	}
	if r.err != nil {
		return r.err
	}
	moves := make([]gateway.Move, len(names))
	for i, name := range names {
		moves[i] = gateway.Move{From: name, To: to}
	}
	made, err := s.collection.Move(r.Context(), options, moves...)
	if err != nil {
		return err
	}
	var moved, warnings []string
	for _, m := range made {
		if moved = append(moved, m.To); m.Warning != "" {
			warnings = append(warnings, m.To+": "+m.Warning)
		}
	}
	out := newChangeReply(moved)
	out.Warnings = selectPage(warnings, paging{Limit: maxNames})
	return w.sendJSON(http.StatusOK, out)
}

func (s *service) retagMany(w *reply, r *request) error {
	names, options := r.parseNames(), gateway.RetagOptions{Add: r.values["add"], Remove: r.values["remove"], IfRevision: r.parseRevisions()}
	if n := len(options.Add) + len(options.Remove); n == 0 || n > gateway.MaxTags {
		r.reject("give the parameters add and remove from 1 to %d times in all", gateway.MaxTags)
	}
	if r.err != nil {
		return r.err
	}
	retagged, err := s.collection.Retag(r.Context(), options, names...)
	return w.sendResult(newChangeReply(retagged), err)
}

func (s *service) trashDocuments(w *reply, r *request) error {
	names, options := r.parseNames(), gateway.TrashOptions{Recursive: true, IfRevision: r.parseRevisions()}
	if r.err != nil {
		return r.err
	}
	trashed, err := s.collection.TrashDocuments(r.Context(), options, names...)
	if err != nil {
		return err
	}
	out := changeReply{Total: len(trashed), Names: []string{}}
	for _, d := range selectPage(trashed, paging{Limit: maxNames}) {
		out.Names, out.Revisions = append(out.Names, d.Name), append(out.Revisions, d.Revision)
	}
	return w.sendJSON(http.StatusOK, out)
}

func (s *service) restoreDocuments(w *reply, r *request) error {
	names, options := r.parseNames(), gateway.RestoreOptions{IfRevision: r.parseRevisions()}
	if r.err != nil {
		return r.err
	}
	restored, err := s.collection.RestoreAllWith(r.Context(), options, names...)
	return w.sendResult(newChangeReply(restored), err)
}

func (s *service) eraseDocuments(w *reply, r *request) error {
	r.getRequired("documents")
	names, options := r.parseNames(), gateway.EraseOptions{
		Recursive: true, TrashOnly: r.parseBool("trashOnly", true), IfCount: r.parseInt("documents", 0, 1, maxCount), IfRevision: r.parseRevisions(),
	}
	if r.err != nil {
		return r.err
	}
	if options.IfRevision == "" {
		if err := s.checkDirectorySlashes(r.Context(), options, names); err != nil {
			return err
		}
	}
	plan, err := s.collection.Erase(r.Context(), options, names...)
	if err != nil {
		return err
	}
	return w.sendJSON(http.StatusOK, newChangeReply(plan.Documents))
}

// checkDirectorySlashes fails if an erasure would take a name with no final slash for a folder's.
func (s *service) checkDirectorySlashes(ctx context.Context, options gateway.EraseOptions, names []string) error {
	options.DryRun = true
	plan, err := s.collection.Erase(ctx, options, names...)
	if err != nil {
		return err
	}
	for _, name := range names {
		i, _ := slices.BinarySearch(plan.Documents, name+"/")
		if i < len(plan.Documents) && strings.HasPrefix(plan.Documents[i], name+"/") && !slices.Contains(names, name+"/") {
			return newFailure(codePrecondition, "%q is a folder's name, and has no final slash; nothing was erased", name)
		}
	}
	return nil
}
