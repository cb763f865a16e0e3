package corpus

import (
	"bytes"
	"fmt"
	"iter"
	"os"
	"path"
	"path/filepath"
	"strings"
)

// PieceSize is the most bytes in a piece.
const PieceSize = 880

// cut yields a text in pieces, each of which ends with white space if it has any.
func cut(text []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for len(text) > 0 {
			n := min(PieceSize, len(text))
			if space := bytes.LastIndexAny(text[:n], " \n"); n < len(text) && space >= 0 {
				n = space + 1
			}
			if !yield(text[:n]) {
				return
			}
			text = text[n:]
		}
	}
}

// Pieces are small documents, cut from the corpus and from respelt copies of it.
type Pieces struct {
	Dir  string
	Docs []Document

	corpus *Corpus
	wanted int
}

// Cut writes the corpus below dir in pieces, but no more than n of them.
func (c *Corpus) Cut(dir string, n int) (*Pieces, error) {
	p := &Pieces{Dir: dir, corpus: c, wanted: n}
	return p, p.add(1, func(d Document) ([]byte, error) { return os.ReadFile(d.Path) })
}

// Fill adds the pieces of as many of Grow's copies as it takes to reach n.
func (p *Pieces) Fill(keepRare []Query) error {
	copies, _ := p.corpus.respellings(p.wanted/len(p.Docs)+2, keepRare)
	for i := range copies {
		if err := p.add(i+2, func(d Document) ([]byte, error) {
			texts, err := p.corpus.rewrite(d, copies[i:i+1])
			if err != nil {
				return nil, err
			}
			return texts[0], nil
		}); err != nil {
			return err
		}
	}
	return nil
}

func (p *Pieces) add(number int, read func(Document) ([]byte, error)) error {
	for _, d := range p.corpus.Docs {
		if len(p.Docs) == p.wanted {
			return nil
		}
		text, err := read(d)
		folder, i := fmt.Sprintf("%d/%s", number, strings.TrimSuffix(d.Name, path.Ext(d.Name))), 0
		if err == nil {
			err = os.MkdirAll(filepath.Join(p.Dir, folder), 0o700)
		}
		for piece := range cut(text) {
			if i++; err != nil || len(p.Docs) == p.wanted {
				break
			}
			name := fmt.Sprintf("%s/%d.txt", folder, i)
			p.Docs = append(p.Docs, Document{name, filepath.Join(p.Dir, name), int64(len(piece))})
			err = os.WriteFile(filepath.Join(p.Dir, name), piece, 0o600)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
