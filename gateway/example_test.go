package gateway_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"

	"filippo.io/age"

	"github.com/verifuzzy/verifuzzy/gateway"
)

func Example() {
	ctx := context.Background()
	home, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(home) }()

	c, err := gateway.Create(ctx, home, gateway.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = c.Close() }()

	text := strings.NewReader("A secure protocol for exchanging keys.")
	if _, err := c.Add(ctx, gateway.File{Name: "notes/a.txt", Content: text, Size: text.Size()}); err != nil {
		log.Fatal(err)
	}

	results, err := c.Search(ctx, "secrue protocl", gateway.SearchOptions{})
	if cheat, ok := errors.AsType[*gateway.VerificationError](err); ok {
		log.Fatal("the ledger or the store cheated: ", cheat.Reason)
	} else if err != nil {
		log.Fatal(err)
	}
	for _, term := range results.Terms {
		fmt.Println(term.Typed, "→", term.Matched)
	}
	for _, hit := range results.Hits {
		fmt.Println(hit.Name, hit.Snippet)
	}
	// Output:
	// secrue → [secure]
	// protocl → [protocol]
	// notes/a.txt A secure protocol for exchanging keys.
}

func ExampleJoin() {
	ctx := context.Background()
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()

	owner, err := gateway.Create(ctx, filepath.Join(dir, "owner"), gateway.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = owner.Close() }()

	// The new member makes an age identity, and tells the owner its recipient.
	identity, err := age.GenerateHybridIdentity()
	if err != nil {
		log.Fatal(err)
	}
	var key bytes.Buffer
	if err := errors.Join(owner.Grant(ctx, "local/auditor", gateway.Reader), owner.ExportKey(ctx, &key, identity.Recipient())); err != nil {
		log.Fatal(err)
	}

	reader, err := gateway.Join(ctx, filepath.Join(dir, "auditor"), &key, gateway.JoinSettings{
		Location: gateway.Location{Identity: "auditor"}, Identities: []age.Identity{identity},
	})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = reader.Close() }()
	fmt.Println(errors.Is(reader.Compact(ctx), gateway.ErrDenied))
	// Output: true
}
