package stripes

import "github.com/verifuzzy/verifuzzy/chaincode/wire"

// A group is eight pages of one stripe, which are added together.
type group [8][wire.PageSize]byte

// A Block is consecutive pages of a segment, stripe by stripe: a scan reads memory in order
// three times as fast as by strides.
type Block struct {
	First, End int // the numbers of its first page, and of the one after its last
	Stripes    int

	method *scanMethod
	groups [][]group // of each stripe, beginning with the first page's
}

// StripePages returns a block of whole pages, numbered from first, laid out for that many
// stripes.
func StripePages(first int, pages [][]byte, stripes int) *Block {
	return stripePages(first, pages, stripes, fastest)
}

func stripePages(first int, pages [][]byte, stripes int, m *scanMethod) *Block {
	b := &Block{first, first + len(pages), stripes, m, make([][]group, min(stripes, len(pages)))}
	groupCount := (len(pages)-1)/(stripes*len(group{})) + 1
	all := make([]group, len(b.groups)*groupCount)
	for i := range b.groups {
		b.groups[i] = all[i*groupCount:][:groupCount]
		b.visitGroups(i, func(g *group, numbers []int) {
			for row, n := range numbers {
				copy(g[row][:], pages[n-first])
			}
			m.transform(g)
		})
	}
	return b
}

// Size returns the bytes that the block holds.
func (b *Block) Size() int64 {
	return int64(len(b.groups) * len(b.groups[0]) * len(group{}) * wire.PageSize)
}

// CopyTo copies the block's pages to their offsets in segment.
func (b *Block) CopyTo(segment []byte) {
	var plain group
	for i := range b.groups {
		b.visitGroups(i, func(g *group, numbers []int) {
			plain = *g
			b.method.transform(&plain)
			for row, n := range numbers {
				copy(segment[n*wire.PageSize:], plain[row][:])
			}
		})
	}
}

// addStripe adds the block's pages of one of the segment's stripes to an accumulator.
func (b *Block) addStripe(to accumulator, stripe int, selectors []byte) {
	b.visitGroups((stripe-b.First%b.Stripes+b.Stripes)%b.Stripes, func(g *group, numbers []int) {
		var groupSelectors [len(g)]byte
		for row, n := range numbers {
			groupSelectors[row] = selectors[n]
		}
		to.add(groupSelectors, g)
	})
}

// visitGroups calls use with each group of the stripe that starts at the block's page i, and
// the numbers of its pages.
func (b *Block) visitGroups(i int, use func(g *group, numbers []int)) {
	numbers := make([]int, 0, len(group{}))
	for n, page := 0, b.First+i; page < b.End; n++ {
		for numbers = numbers[:0]; len(numbers) < cap(numbers) && page < b.End; page += b.Stripes {
			numbers = append(numbers, page)
		}
		use(&b.groups[i][n], numbers)
	}
}
