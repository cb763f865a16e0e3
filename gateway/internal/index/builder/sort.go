package builder

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/verifuzzy/verifuzzy/gateway/internal/index/format"
	"github.com/verifuzzy/verifuzzy/gateway/internal/index/parallel"
)

// sortIndexes returns the indexes 0..count in the order of their keys. It is stable.
func sortIndexes(count int, getKey func(index int) []byte) []uint32 {
	// Most comparisons end within the first eight bytes, without reading the keys.
	type item struct {
		prefix uint64
		index  uint32
	}
	compare := func(a, b item) int {
		if a.prefix != b.prefix {
			return cmp.Compare(a.prefix, b.prefix)
		}
		return cmp.Or(bytes.Compare(getKey(int(a.index)), getKey(int(b.index))), cmp.Compare(a.index, b.index))
	}
	items := make([]item, count)
	runs := parallel.MapRanges(count, func(start, end int) []item {
		for i := start; i < end; i++ {
			items[i] = item{format.SortKey(getKey(i)), uint32(i)}
		}
		slices.SortFunc(items[start:end], compare)
		return items[start:end]
	})
	order := make([]uint32, count)
	for i := range order {
		least := 0
		for r := 1; r < len(runs); r++ {
			if compare(runs[r][0], runs[least][0]) < 0 {
				least = r
			}
		}
		if order[i], runs[least] = runs[least][0].index, runs[least][1:]; len(runs[least]) == 0 {
			runs = slices.Delete(runs, least, least+1)
		}
	}
	return order
}

// accumulateSizes turns the sizes of consecutive ranges, in sizes[1:], into their ends.
// It returns a copy of their starts, for a counting sort.
func accumulateSizes(sizes []uint32) []uint32 {
	for i := 1; i < len(sizes); i++ {
		sizes[i] += sizes[i-1]
	}
	return slices.Clone(sizes)
}
