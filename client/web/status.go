package web

import (
	"net/http"

	"github.com/verifuzzy/verifuzzy/gateway"
)

// A statusReply is a gateway.Status without the paths of the key, ledger and store.
type statusReply struct {
	Name        string `json:"name"`
	Language    string `json:"language"`
	Matcher     string `json:"matcher"`
	MaxKeywords int    `json:"maxKeywords,omitempty"`

	Documents  int    `json:"documents"`
	Unread     int    `json:"unread"`
	Bytes      int64  `json:"bytes"`
	Deleted    int    `json:"deleted"`
	Head       uint64 `json:"head"`
	Segments   int    `json:"segments"`
	IndexBytes int64  `json:"indexBytes"`

	Format          int    `json:"format"`
	KeepsVersions   bool   `json:"keepsVersions"`
	Versions        int    `json:"versions"`
	Trash           int    `json:"trash"`
	KeptBytes       int64  `json:"keptBytes"`
	RekeyUnfinished bool   `json:"rekeyUnfinished,omitempty"`
	ReadOnly        string `json:"readOnly,omitempty"`
	Private         bool   `json:"private"`

	Identity  string                  `json:"identity"`
	Role      gateway.Role            `json:"role"`
	Members   map[string]gateway.Role `json:"members"`
	Peers     []string                `json:"peers"`
	Ledger    string                  `json:"ledger"`
	MaxUpload int64                   `json:"maxUpload"`
}

func (s *service) getStatus(w *reply, r *request) error {
	now, err := s.collection.Status(r.Context())
	if err != nil {
		return err
	}
	kind := "embedded"
	if now.Location.Fabric != "" {
		kind = "fabric"
	}
	return w.sendJSON(http.StatusOK, statusReply{
		Name: now.Name, Language: now.Language, Matcher: now.Matcher, MaxKeywords: now.MaxKeywords,
		Documents: now.Documents, Unread: now.Unread, Bytes: now.Bytes, Deleted: now.Deleted, Head: now.Head, Segments: now.Segments, IndexBytes: now.IndexBytes,
		Format: now.Format, KeepsVersions: now.KeepsVersions, Versions: now.Versions, Trash: now.Trash, KeptBytes: now.KeptBytes,
		RekeyUnfinished: now.RekeyUnfinished, ReadOnly: now.ReadOnly, Private: now.Private,
		Identity: now.Identity, Role: now.Role, Members: now.Members, Peers: now.Peers, Ledger: kind, MaxUpload: s.MaxUpload,
	})
}

// getHealth does not call the ledger, since it needs no token.
func getHealth(w *reply, _ *request) error {
	return w.sendJSON(http.StatusOK, map[string]string{"status": "ok"})
}
