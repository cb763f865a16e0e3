package format

import (
	"io"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/compression"
)

// A pager decodes a catalog's blocks as lookups reach them, so that a process that makes
// one search decrypts little of a large collection.
type pager struct {
	source      io.ReaderAt
	blocksStart int64   // the offset of the first block in source
	blockEnds   Numbers // relative to blocksStart

	buffer  []byte        // the decoded blocks
	isReady []atomic.Bool // by block

	mu           sync.Mutex
	frame, coded []byte // scratch
}

// openPager reads the header of an encoded catalog of size bytes.
func openPager(source io.ReaderAt, size int64) (*pager, error) {
	header := make([]byte, headerSize)
	if err := readFull(source, header[:min(size, headerSize)], 0); err != nil {
		return nil, err
	} else if header[0] > wire.NewestFormat {
		return nil, wire.Errorf(wire.Newer, "a manifest has format %d, and this release reads format %d", header[0], wire.NewestFormat)
	} else if header[0] != Version {
		return nil, Malformedf("it has format %d, expected %d", header[0], Version)
	}
	decodedSize := int(le.Uint32(header[1:]))
	blockCount := (decodedSize + BlockSize - 1) / BlockSize
	p := &pager{source: source, blocksStart: int64(headerSize + 4*blockCount)}
	if p.blocksStart+8*int64(blockCount) > size || decodedSize%4 != 0 {
		return nil, Malformedf("%d bytes cannot encode %d bytes of columns", size, decodedSize)
	}
	p.blockEnds.Data = make([]byte, 4*blockCount)
	if err := readFull(source, p.blockEnds.Data, headerSize); err != nil {
		return nil, err
	} else if !p.blockEnds.areEnds(int(size-p.blocksStart), 0) {
		return nil, Malformedf("its %d blocks do not cover its %d bytes", blockCount, size)
	}
	p.buffer, p.isReady = make([]byte, decodedSize), make([]atomic.Bool, blockCount)
	return p, nil
}

// readRange decodes the missing blocks of buffer[start:end].
func (p *pager) readRange(start, end int) error {
	for block := start / BlockSize; block*BlockSize < end; block++ {
		if !p.isReady[block].Load() {
			if err := p.readBlock(block); err != nil {
				return err
			}
		}
	}
	return nil
}

func (p *pager) readBlock(block int) (err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.isReady[block].Load() {
		return nil
	}
	start, end := p.blockEnds.RangeAt(block)
	if end-start < 1 || end-start > 2*BlockSize {
		return Malformedf("block %d has %d bytes", block, end-start)
	}
	p.frame = slices.Grow(p.frame[:0], end-start)[:end-start]
	if err := readFull(p.source, p.frame, p.blocksStart+int64(start)); err != nil {
		return err
	}
	dst, blockCoding := p.buffer[block*BlockSize:min((block+1)*BlockSize, len(p.buffer))], coding(p.frame[0])
	if p.coded, err = compression.Decompress(p.coded, p.frame[1:]); err != nil || len(p.coded) != len(dst) || blockCoding > deltaCoding {
		return Malformedf("block %d, of coding %d, does not decode to %d bytes", block, blockCoding, len(dst))
	}
	blockCoding.decode(dst, p.coded)
	p.isReady[block].Store(true)
	return nil
}

// readFull fills dst from offset on. It accepts io.EOF beside a complete read.
func readFull(source io.ReaderAt, dst []byte, offset int64) error {
	if n, err := source.ReadAt(dst, offset); n < len(dst) {
		return err
	}
	return nil
}
