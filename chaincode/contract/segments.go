package contract

import (
	"encoding/json"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// unreferencedPages records a range of pages that the head does not reference: staged and not
// yet committed, or replaced by a merge. Once the head has moved past Base, they can never be
// committed. The records are stored below the key loose/.
type unreferencedPages struct {
	Salt  wire.Salt `json:"salt"`
	First int       `json:"first"`
	Count int       `json:"count"`
	Base  uint64    `json:"base"`
}

func (c *collection) putPages(salt wire.Salt, first int, pages [][]byte) error {
	for i, page := range pages {
		if len(page) == 0 || len(page)%4 != 0 {
			return wire.Errorf(wire.Malformed, "page %d has %d bytes, which no page has", first+i, len(page))
		}
		c.putValue(c.formatSegmentKey("page", salt, first+i), page)
	}
	return nil
}

// listPageKeys returns the keys of count pages of the segment salt, from page first on.
func (c *collection) listPageKeys(salt wire.Salt, first, count int) (keys []string) {
	for i := range count {
		keys = append(keys, c.formatSegmentKey("page", salt, first+i))
	}
	return keys
}

// readPages returns the pages that listPageKeys names. A missing page is empty.
func (c *collection) readPages(salt wire.Salt, first, count int) [][]byte {
	return c.getValues(c.listPageKeys(salt, first, count)...)
}

// requireUnusedSalt fails if a segment with this salt is live, or ever was.
func (c *collection) requireUnusedSalt(salt wire.Salt) error {
	if c.head.HasSegment(salt) {
		return wire.Errorf(wire.Malformed, "segment %v is live, and a live segment never changes", salt)
	}
	if c.getValue(c.retiredKey(salt)) != nil {
		return wire.Errorf(wire.Malformed, "segment %v was replaced, and a salt is used only once", salt)
	}
	return nil
}

func (c *collection) retiredKey(salt wire.Salt) string {
	return c.formatKey("retired/" + salt.String())
}

// installSegments makes new segments' pages live, and fails unless they are all there.
func (c *collection) installSegments(segments []wire.Segment, u *wire.Update) error {
	if len(segments) == 0 && len(u.Pages)+len(u.Staged) > 0 {
		return wire.Errorf(wire.Malformed, "the update has %d pages and %d staged parts, but no new segment", len(u.Pages), len(u.Staged))
	}
	parts := u.Staged
	for i, s := range segments {
		if slices.ContainsFunc(segments[:i], func(other wire.Segment) bool { return other.Salt == s.Salt }) {
			return wire.Errorf(wire.Malformed, "segment %v is listed twice", s.Salt)
		}
		own, pages := len(parts), u.Pages
		if i < len(segments)-1 {
			// The next segment's parts start again at page 0.
			own, pages = 0, nil
			for s.Pages() > 0 && own < len(parts) && (own == 0 || parts[own] > 0) {
				own++
			}
		}
		if err := c.installSegment(s, parts[:own], pages); err != nil {
			return err
		}
		parts = parts[own:]
	}
	return nil
}

func (c *collection) installSegment(s wire.Segment, parts []uint32, pages [][]byte) error {
	if err := c.requireUnusedSalt(s.Salt); err != nil {
		return err
	}
	keys := make([]string, len(parts))
	for i, first := range parts {
		keys[i] = c.stagedPartKey(s.Salt, first)
	}
	staged := 0
	for i, value := range c.getValues(keys...) {
		if value == nil {
			return wire.Errorf(wire.Behind, "the part at page %d is not staged by %s on head %d", parts[i], c.caller, c.head.Seq)
		}
		var l unreferencedPages
		if json.Unmarshal(value, &l) != nil || l.First != staged {
			return wire.Errorf(wire.Malformed, "the part at page %d does not continue the segment", parts[i])
		}
		staged += l.Count
	}
	c.deleteKeys(keys...)
	if got := staged + len(pages); got != s.Pages() {
		return wire.Errorf(wire.Malformed, "segment %v needs %d pages, and has %d", s.Salt, s.Pages(), got)
	}
	// A signed head does not cover its pages, and an invalid transaction discloses it.
	if len(pages) > 0 {
		if err := c.authorizePart(&wire.Part{Salt: s.Salt, First: uint32(staged), Pages: pages}); err != nil {
			return err
		}
	}
	return c.putPages(s.Salt, staged, pages)
}

// retireSegments deletes the pages of replaced segments, or leaves them to a sweep.
func (c *collection) retireSegments(segments []wire.Segment) {
	sweep := wire.NeedSweep(segments)
	for _, s := range segments {
		c.putValue(c.retiredKey(s.Salt), []byte{wire.Format})
		for first := 0; first < s.Pages(); first += wire.MaxPages {
			count := min(wire.MaxPages, s.Pages()-first)
			if sweep {
				c.putJSON(c.formatSegmentKey("loose", s.Salt, first), unreferencedPages{s.Salt, first, count, c.head.Seq})
			} else {
				c.deleteKeys(c.listPageKeys(s.Salt, first, count)...)
			}
		}
	}
}

// sweepPages deletes unreferenced pages, up to about wire.MaxPages. If the peer truncates the
// range query, the rest is left to the next call.
func (c *collection) sweepPages() (pages int) {
	for key, value := range c.queryRange(prefixRange(c.formatKey("loose"))) {
		var l unreferencedPages
		if json.Unmarshal(value, &l) != nil || l.Count > wire.MaxPages {
			c.recordError(wire.Errorf(wire.Invalid, "record %s on the ledger is damaged", key))
			break
		}
		// The same pages may have been staged again, on the current head.
		if l.Base == c.head.Seq || c.hasKeyInRange(prefixRange(c.stagedSegmentPrefix(l.Salt))) {
			continue
		}
		if !c.head.HasSegment(l.Salt) {
			c.deleteKeys(c.listPageKeys(l.Salt, l.First, l.Count)...)
			pages += l.Count
		}
		if c.deleteKeys(key); pages >= wire.MaxPages {
			break
		}
	}
	return pages
}
