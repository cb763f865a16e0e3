package v1

import (
	"context"
	"encoding/binary"
	"io"
	"slices"
	"strings"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/keys"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
)

// A manifest is the byte 1, the sizes of its 25 columns, the columns, and then every record's
// term frequencies. Integers are little-endian, and have 32 bits unless they are in a record.
// A conversion needs these columns; the others serve searches.
const (
	revisedColumn    = 0 // ids of the first records; the others are new documents
	namesColumn      = 1 // strings, with their end offsets in the next column
	recordsColumn    = 4 // likewise
	termEndsColumn   = 7 // where each record's term frequencies end
	tombstonesColumn = 8 // ids of the documents that the segment deletes
	wordsColumn      = 9 // strings: the folded word, then NUL and the word if it differs
	columnCount      = 25
)

// A storedRecord starts a record. The tags follow it, one to a line.
type storedRecord struct {
	Added         int64
	Hash          wire.Digest
	Content, Text storedObject
}

type storedObject struct {
	ID     [16]byte
	Size   int64
	Digest wire.Digest
}

func (o storedObject) convert() document.Object {
	return document.Object{ID: o.ID, Size: o.Size, Digest: o.Digest}
}

type manifest struct {
	records    []*record
	revised    []uint32
	tombstones []uint32
	words      [][]byte
}

// A record is a document in format 1.
type record struct {
	document.Document
	manifest   *manifest
	terms      []byte // in 32 bits each: the word's index in manifest.words above an 8-bit count
	isRevision bool   // it changes the keywords of an earlier record
	isCurrent  bool   // a head has it as a live document
}

// parseManifest returns nil unless data is a well-formed manifest.
func parseManifest(data []byte) *manifest {
	const headerSize = 1 + 4*columnCount
	if len(data) < headerSize || data[0] != 1 {
		return nil
	}
	columns, ok := [columnCount][]byte{}, true
	rest := data[headerSize:]
	for i, size := range parseNumbers(data[1:headerSize]) {
		if int64(size) > int64(len(rest)) {
			return nil
		}
		columns[i], rest = rest[:size], rest[size:]
	}
	// splitItems splits items of itemSize bytes at the offsets in a column.
	splitItems := func(items []byte, endsColumn int, itemSize int64) (parts [][]byte) {
		var start int64
		for _, offset := range parseNumbers(columns[endsColumn]) {
			end := int64(offset) * itemSize
			if ok = ok && start <= end && end <= int64(len(items)); ok {
				parts, start = append(parts, items[start:end]), end
			}
		}
		return parts
	}
	splitStrings := func(column int) [][]byte { return splitItems(columns[column], column+1, 1) }
	m := &manifest{revised: parseNumbers(columns[revisedColumn]), tombstones: parseNumbers(columns[tombstonesColumn]), words: splitStrings(wordsColumn)}
	names, records, terms := splitStrings(namesColumn), splitStrings(recordsColumn), splitItems(rest, termEndsColumn, 4)
	if !ok || len(names) != len(records) || len(terms) != len(records) || len(m.revised) > len(records) {
		return nil
	}
	for i, encoded := range records {
		var stored storedRecord
		size, err := binary.Decode(encoded, binary.LittleEndian, &stored)
		if err != nil || slices.ContainsFunc(parseNumbers(terms[i]), func(term uint32) bool { return int(term>>8) >= len(m.words) }) {
			return nil
		}
		r := &record{manifest: m, terms: terms[i], isRevision: i < len(m.revised)}
		r.Name, r.Added, r.Hash, r.Content, r.Text = string(names[i]), stored.Added, stored.Hash, stored.Content.convert(), stored.Text.convert()
		if tags := encoded[size:]; len(tags) > 0 {
			r.Tags = strings.Split(string(tags), "\n")
		}
		m.records = append(m.records, r)
	}
	return m
}

func parseNumbers(data []byte) []uint32 {
	numbers := make([]uint32, len(data)/4)
	_, _ = binary.Decode(data, binary.LittleEndian, numbers) // data is long enough
	return numbers
}

// A manifestReader returns the plaintext of a segment's manifest.
type manifestReader func(context.Context, *keys.Key, objectstore.Object) ([]byte, error)

// readCachedManifest is a manifestReader that falls back on the local repository, whose
// copies are named by their salts.
func (m *Migrator) readCachedManifest(ctx context.Context, key *keys.Key, o objectstore.Object) ([]byte, error) {
	data, err := m.Store.FetchBytes(ctx, key, o)
	if !errkind.IsVerification(err) {
		return data, err
	}
	file, openErr := m.Repository.Open(o.ID)
	if openErr != nil {
		return nil, err
	}
	defer file.Close()                  //nolint:errcheck // it was only read
	size, _ := file.Seek(0, io.SeekEnd) // after a failure, no read succeeds
	if data, readErr := io.ReadAll(key.DecryptBlocks(o.ID, file, size)); readErr == nil {
		return data, nil
	}
	return nil, err
}

func loadManifest(ctx context.Context, read manifestReader, key *keys.Key, segment wire.Segment) (*manifest, error) {
	data, err := read(ctx, key, objectstore.Manifest(segment))
	if err != nil {
		return nil, err
	}
	m := parseManifest(data)
	if m == nil || len(m.records)-len(m.revised) != int(segment.Docs) {
		return nil, errkind.Unverified("the manifest of segment %v is malformed", segment.Salt)
	}
	return m, nil
}
