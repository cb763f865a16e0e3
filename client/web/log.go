package web

import (
	"net/http"

	"github.com/verifuzzy/verifuzzy/gateway"
)

type logReply struct {
	*gateway.Log
	Changed map[uint64]int `json:"changed,omitempty"` // how many names an update has, if some are left out
}

func (s *service) getLog(w *reply, r *request) error {
	last, most := r.parseInt("limit", 100, 0, maxCount), r.parseInt("names", 0, 0, maxCount)
	if r.err != nil {
		return r.err
	}
	log, err := s.collection.Log(r.Context(), last)
	if err != nil {
		return err
	}
	out := logReply{log, map[uint64]int{}}
	for head, names := range log.Documents {
		if most > 0 && len(names) > most {
			log.Documents[head], out.Changed[head] = names[:most], len(names)
		}
	}
	for head, moves := range log.Moves {
		log.Moves[head] = selectPage(moves, paging{Limit: most})
	}
	return w.sendJSON(http.StatusOK, out)
}
