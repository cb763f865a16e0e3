package rank

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// An Order is a sort order of hits. Ties are ordered by name.
type Order int

// The orders.
const (
	ByScore Order = iota
	ByDate        // the newest first
	ByName
	BySize // the largest first
)

// maxInsertionCount is the count up to which SelectTop avoids sorting all hits.
const maxInsertionCount = 100

// SelectTop returns the first count hits in order. If count covers them all, it sorts hits in place.
func SelectTop(hits []Hit, count int, order Order, catalog Catalog) []Hit {
	keys := map[wire.DocID]int64{}
	for i := 0; (order == ByDate || order == BySize) && i < len(hits); i++ {
		d := catalog.Document(hits[i].ID)
		if keys[hits[i].ID] = d.Content.Size; order == ByDate {
			keys[hits[i].ID] = d.Date().Unix()
		}
	}
	compareHits := func(a, b Hit) int {
		if order == ByScore && a.Score != b.Score {
			return cmp.Compare(b.Score, a.Score)
		}
		return cmp.Or(cmp.Compare(keys[b.ID], keys[a.ID]), bytes.Compare(catalog.Name(a.ID), catalog.Name(b.ID)))
	}
	if count >= len(hits) || count > maxInsertionCount {
		slices.SortFunc(hits, compareHits)
		return hits[:min(count, len(hits))]
	}
	top := make([]Hit, 0, count+1)
	for _, h := range hits {
		if len(top) < count || count > 0 && compareHits(h, top[count-1]) < 0 {
			i, _ := slices.BinarySearchFunc(top, h, compareHits)
			top = slices.Insert(top, i, h)[:min(count, len(top)+1)]
		}
	}
	return top
}
