package compat

import (
	"bytes"
	"crypto/ed25519"
	"slices"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

var writeKey = ed25519.NewKeyFromSeed(bytes.Repeat([]byte{7}, ed25519.SeedSize))

// The gateway and the chaincode share package wire, so they would agree on a changed
// layout. Another program would not. Each field here has a value of its own.
func TestMessagesAreCompatible(t *testing.T) {
	signed := &wire.Head{
		Seq: 1, Prev: wire.Digest{2}, Key: wire.KeyID{3}, Generation: 4, Hold: 5, Change: wire.Change{Kind: wire.KindRekey, Time: 7, Added: 8, Removed: 9},
		Segments: []wire.Segment{{Salt: wire.Salt{10}, Docs: 11, CellPages: 2, Tombstones: 12, Manifest: wire.Digest{13}}},
	}
	signed.Signed = &wire.Signed{Flags: wire.NoVersions, Base: wire.HeadRef{Seq: 15, Digest: wire.Digest{16}}}
	signed.Sign("notes", writeKey)
	// The recorded messages embed this head in format 1's layout, where a MAC follows the segments.
	encoded := signed.Marshal()
	head := &wire.Head{Encoded: slices.Concat([]byte{1}, encoded[1:len(encoded)-wire.SignedSize], []byte{14, 31: 0})}
	place, pages := wire.CellAddress{Segment: 17, Slot: 18}, [][]byte{{19}, {20, 21}}
	term := wire.Term{Token: wire.Token{22}, CellAddress: place}
	answer := &wire.Answer{
		Latest: 23, Results: []wire.DocID{24}, Digests: []wire.Digests{{Content: wire.Digest{25}, Text: wire.Digest{26}}},
		Proof: []wire.ProofCell{{CellAddress: place, Cell: wire.Cell{27}}},
	}
	readReply, _ := wire.NewReadReply(28, 0)
	digest, receipt := signed.Digest(), wire.ReceiptHash(data{"trapdoor": {29}, "answer": {30}, "fetched": {31}})
	hash := wire.HashAnswer(answer.Marshal())

	var offer Offer
	for name, message := range (data{
		"Head 1":    head.Marshal(),
		"Head 2":    signed.Marshal(),
		"Part":      (&wire.Part{Base: 32, Salt: wire.Salt{33}, First: 34, Pages: pages}).Marshal(),
		"Update":    (&wire.Update{Head: head, Staged: []uint32{35}, Pages: pages}).Marshal(),
		"Pages":     wire.MarshalPages(pages),
		"Binding":   wire.NewBinding("folder", wire.KeyID{36}).Marshal(),
		"Trapdoor":  (&wire.Trapdoor{Head: head, DigestLimit: 37, Groups: [][]wire.Term{{term, term}}, Exclude: []wire.Term{term}, Prefetch: []wire.CellAddress{place}}).Marshal(),
		"Histories": wire.MarshalHistories([][]wire.Term{{term}}),
		"Answer":    answer.Marshal(),
		"Fetched":   wire.MarshalFetched([]wire.Fetched{{Doc: 38, Digest: wire.Digest{39}}}),
		"Read":      (&wire.Read{Head: head, Selections: []wire.Selection{{Segment: 40, Stripes: 41, Selectors: []byte{42, 43}}}}).Marshal(),
		"ReadReply": readReply,

		"a head's digest":        digest[:],
		"an answer's hash":       hash[:],
		"a receipt's hash":       receipt[:],
		"a deletion's signature": signed.SignDeletion("notes", writeKey),
	}) {
		offer.Add("%s is %x", name, message)
	}
	for kind := wire.Kind(0); kind.String() != "unknown"; kind++ {
		offer.Add("kind %d is %v", kind, kind)
	}
	offer.Add("flag %d keeps no versions", wire.NoVersions)
	offer.Add("flag %d is private", wire.Private)
	offer.Add("a page has %d bytes", wire.PageSize)
	offer.Check(t, "messages")
}
