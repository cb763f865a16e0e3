package web

import "github.com/verifuzzy/verifuzzy/gateway"

type detailsReply struct {
	Document gateway.Document  `json:"document"`
	Versions []gateway.Version `json:"versions"`
}

func (s *service) getDetails(w *reply, r *request) error {
	name := r.parseName()
	if r.err != nil {
		return r.err
	}
	document, versions, err := s.collection.StatVersions(r.Context(), name)
	return w.sendResult(detailsReply{document, versions}, err)
}

func (s *service) revert(w *reply, r *request) error {
	r.getRequired("version")
	name, number := r.parseName(), r.parseInt("version", 0, 1, maxCount)
	options := gateway.RestoreOptions{IfRevision: r.parseRevisions()}
	if r.err != nil {
		return r.err
	}
	if err := s.collection.RestoreWith(r.Context(), options, name, number); err != nil {
		return err
	}
	return s.sendDocument(r.Context(), w, name, conditions{})
}
