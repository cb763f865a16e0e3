package edit_test

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/verifuzzy/verifuzzy/gateway/internal/compression"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/gateway/internal/objectstore"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// readManifests returns the plaintext of the live manifests in the store, uncompressed.
func readManifests(m *Member) string {
	var all bytes.Buffer
	state := Must(GetComponent[*snapshot.Manager](m.Collection).Refresh(m.Ctx, 0))
	for _, segment := range state.Head.Segments {
		var catalog bytes.Buffer
		m.NoError(GetComponent[*objectstore.Store](m.Collection).Fetch(m.Ctx, state.Key, objectstore.Manifest(segment), &catalog))
		m.NoError(unpackCatalog(&all, catalog.Bytes()))
		all.Write(catalog.Bytes())
	}
	return all.String()
}

// unpackCatalog follows docs/stored-formats.md.
func unpackCatalog(to *bytes.Buffer, catalog []byte) error {
	count := (int(binary.LittleEndian.Uint32(catalog[1:])) + 4095) / 4096
	blocks, start := catalog[5+4*count:], uint32(0)
	for ends := range slices.Chunk(catalog[5:][:4*count], 4) {
		end := binary.LittleEndian.Uint32(ends)
		block, err := compression.Decompress(nil, blocks[start+1:end])
		if err != nil {
			return err
		}
		if coding, n := blocks[start], len(block)/4; coding == 0 {
			to.Write(block)
		} else {
			var last uint32
			for i := range n {
				last = last*uint32(coding-1) + binary.LittleEndian.Uint32([]byte{block[i], block[n+i], block[2*n+i], block[3*n+i]})
				to.Write(binary.LittleEndian.AppendUint32(nil, last))
			}
		}
		start = end
	}
	return nil
}
