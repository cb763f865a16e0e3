package main

import (
	"context"
	"reflect"
	"slices"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/engine"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/product"
)

// checkSources counts the queries that matched their source. A query without
// typos must, if the engine indexed its words.
func (b *bench) checkSources(ctx context.Context, h heat) (found int, err error) {
	for i, q := range h.set.Queries {
		answer := h.answers[i]
		if len(answer.Hits) != min(answer.Total, engine.Top) {
			b.wrong("%s gave %d hits of %d matches for %q", h.name, len(answer.Hits), answer.Total, q)
		}
		ok := slices.ContainsFunc(answer.Hits, func(hit engine.Hit) bool { return hit.Name == q.Source })
		if !ok && answer.Total > len(answer.Hits) {
			if ok, err = h.Finds(ctx, q); err != nil {
				return 0, err
			}
		}
		if partial, isPartial := h.Searcher.(engine.Partial); ok {
			found++
		} else if !h.set.Typos && (!isPartial || partial.Covers(q)) {
			b.wrong("%s did not find %s for %q", h.name, q.Source, q)
		}
	}
	return found, nil
}

// checkSame requires the same totals, and the same names, scores and snippets
// in the same order.
func (b *bench) checkSame(got, want heat) {
	for i, q := range want.set.Queries {
		if g, w := got.answers[i], want.answers[i]; g.Total != w.Total || !reflect.DeepEqual(g.Hits, w.Hits) {
			b.wrong("for %q, %s has %d matches and %s has %d; their first different hits are %+v and %+v",
				q, got.name, g.Total, want.name, w.Total, firstDifferent(g.Hits, w.Hits), firstDifferent(w.Hits, g.Hits))
		}
	}
}

func firstDifferent(hits, others []engine.Hit) []engine.Hit {
	for i := range hits {
		if i >= len(others) || hits[i] != others[i] {
			return hits[i : i+1]
		}
	}
	return nil
}

// checkSameMatches requires the same documents beyond the hits too.
func (b *bench) checkSameMatches(ctx context.Context, h heat, got, want *product.Collection) error {
	for i, q := range h.set.Queries {
		if h.answers[i].Total <= engine.Top {
			continue
		}
		g, err := got.Matches(ctx, q.String(), gateway.TyposAuto)
		if err != nil {
			return err
		}
		w, err := want.Matches(ctx, q.String(), gateway.TyposAuto)
		if err != nil {
			return err
		}
		if !slices.Equal(g, w) {
			b.wrong("%s matches other documents for %q", h.name, q)
		}
	}
	return nil
}
