// Package corpustest writes small corpora for tests.
package corpustest

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Write returns a folder of n documents in made-up words, whose frequencies
// follow Zipf's law, between English stop words. It is always the same one.
func Write(t testing.TB, n int) string {
	t.Helper()
	dir, random := t.TempDir(), rand.New(rand.NewPCG(1, 2))
	zipf := rand.NewZipf(random, 1.4, 3, 1<<20)
	for i := range n {
		var text strings.Builder
		for range 100 + random.IntN(200) {
			text.WriteString(word(zipf.Uint64()) + []string{" ", " ", " the ", ", ", " which ", ".\n"}[random.IntN(6)])
		}
		if err := os.WriteFile(filepath.Join(dir, fmt.Sprintf("%d.txt", i)), []byte(text.String()), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func word(rank uint64) string {
	random := rand.New(rand.NewPCG(rank, 0))
	var letters []byte
	for range 3 + random.IntN(2) {
		letters = append(letters, "bcdfghjklmnprtvz"[random.IntN(16)], "aeiou"[random.IntN(5)])
	}
	return string(letters)
}
