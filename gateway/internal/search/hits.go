package search

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/highlight"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/rank"
)

// The best hits are reranked on their texts: minReranked of them, and up to maxReranked
// while their texts total at most maxRerankedBytes.
const (
	minReranked      = 10
	maxReranked      = 40
	maxRerankedBytes = 256 << 10
)

// selectHits returns the hits within the offset and the limit, in order and with any snippets.
func (a *attempt) selectHits(ctx context.Context, all []rank.Hit, p protocol) ([]Hit, error) {
	first, end := min(a.options.Offset, len(all)), len(all)
	if a.options.Limit >= 0 {
		end = first + min(a.options.Limit, end-first)
	}
	var top, reranked []rank.Hit
	if a.highlighter != nil && a.options.Order == rank.ByScore && a.highlighter.UsesProximity() {
		top = rank.SelectTop(all, max(end, maxReranked), rank.ByScore, a.catalog)
		reranked = top[:a.countReranked(top)]
	} else {
		top = rank.SelectTop(all, end, a.options.Order, a.catalog)
	}
	toRead := top[:max(end, len(reranked))]
	if first >= len(reranked) {
		toRead, reranked = top[first:end], nil
	}
	if a.highlighter != nil && len(toRead) > 0 {
		if err := a.makeSnippets(ctx, listIDs(toRead), p); err != nil {
			return nil, err
		}
	}
	a.rerankHits(reranked)
	hits := make([]Hit, end-first)
	for i, h := range top[first:end] {
		d := a.catalog.Document(h.ID)
		hits[i] = Hit{Name: d.Name, Score: roundScore(h.Score), Size: d.Content.Size, Date: d.Date(), Tags: d.Tags}
		if snippet := a.snippets[h.ID]; snippet != nil {
			hits[i].Snippet = *snippet
		}
	}
	return hits, nil
}

// countReranked does not depend on the offset or the limit, so a hit has one score and one rank.
func (a *attempt) countReranked(top []rank.Hit) (count int) {
	for size := int64(0); count < min(len(top), maxReranked); count++ {
		if size += a.catalog.Document(top[count].ID).Text.Size; size > maxRerankedBytes && count >= minReranked {
			break
		}
	}
	return count
}

// rerankHits boosts each hit by the proximity of the words in its text, name or title, and sorts hits.
func (a *attempt) rerankHits(hits []rank.Hit) {
	for i, h := range hits {
		proximity := a.snippets[h.ID].Proximity
		for _, heading := range rank.ListHeadings(a.catalog.Document(h.ID)) {
			proximity = max(proximity, a.highlighter.MeasureProximity(heading))
		}
		hits[i].AddProximityBoost(proximity)
	}
	rank.SelectTop(hits, len(hits), rank.ByScore, a.catalog)
}

func listIDs(hits []rank.Hit) []wire.DocID {
	ids := make([]wire.DocID, len(hits))
	for i, h := range hits {
		ids[i] = h.ID
	}
	return ids
}

// roundScore keeps six significant digits.
func roundScore(score float64) float64 {
	scale := math.Pow10(5 - int(math.Floor(math.Log10(score))))
	return math.Round(score*scale) / scale
}

// makeSnippets adds ids to a.snippets. It reads no text a second time, which would show
// the store which of a phrase's candidates have the phrase.
func (a *attempt) makeSnippets(ctx context.Context, ids []wire.DocID, p protocol) error {
	p.announceReads(ctx, ids)
	return a.readTexts(ctx, slices.DeleteFunc(ids, func(id wire.DocID) bool { return a.snippets[id] != nil }), func(int, []byte) {})
}

// readTexts is a rank.TextReader that also makes each text's snippet, if snippets are made.
// It reads in the order of ids' values, which hides their rank from the store.
func (a *attempt) readTexts(ctx context.Context, ids []wire.DocID, use func(int, []byte)) error {
	order, texts, snippets := make([]int, len(ids)), make([]objectstore.Object, len(ids)), make([]highlight.Snippet, len(ids))
	for i, id := range ids {
		d := a.catalog.Document(id)
		if order[i], texts[i], a.snippets[id] = i, objectstore.Document(d.Name, d.Text), &snippets[i]; d.Text.Size > 0 {
			a.fetched[id] = true
		}
	}
	if err := a.catalog.Err(); err != nil {
		return err
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(ids[i], ids[j]) })
	return a.Store.ForEach(ctx, len(ids), func(ctx context.Context, n int) error {
		i := order[n]
		text, release := objectstore.GetBuffer()
		defer release()
		if size := texts[i].PlainSize(); size > 0 {
			text.Grow(int(size) + 512)
			if err := a.Store.Fetch(ctx, a.snapshot.Key, texts[i], text); err != nil {
				return err
			}
		}
		if use(i, text.Bytes()); a.highlighter != nil {
			snippets[i] = a.highlighter.MakeSnippet(text.Bytes())
		}
		return nil
	})
}
