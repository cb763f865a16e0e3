package web

import (
	"context"
	"net/http"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway"
)

type listReply struct {
	Total     int                `json:"total"`
	Documents []gateway.Document `json:"documents"`
	paging
}

func (s *service) listDocuments(w *reply, r *request) error {
	prefix, page := r.getOptional("prefix"), r.parsePaging(100)
	if r.err != nil {
		return r.err
	}
	all, err := s.collection.List(r.Context())
	if err != nil {
		return err
	}
	all = slices.DeleteFunc(all, func(d gateway.Document) bool { return !strings.HasPrefix(d.Name, prefix) })
	return w.sendJSON(http.StatusOK, listReply{len(all), selectPage(all, page), page})
}

func (s *service) statDocument(w *reply, r *request) error {
	name, conditions := r.parseName(), r.parseConditions()
	if r.err != nil {
		return r.err
	}
	return s.sendDocument(r.Context(), w, name, conditions)
}

func (s *service) sendDocument(ctx context.Context, w *reply, name string, c conditions) error {
	document, err := s.collection.Stat(ctx, name)
	if err != nil {
		return err
	}
	if done, err := c.answerRead(w, document.Digest); done {
		return err
	}
	return w.sendJSON(http.StatusOK, document)
}

func (s *service) deleteDocument(w *reply, r *request) error {
	name, c := r.parseName(), r.parseConditions()
	if r.err != nil {
		return r.err
	}
	if c != (conditions{}) {
		// By RFC 9110, that there is nothing to delete comes before any condition.
		if _, err := s.collection.Stat(r.Context(), name); err != nil {
			return err
		}
	}
	err := s.updateConditionally(r.Context(), c, name, func(ifMatch string, ifAbsent bool) error {
		if ifAbsent {
			return newFailure(codeNotFound, "the document has just been deleted")
		}
		_, err := s.collection.Erase(r.Context(), gateway.EraseOptions{IfMatch: ifMatch}, name)
		return err
	})
	if err != nil {
		return err
	}
	w.WriteHeader(http.StatusNoContent)
	return nil
}

// retag returns a handler that edits a document's keywords, then describes it.
func (s *service) retag(edit func(ctx context.Context, name string, words ...string) error) func(*reply, *request) error {
	return func(w *reply, r *request) error {
		name, tags := r.parseName(), r.values["tag"]
		if len(tags) == 0 || len(tags) > gateway.MaxTags {
			r.reject("give the parameter tag from 1 to %d times", gateway.MaxTags)
		}
		if r.err != nil {
			return r.err
		}
		if err := edit(r.Context(), name, tags...); err != nil {
			return err
		}
		return s.sendDocument(r.Context(), w, name, conditions{})
	}
}
