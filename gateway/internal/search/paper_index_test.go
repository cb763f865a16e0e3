package search_test

import (
	"crypto/hmac"
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"

	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

// paperIndex is a direct implementation of the paper's algorithms 1 and 5: a binary tree
// with one hash-table entry for each keyword at each node on a document's path.
// DL logs leaves only, since inner nodes are shared with other documents.
type paperIndex struct {
	table, deleted map[[32]byte]bool
	names          []string // by id
}

const paperHeight = 12

func newPaperIndex() *paperIndex {
	return &paperIndex{table: map[[32]byte]bool{}, deleted: map[[32]byte]bool{}}
}

func makePaperToken(word string) string {
	f := hmac.New(sha256.New, []byte("K"))
	f.Write([]byte(word))
	return string(f.Sum(nil))
}

func makePaperKey(path, token string) [32]byte { return sha256.Sum256([]byte(path + "|" + token)) }

func formatLeafPath(id int) string { return fmt.Sprintf("%0*b", paperHeight, id) }

func (p *paperIndex) insert(id int, word string) {
	leaf, token := formatLeafPath(id), makePaperToken(word)
	for depth := range paperHeight + 1 {
		p.table[makePaperKey(leaf[:depth], token)] = true
	}
	delete(p.deleted, makePaperKey(leaf, token))
}

func (p *paperIndex) remove(id int, word string) {
	p.deleted[makePaperKey(formatLeafPath(id), makePaperToken(word))] = true
}

func (p *paperIndex) search(path string, tokens []string) []string {
	if slices.ContainsFunc(tokens, func(t string) bool { return !p.table[makePaperKey(path, t)] }) {
		return nil
	}
	if len(path) < paperHeight {
		return append(p.search(path+"0", tokens), p.search(path+"1", tokens)...)
	}
	if slices.ContainsFunc(tokens, func(t string) bool { return p.deleted[makePaperKey(path, t)] }) {
		return nil
	}
	return []string{p.names[Must(strconv.ParseInt(path, 2, 0))]}
}
