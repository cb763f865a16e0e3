package contract

import (
	"github.com/verifuzzy/verifuzzy/chaincode/internal/stripes"
	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// windowBlocks is how many blocks one read holds at a time, beyond the cache.
const windowBlocks = 4

// Read answers one organisation's half of a round of private reads.
func (s *search) Read(ctx txContext, name string) (string, error) {
	c, err := openCollection(ctx, name, wire.Reader)
	if err != nil {
		return "", err
	}
	read, err := parseTransient(ctx, wire.KeyRead, wire.ParseRead)
	if err != nil {
		return "", err
	}
	if err := c.validateHead(read.Head); err != nil {
		return "", err
	}
	message, body := wire.NewReadReply(c.head.Seq, read.Pages())
	for _, selection := range read.Selections {
		size := selection.Pages(read.Head) * wire.PageSize
		if err := s.answerSelection(c, read.Head, selection, body[:size]); err != nil {
			return "", err
		}
		body = body[size:]
	}
	return string(message), nil
}

// answerSelection puts the pages that a selection asks for in reply.
func (s *search) answerSelection(c *collection, head *wire.Head, selection wire.Selection, reply []byte) error {
	var window []*stripes.Block
	for next, end, uncachedCount := 0, int(head.Segments[selection.Segment].CellPages), 0; next < end; {
		block, cached, err := s.loadBlock(c, head, selection, next)
		if err != nil {
			return err
		}
		if next = block.End; selection.Stripes == 0 {
			block.CopyTo(reply)
			continue
		}
		if window = append(window, block); !cached {
			uncachedCount++
		}
		if uncachedCount == windowBlocks || next == end {
			stripes.Scan(reply, window, selection.Selectors)
			window, uncachedCount = nil, 0
		}
	}
	return nil
}

// loadBlock returns the block of a selection's segment that starts at first, and whether
// the cache holds it.
func (s *search) loadBlock(c *collection, head *wire.Head, selection wire.Selection, first int) (block *stripes.Block, cached bool, err error) {
	segment, stripeCount := head.Segments[selection.Segment], max(1, int(selection.Stripes))
	id := blockID{collectionID{c.GetChannelID(), c.name, c.members.Created}, segment, first}
	if block := s.cache.get(id); block != nil && block.Stripes == stripeCount {
		return block, true, nil
	}
	pages := c.readPages(segment.Salt, first, min(pagesPerBlock, int(segment.CellPages)-first))
	for i, page := range pages {
		if len(page) != wire.PageSize {
			return nil, false, c.newMissingPageError(head, pageID{segment.Salt, first + i})
		}
	}
	block = stripes.StripePages(first, pages, stripeCount)
	return block, s.cache.put(id, block, head), nil
}
