package paper

import (
	"context"
	"crypto/aes"
	"crypto/cipher"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"hash"
	"os"
	"slices"
	"time"

	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/corpus"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/engine"
)

// Keywords is the paper's number of keywords a document.
const Keywords = 92

// An Index is the paper's owner, cloud and ledger in one.
type Index struct {
	tree
	keywords  int
	extractor corpus.Extractor
	lsh       *family
	prf       hash.Hash
	cipher    cipher.AEAD
	docs      []document // by id
	leaves    map[string]node
}

type document struct {
	name       string
	stems      []string
	ciphertext []byte
}

// New returns an empty index that takes each document's so many most frequent stems.
func New(keywords int) (*Index, error) {
	var secret [64]byte
	_, _ = rand.Read(secret[:]) // never fails
	block, err := aes.NewCipher(secret[:32])
	if err != nil {
		return nil, err
	}
	aead, err := cipher.NewGCMWithRandomNonce(block)
	return &Index{
		tree: tree{table{}, table{}, map[node]digest{}}, leaves: map[string]node{},
		keywords: keywords, lsh: newFamily(), prf: hmac.New(sha256.New, secret[32:]), cipher: aead,
	}, err
}

func (x *Index) mac(parts ...[]byte) (sum [32]byte) {
	x.prf.Reset()
	for _, part := range parts {
		x.prf.Write(part)
	}
	x.prf.Sum(sum[:0])
	return sum
}

func (x *Index) token(stem string) token { return x.mac(x.lsh.label(stem)) }

func (x *Index) digest(leaf node, ciphertext []byte) digest {
	return x.mac(binary.BigEndian.AppendUint32(nil, uint32(leaf)), ciphertext)
}

// Add is algorithms 1 and 2.
func (x *Index) Add(ctx context.Context, docs ...corpus.Document) error {
	for _, d := range docs {
		text, err := os.ReadFile(d.Path)
		if err := errors.Join(err, ctx.Err()); err != nil {
			return err
		}
		leaf := firstLeaf + node(len(x.docs))
		added := document{d.Name, x.extractor.Keywords(text, x.keywords), x.cipher.Seal(nil, nil, text, nil)}
		for _, stem := range added.stems {
			x.index.insert(leaf, x.token(stem))
		}
		x.docs, x.leaves[d.Name], x.digests[leaf] = append(x.docs, added), leaf, x.digest(leaf, added.ciphertext)
	}
	return nil
}

// Remove is algorithm 4 for each of the document's keywords.
func (x *Index) Remove(_ context.Context, name string) error {
	leaf, ok := x.leaves[name]
	if !ok {
		return fmt.Errorf("there is no document %q", name)
	}
	for _, stem := range x.docs[leaf-firstLeaf].stems {
		x.deleted.insert(leaf, x.token(stem))
	}
	delete(x.leaves, name)
	return nil
}

// Bytes is the size of the keys and values that the paper puts on the ledger.
func (x *Index) Bytes() int64 {
	return int64((len(x.index)+len(x.deleted))*(len(key{})+1) + len(x.digests)*(4+len(digest{})))
}

func (x *Index) trapdoor(q corpus.Query) []token {
	trapdoor := make([]token, len(q.Words))
	for i, w := range q.Words {
		trapdoor[i] = x.token(corpus.Stem(w))
	}
	return trapdoor
}

// Search returns the first matches by id, with the proof checked and no
// ciphertext read.
func (x *Index) Search(_ context.Context, q corpus.Query) (engine.Answer, error) {
	return x.answer(q, 0)
}

// Reading returns a view whose searches check the hits' ciphertexts too.
func (x *Index) Reading() engine.Searcher { return reading{x} }

type reading struct{ *Index }

func (x reading) Search(_ context.Context, q corpus.Query) (engine.Answer, error) {
	return x.answer(q, engine.Top)
}

func (x *Index) answer(q corpus.Query, ciphertexts int) (engine.Answer, error) {
	var r reply
	start := time.Now()
	trapdoor := x.trapdoor(q)
	asked := time.Now()
	x.search(root, trapdoor, &r)
	answered := time.Now()
	if err := errors.Join(x.checkProof(trapdoor, &r), x.checkCiphertexts(&r, ciphertexts)); err != nil {
		return engine.Answer{}, err
	}
	answer := engine.Answer{
		Total: len(r.results), ProofBytes: r.size(),
		Trapdoor: asked.Sub(start), Search: answered.Sub(asked), Verify: time.Since(answered),
	}
	for _, leaf := range r.results[:min(engine.Top, len(r.results))] {
		answer.Hits = append(answer.Hits, engine.Hit{Name: x.docs[leaf-firstLeaf].name})
	}
	return answer, nil
}

// Finds reports whether the query's source is among all the matches.
func (x *Index) Finds(_ context.Context, q corpus.Query) (bool, error) {
	var r reply
	x.search(root, x.trapdoor(q), &r)
	return slices.ContainsFunc(r.results, func(leaf node) bool { return x.docs[leaf-firstLeaf].name == q.Source }), nil
}

// Covers reports whether all the query's words are keywords of its source.
func (x *Index) Covers(q corpus.Query) bool {
	leaf, ok := x.leaves[q.Source]
	for _, w := range q.Words {
		ok = ok && slices.Contains(x.docs[leaf-firstLeaf].stems, corpus.Stem(w))
	}
	return ok
}

// Close does nothing: the index is only in memory.
func (x *Index) Close() error { return nil }
