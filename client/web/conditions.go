package web

import (
	"context"
	"errors"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/gateway"
)

// A tagList is an If-Match or If-None-Match header of RFC 9110. It is nil if absent.
type tagList struct {
	any          bool
	strong, weak []string
}

// nextTag matches an entity tag at the start of a list, and what parts it from the next.
var nextTag = regexp.MustCompile(`^(W/)?"([^\x00-\x20"\x7f]*)"[ \t]*(?:,[ \t,]*|$)`)

// parseEntityTags refuses a header that it cannot read: to ignore it could overwrite a document.
func (r *request) parseEntityTags(header string) *tagList {
	lines := r.Header.Values(header)
	if len(lines) == 0 {
		return nil
	}
	rest := strings.Trim(strings.Join(lines, ","), " \t,")
	list := &tagList{any: rest == "*"}
	for !list.any && rest != "" {
		match := nextTag.FindStringSubmatch(rest)
		if match == nil {
			r.reject(`%s must be *, or tags in double quotes as the ETag header gives them`, header)
			break
		}
		if rest = rest[len(match[0]):]; match[1] == "" {
			list.strong = append(list.strong, match[2])
		} else {
			list.weak = append(list.weak, match[2])
		}
	}
	return list
}

// has reports whether the list names a digest, where "" stands for no document.
func (l *tagList) has(digest string, weakly bool) bool {
	return digest != "" && (l.any || slices.Contains(l.strong, digest) || weakly && slices.Contains(l.weak, digest))
}

type conditions struct{ match, noneMatch *tagList }

func (r *request) parseConditions() conditions {
	return conditions{r.parseEntityTags("If-Match"), r.parseEntityTags("If-None-Match")}
}

func (c conditions) checkMatch(digest string) error {
	switch {
	case c.match == nil || c.match.has(digest, false):
		return nil
	case digest == "":
		return newFailure(codePrecondition, "If-Match expects a document of that name, and there is none")
	}
	return newFailure(codePrecondition, "the document is not the one that If-Match names")
}

func (c conditions) excludes(digest string) bool {
	return c.noneMatch != nil && c.noneMatch.has(digest, true)
}

// answerRead gives a GET its ETag, and reports whether the conditions have settled it.
func (c conditions) answerRead(w *reply, digest string) (done bool, err error) {
	if err := c.checkMatch(digest); err != nil {
		return true, err
	}
	if w.setETag(digest); c.excludes(digest) {
		w.WriteHeader(http.StatusNotModified)
		return true, nil
	}
	return false, nil
}

// checkConditions checks the conditions of a change. It returns the digest that the document
// must still have when the change commits, or "" if there must still be none.
func (s *service) checkConditions(ctx context.Context, c conditions, name string) (string, error) {
	document, err := s.collection.Stat(ctx, name)
	if err != nil && !errors.Is(err, gateway.ErrNotFound) {
		return "", err
	}
	switch err := c.checkMatch(document.Digest); {
	case err != nil:
		return "", err
	case c.excludes(document.Digest):
		return "", newFailure(codePrecondition, "there is a document of that name, and If-None-Match excludes it")
	case c.match != nil && c.match.any && c.noneMatch == nil:
		return "*", nil
	}
	return document.Digest, nil
}

// revisionPattern matches the revision of a document or a folder.
var revisionPattern = regexp.MustCompile(`^[0-9a-f]{32}$`)

// parseRevisions returns the revision parameters as a gateway IfRevision option.
func (r *request) parseRevisions() string {
	revisions := r.values["revision"]
	if len(revisions) > 0 && len(revisions) != len(r.values["name"]) {
		r.reject("give the parameter revision once for each name, in the same order, or not at all")
	}
	for _, revision := range revisions {
		if !revisionPattern.MatchString(revision) {
			r.reject("revision is %.40q, not the revision of a document or a folder", revision)
		}
	}
	return strings.Join(revisions, ",")
}

// maxConditionalAttempts is how often a conditional change is tried while others change its document.
const maxConditionalAttempts = 8

// updateConditionally makes an update only if the conditions hold as it commits. The gateway takes
// one digest and not a list, so after a lost race the list is consulted again.
func (s *service) updateConditionally(ctx context.Context, c conditions, name string, update func(ifMatch string, ifAbsent bool) error) error {
	if c == (conditions{}) {
		return update("", false)
	}
	for range maxConditionalAttempts {
		digest, err := s.checkConditions(ctx, c, name)
		if err == nil {
			err = update(digest, digest == "")
		}
		if !errors.Is(err, gateway.ErrChanged) {
			return err
		}
	}
	return newFailure(codeConflict, "others keep changing the document; ask again")
}
