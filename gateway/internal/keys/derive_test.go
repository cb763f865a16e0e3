package keys

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"math"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

var (
	testKey  = Key(unhex("000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f"))
	testSalt = wire.Salt(unhex("a0a1a2a3a4a5a6a7a8a9aaabacadaeaf"))
	otherKey = Key{1}
)

func unhex(s string) []byte { return must(hex.DecodeString(s)) }

func makePadding(s *Segment, first wire.Slot, cells int) []byte {
	b := make([]byte, cells*wire.CellSize)
	s.Pad(b, first)
	return b
}

// The vectors are part of the format: if one changes, stored collections stop
// opening. They were computed outside Go, from HMAC-SHA-256 and AES alone.
func TestDerivationsAreFrozen(t *testing.T) {
	segment, nonce := testKey.Segment(testSalt), make([]byte, 12)
	for _, v := range []struct {
		name     string
		actual   any
		expected string
	}{
		{"key id", testKey.ID(), "7cfb1df1057577ae"},
		{"write key", testKey.WriteKey(), "7ee7f341a827579b8f6df32833bfa67d36614aa93c9216c265f478f7ad61722b"},
		{"token", segment.PRF().Token("secur"), "e730ac2634767021ee33068a52d997c5"},
		{"cell", segment.Cells.Seal(nil, nonce, []byte("weights"), []byte("body")), "ebcacb64cb2cc1a480b0eb464d996a687c7333"},
		{"padding of the first slot", makePadding(segment, 0, 1)[:16], "b56633503b2dbcf5fbc14f85ab69112d"},
		{"padding of the last slot", makePadding(segment, math.MaxUint32, 1)[:16], "c9ad736b1d18f1d7f7d748cfad08f6eb"},
		{"first block", encryptBlocks(t, []byte("manifest")), "1b98620a93cbfa749ef00656fa98af8b3d6b69aa5b1dd6ab"},
		{"second block", encryptBlocks(t, append(make([]byte, BlockSize), "manifest"...))[encryptedBlockSize:], "1e448cde3b9d2852235302ca9fb3b6d35a42c282bfb1d275"},
	} {
		if actual := fmt.Sprintf("%x", v.actual); actual != v.expected {
			t.Errorf("%s is %s, expected %s", v.name, actual, v.expected)
		}
	}

	// A file key is wrapped under a random nonce, so its vector can only be opened.
	wrapped := unhex("000000000000000000000000cda5b322124dc582914149fd5e6a16fad4bad36d6901933c2ee3206ce66495b8")
	if actual, err := testKey.newWrapCipher("documents/a").Open(nil, nil, wrapped, nil); string(actual) != "sixteen byte key" {
		t.Errorf("the wrapped file key is %q, %v", actual, err)
	}
}

// Each value here is the start of AES's key stream at one counter, so two that
// were equal would show one key serving two purposes.
func TestPurposesShareNoCipherKey(t *testing.T) {
	seen, zeros := map[string]string{}, make([]byte, 16)
	for _, key := range []*Key{&testKey, &otherKey} {
		for _, salt := range []wire.Salt{testSalt, {}} {
			segment := key.Segment(salt)
			streams := map[string][]byte{
				"cells":   segment.Cells.Seal(nil, zeros[:12], zeros, nil),
				"local":   key.newBlockCipher(salt).Seal(nil, zeros[:12], zeros, nil),
				"padding": makePadding(segment, 0, 1)[32:], // GCM's counter starts at 2
			}
			for purpose, stream := range streams {
				name := fmt.Sprintf("%s of key %x and salt %v", purpose, key.ID(), salt)
				if other, ok := seen[string(stream[:16])]; ok {
					t.Errorf("%s is also %s", name, other)
				}
				seen[string(stream[:16])] = name
			}
			wrapped := key.newWrapCipher(string(salt[:])).Seal(nil, nil, zeros, nil)
			if _, err := key.newBlockCipher(salt).Open(nil, wrapped[:12], wrapped[12:], nil); err == nil {
				t.Error("an object that is named like a salt shares the key of that segment's local copy")
			}
		}
	}
}

func TestEveryInputChangesWhatIsDerived(t *testing.T) {
	seen := map[string]string{}
	for i, key := range []*Key{&testKey, &otherKey} {
		for name, value := range map[string]any{
			"the key":                  *key,
			"id":                       key.ID(),
			"write key":                key.WriteKey(),
			"key of tokens":            key.Segment(testSalt).tokens,
			"token":                    key.Segment(testSalt).PRF().Token("a"),
			"token of another label":   key.Segment(testSalt).PRF().Token("b"),
			"token in another segment": key.Segment(wire.Salt{}).PRF().Token("a"),
		} {
			name, start := fmt.Sprintf("%s (key %d)", name, i), fmt.Sprintf("%x", value)[:16]
			if other, ok := seen[start]; ok {
				t.Errorf("%s starts like %s", name, other)
			}
			seen[start] = name
		}
	}
}

func TestPRFIsStateless(t *testing.T) {
	segment := testKey.Segment(testSalt)
	used := segment.PRF()
	for _, label := range []Label{"a label that is longer than one SHA-256 digest", "a", "", "a"} {
		if used.Token(label) != segment.PRF().Token(label) {
			t.Errorf("the token of %q depends on the labels before it", label)
		}
	}
}

// A cell is three and a half AES blocks, so odd slots start within a block.
func TestPaddingIsOneStream(t *testing.T) {
	const cells = 2*wire.CellsPerPage + 1
	segment := testKey.Segment(testSalt)
	for _, base := range []wire.Slot{0, 1<<32/wire.CellSize - 3, math.MaxUint32 - cells + 1} {
		whole := makePadding(segment, base, cells)
		for i := range cells {
			if !bytes.Equal(makePadding(segment, base+wire.Slot(i), cells-i), whole[i*wire.CellSize:]) {
				t.Fatalf("padding from slot %d is not the rest of that from slot %d", base+wire.Slot(i), base)
			}
		}
	}
}

func TestGeneratedKeysDiffer(t *testing.T) {
	if a, b := Generate(), Generate(); a == b || a == (Key{}) {
		t.Errorf("generated %x, then %x", a, b)
	}
}
