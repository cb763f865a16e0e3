package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/verifuzzy/verifuzzy/chaincode/evbtree"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway"
)

// A query is the calls of one search that the gateway has verified.
type query struct {
	text                   string
	total                  int // matches
	resolve, search, check call
}

// searchRounds prepares the rounds that only read, with n calls in each.
func searchRounds(ctx context.Context, c *corpus, n, lanes int) ([]round, error) {
	queries := map[int][]query{}
	group, drawing := errgroup.WithContext(ctx)
	group.SetLimit(2 * runtime.GOMAXPROCS(0))
	for _, keywords := range []int{1, 2, 5} {
		drawn := make([]query, n)
		queries[keywords] = drawn
		for i := 0; i < n && drawing.Err() == nil; i++ {
			group.Go(func() (err error) {
				drawn[i], err = drawQuery(drawing, c, rand.New(rand.NewPCG(uint64(keywords), uint64(i))), keywords)
				return err
			})
		}
	}
	if err := cmp.Or(group.Wait(), ctx.Err()); err != nil {
		return nil, err
	}

	var resolves, checks []call
	for _, q := range queries[2] {
		resolves, checks = append(resolves, q.resolve), append(checks, q.check)
	}
	rounds := []round{deal("resolve", wire.FnResolve+" of two-keyword trapdoors", resolves, lanes)}
	for _, keywords := range []int{1, 2, 5} {
		var searches []call
		for _, q := range queries[keywords] {
			searches = append(searches, q.search)
		}
		description := fmt.Sprintf("%s of %d-keyword trapdoors", wire.FnSearch, keywords)
		rounds = append(rounds, deal(fmt.Sprint("search-", keywords), description, searches, lanes))
	}
	rounds = append(rounds, deal("verify", wire.FnCheck+" of two-keyword answers", checks, lanes))

	reads, err := readRound(ctx, c, queries[2], lanes)
	if errors.Is(err, errNoRounds) {
		log.Printf("the round of private reads is left out: %v", err)
		return rounds, nil
	}
	return append(rounds, reads), err
}

// drawQuery searches for so many keywords of one document. It draws again if one
// is a stop word, or if two are forms of one word.
func drawQuery(ctx context.Context, c *corpus, random *rand.Rand, keywords int) (query, error) {
	for range maxDraws {
		name, words, err := c.draw(ctx, random, keywords)
		if err != nil {
			return query{}, err
		}
		if len(words) < keywords {
			continue
		}
		listening, heard := transcribe(ctx)
		text := strings.Join(words, " ")
		results, err := c.Search(listening, text, gateway.SearchOptions{Token: true})
		if err != nil {
			return query{}, fmt.Errorf("searching for %q: %w", text, err)
		}
		if slices.ContainsFunc(results.Terms, func(t gateway.Term) bool { return t.Ignored }) {
			continue
		}
		if results.Total == 0 {
			return query{}, fmt.Errorf("%q finds nothing, though it is drawn from %s", text, name)
		}
		search := heard.last(wire.FnSearch)
		trapdoor, err := wire.ParseTrapdoor(search.Transient[wire.KeyTrapdoor])
		if err != nil {
			return query{}, err
		}
		if len(trapdoor.Groups) != keywords || repeatsTerm(trapdoor) {
			continue
		}
		resolve, err := resolution(trapdoor, search)
		return query{text, results.Total, resolve, search.call(), heard.last(wire.FnCheck).call()}, err
	}
	return query{}, fmt.Errorf("none of %d documents drawn gave %d keywords; the corpus has too little text", maxDraws, keywords)
}

func repeatsTerm(t *wire.Trapdoor) bool {
	terms, distinct := t.Terms(), map[wire.Term]bool{}
	for _, term := range terms {
		distinct[term] = true
	}
	return len(distinct) < len(terms)
}

// resolution returns the Resolve call of a search. The gateway makes no such call,
// so the right reply is worked out from the proof that it verified.
func resolution(trapdoor *wire.Trapdoor, search exchange) (call, error) {
	answer, err := wire.ParseAnswer(search.reply)
	if err != nil {
		return call{}, err
	}
	walk, err := evbtree.Replay(trapdoor, answer.Proof, nil, nil)
	if err != nil {
		return call{}, err
	}
	search.Function, search.reply = wire.FnResolve, wire.MarshalHistories(walk.Histories())
	return search.call(), nil
}
