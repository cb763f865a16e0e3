// Load indexes the current folder with a baseline, in a process of its own so
// that its peak memory can be measured.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"

	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/corpus"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/paper"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/plaintext"
)

func main() {
	if err := load(context.Background(), os.Args[1:]); err != nil {
		log.Fatal(err)
	}
}

func load(ctx context.Context, args []string) error {
	docs, err := corpus.List(".")
	if err != nil {
		return err
	}
	switch {
	case len(args) == 2 && args[0] == "bleve":
		index, err := plaintext.Create(args[1])
		if err != nil {
			return err
		}
		return errors.Join(index.Add(ctx, docs...), index.Close())
	case len(args) == 1 && args[0] == "paper":
		index, err := paper.New(paper.Keywords)
		if err != nil {
			return err
		}
		if err := index.Add(ctx, docs...); err != nil {
			return err
		}
		_, err = fmt.Println(index.Bytes())
		return err
	}
	return errors.New("usage: load bleve INDEX | load paper, which prints the index's size")
}
