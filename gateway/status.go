package gateway

import (
	"cmp"
	"context"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// Status summarises a collection.
type Status struct {
	Name        string `json:"name"`
	Language    string `json:"language"`
	Matcher     string `json:"matcher"`
	MaxKeywords int    `json:"maxKeywords,omitempty"`

	Documents  int    `json:"documents"`
	Unread     int    `json:"unread"`  // of those, the ones that are not fully indexed
	Bytes      int64  `json:"bytes"`   // of the documents
	Deleted    int    `json:"deleted"` // documents whose entries wait for a merge
	Head       uint64 `json:"head"`    // the number of the last update
	Segments   int    `json:"segments"`
	IndexBytes int64  `json:"indexBytes"` // of the live pages on the ledger

	Format        int   `json:"format"`
	Private       bool  `json:"private"`
	KeepsVersions bool  `json:"keepsVersions"`
	Versions      int   `json:"versions"`  // earlier ones
	Trash         int   `json:"trash"`     // documents
	KeptBytes     int64 `json:"keptBytes"` // of both

	RekeyUnfinished bool   `json:"rekeyUnfinished,omitempty"` // one was begun in this home; Rekey finishes it
	ReadOnly        string `json:"readOnly,omitempty"`        // why this home's key can change nothing, if it cannot

	Identity string          `json:"identity"`
	Role     Role            `json:"role"`
	Members  map[string]Role `json:"members"`
	Peers    []string        `json:"peers"`
	Location Location        `json:"location"`
	KeyFile  string          `json:"keyFile"`

	Followed []FollowedFolder `json:"followed,omitempty"` // by this home
}

// Status returns a summary of the collection as the ledger has it now.
func (c *Collection) Status(ctx context.Context) (*Status, error) {
	snap, err := c.refresh(ctx)
	if err != nil {
		return nil, err
	}
	members, err := c.Members(ctx)
	if err != nil {
		return nil, err
	}
	settings, identity := c.home.Settings, c.ledger.Info().Identity
	s := &Status{
		Name: settings.Name, Language: settings.Language, Matcher: settings.Matcher, MaxKeywords: settings.MaxKeywords,
		Documents: snap.View.Docs(), Deleted: len(snap.View.Tombstones), Head: snap.Head.Seq, Segments: len(snap.Head.Segments),
		Identity: identity, Role: members[identity], Members: members, Location: Location(c.home.Location), KeyFile: c.home.Keyring.Path,
		Format: wire.NewestFormat, Private: c.snapshots.IsPrivate(snap.Head), KeepsVersions: snap.Head.KeepsVersions(), Trash: len(snap.View.Trash), RekeyUnfinished: c.home.Keyring.RekeyUnfinished(),
	}
	if err := cmp.Or(c.home.Keyring.RequireWriteKey(snap.Head.Key), c.home.Keyring.RequireInUse(snap.Head.Key)); err != nil {
		s.ReadOnly = err.Error()
	}
	for id := range snap.View.IDs() {
		d := snap.View.Document(id)
		for _, v := range d.Earlier {
			s.Versions, s.KeptBytes = s.Versions+1, s.KeptBytes+v.Content.Size
		}
		if d.Trashed != 0 {
			s.KeptBytes += d.Content.Size
		} else if s.Bytes += d.Content.Size; d.IncompleteReason() != "" {
			s.Unread++
		}
	}
	for _, seg := range snap.Head.Segments {
		s.IndexBytes += int64(seg.CellPages)*wire.PageSize + int64(seg.Docs)*wire.DigestsSize + 4*int64(seg.Tombstones)
	}
	s.Followed, _ = c.Followed() // a damaged list is for Sync to report
	s.Peers = convert(c.ledger.Peers(), c.ledger.PeerName)
	return s, nil
}
