package wire

import (
	"bytes"
	"crypto/ed25519"
	"strings"
	"testing"
)

func signedHead() *Head {
	head := *sampleHead
	head.Signed = &Signed{Flags: NoVersions, Base: HeadRef{5, Digest{8}}}
	head.Sign("notes", ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize)))
	return &head
}

func TestSignatureCoversEveryBitOfTheHead(t *testing.T) {
	encoded := signedHead().Marshal()
	if head, err := ParseHead(encoded); err != nil || !head.VerifySignature("notes") {
		t.Fatalf("the head comes back as %+v, %v", head, err)
	}
	for bit := range 8 * len(encoded) {
		altered := bytes.Clone(encoded)
		altered[bit/8] ^= 1 << (bit % 8)
		if head, err := ParseHead(altered); err == nil && head.VerifySignature("notes") {
			t.Errorf("the signature holds with bit %d flipped", bit)
		}
	}
}

func TestSignatureHoldsForOneCollection(t *testing.T) {
	for _, name := range []string{"", "note", "notes2", "Notes"} {
		if signedHead().VerifySignature(name) {
			t.Errorf("the signature holds for %q", name)
		}
	}
	if sampleHead.VerifySignature("notes") {
		t.Error("an arbitrary signature verifies")
	}
}

func TestUnknownFlagIsNewer(t *testing.T) {
	head := signedHead()
	head.Signed.Flags |= 1 << 31
	if _, err := ParseHead(head.Marshal()); CodeOf(err) != Newer || !strings.Contains(err.Error(), "flags 0x80000001") {
		t.Errorf("got %v", err)
	}
}

func TestVersionsAreKeptUnlessFlagged(t *testing.T) {
	if signedHead().KeepsVersions() || !(&Head{Signed: new(Signed)}).KeepsVersions() {
		t.Error("versions are kept if and only if NoVersions is unset")
	}
}

func TestSupersedes(t *testing.T) {
	for mark, want := range map[HeadRef]bool{
		{4, Digest{1}}: true,
		{5, Digest{8}}: true,
		{5, Digest{9}}: false, // a fork
		{6, Digest{8}}: false,
	} {
		if got := signedHead().Supersedes(mark); got != want {
			t.Errorf("%v is superseded: %v", mark, got)
		}
	}
}
