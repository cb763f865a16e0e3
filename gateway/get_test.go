package gateway_test

import (
	"bytes"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
)

// reencryptObject returns an object of the home's store with its plaintext changed, and
// encrypted with the real key, as any member could.
func reencryptObject(m *Member, path string, change func(plain []byte) []byte) []byte {
	key, name := (*keys.Key)(m.ReadRawKeys().Key), filepath.ToSlash(Must(filepath.Rel(filepath.Join(m.Home, "store"), path)))
	plain, _, err := key.Decrypt(new(bytes.Buffer), name, bytes.NewReader(Must(os.ReadFile(path))))
	m.NoError(err)
	var ciphertext bytes.Buffer
	key.EncryptTo(&ciphertext, name, change(Must(io.ReadAll(plain))))
	return ciphertext.Bytes()
}

// makeRandomBytes returns bytes from which no text is extracted, so that they are one object.
func makeRandomBytes(size int) []byte {
	content := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{1}).Read(content)
	return content
}

func TestLargeGetWritesNoSubstitutedByte(t *testing.T) {
	t.Parallel()
	content := makeRandomBytes(17 << 20)
	// The content does not compress, so the object contains it verbatim, in chunks.
	alter := func(offset int) func([]byte) []byte {
		return func(plain []byte) []byte {
			start := offset &^ 31
			plain[bytes.Index(plain, content[start:start+32])+offset-start] ^= 1
			return plain
		}
	}
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"large": string(content)})
	get := func(w io.Writer) error { return m.Get(m.Ctx, "large", w) }
	m.NoError(m.Rekey(m.Ctx)) // the stream's checkpoints must survive a rewrite
	path := m.ListFiles("store", "documents")[0]
	if objects := m.ListFiles("store", "documents"); len(objects) != 1 {
		t.Fatalf("the store contains %q, expected one document", objects)
	}
	whole := Must(os.ReadFile(path))
	check := func(name string, change func([]byte) []byte) {
		t.Helper()
		m.NoError(os.WriteFile(path, reencryptObject(m, path, change), 0o600))
		var got bytes.Buffer
		if AssertVerificationError(t, get(&got), "large"); !bytes.HasPrefix(content, got.Bytes()) {
			t.Errorf("%s: the %d bytes that were written are not the document's", name, got.Len())
		}
		m.NoError(os.WriteFile(path, whole, 0o600))
	}
	check("first byte", alter(0))
	check("a byte in the middle", alter(12<<20))
	check("last byte", alter(len(content)-1))
	check("more bytes", func(plain []byte) []byte { return append(plain, "more"...) })
	check("the padding", func(plain []byte) []byte { return append(plain[:len(plain)-1], 1) })
	m.MustAdd(Texts{"large": "small now"})
	get = func(w io.Writer) error { return m.GetVersion(m.Ctx, "large", 1, w) }
	check("an earlier version", alter(12<<20))
	var got bytes.Buffer
	if m.NoError(get(&got)); !bytes.Equal(got.Bytes(), content) {
		t.Error("the whole object does not give the document")
	}
}

func TestLargeDocumentStreams(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	docs := Texts{"large": strings.Repeat("filler words\n", 700_000) + "needle"}
	m.MustAdd(docs)
	m.AssertFinds("nedle", "large")
	if m.AssertContents(docs); m.MustAdd(docs)[0].Outcome != gateway.Unchanged {
		t.Error("it was added again")
	}
	for _, path := range m.ListFiles("store", "documents") {
		m.FlipBit(path, 70)
	}
	var got strings.Builder
	if AssertVerificationError(t, m.Get(m.Ctx, "large", &got), "altered"); !strings.HasPrefix(docs["large"], got.String()) {
		t.Error("bytes that are not the document's were written")
	}
}
