package dirsync

import (
	"context"
	"maps"
	"path"
	"slices"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

// detectMoves turns into moves the uploads whose content an owned document has, if that
// document's own file is gone or has other content.
func (p *pass) detectMoves(ctx context.Context) error {
	var overwritten, trashed []*trackedDocument
	var newFiles []*file
	for _, f := range p.uploads {
		d := f.doc
		isReplaceable := d != nil && d.isOwned && !d.isEdited() && !d.isTrashed
		if d == nil || d.name == p.toDocumentName(f) && (isReplaceable || d.isTrashed) {
			if newFiles = append(newFiles, f); isReplaceable {
				overwritten = append(overwritten, d)
			}
		}
	}
	for _, d := range p.owned {
		if d.isTrashed && d.file == nil && !d.isEdited() {
			trashed = append(trashed, d)
		}
	}
	sizes := map[int64]bool{}
	for _, d := range slices.Concat(p.deleted, overwritten, trashed) {
		sizes[d.version.size] = true
	}
	newFiles = slices.DeleteFunc(newFiles, func(f *file) bool { return !sizes[f.size] })
	if err := p.hashFiles(ctx, newFiles); err != nil {
		return err
	}

	m := moveSet{map[*trackedDocument]*file{}, map[*file]*trackedDocument{}}
	m.addMatches(p.deleted, newFiles, matchRules)
	m.addMatches(overwritten, newFiles, matchRules)
	// One pass may see a file disappear, and only the next see it at its new path.
	m.addMatches(trashed, slices.DeleteFunc(slices.Clone(newFiles), func(f *file) bool { return f.doc != nil }), matchRules[:3])
	m.dropInvalid(p.base.Head.KeepsVersions())
	for _, f := range newFiles {
		if d := m.source[f]; d != nil {
			p.moves, p.matches = append(p.moves, binding{d, f}), append(p.matches, binding{d, f})
		}
	}
	p.uploads = slices.DeleteFunc(p.uploads, func(f *file) bool { return f.hasFailed || m.source[f] != nil })
	p.deleted = slices.DeleteFunc(p.deleted, func(d *trackedDocument) bool { return m.target[d] != nil })
	return nil
}

// A matchRule says what a document and a file must share besides their content.
type matchRule struct{ byTime, byName bool }

// matchRules choose among identical files, the strictest first.
var matchRules = []matchRule{{true, true}, {true, false}, {false, true}, {false, false}}

type matchKey struct {
	hash     wire.Digest
	modified int64
	baseName string
}

func (r matchRule) makeKey(hash wire.Digest, modified int64, relPath string) matchKey {
	key := matchKey{hash: hash}
	if r.byTime {
		key.modified = modified
	}
	if r.byName {
		key.baseName = path.Base(relPath)
	}
	return key
}

// A moveSet maps documents one-to-one to the files that they move to.
type moveSet struct {
	target map[*trackedDocument]*file
	source map[*file]*trackedDocument
}

func (m moveSet) addMatches(docs []*trackedDocument, files []*file, rules []matchRule) {
	for _, rule := range rules {
		unmatched := map[matchKey][]*trackedDocument{}
		for _, d := range docs {
			if m.target[d] == nil && (d.version.size > 0 || rule.byTime) { // all empty files have one hash
				key := rule.makeKey(d.version.hash, d.version.modified, d.relPath)
				unmatched[key] = append(unmatched[key], d)
			}
		}
		for i := 0; i < len(files) && len(unmatched) > 0; i++ {
			f := files[i]
			if key := rule.makeKey(f.hash, f.modified, f.relPath); m.source[f] == nil && len(unmatched[key]) > 0 {
				m.source[f], m.target[unmatched[key][0]], unmatched[key] = unmatched[key][0], f, unmatched[key][1:]
			}
		}
	}
}

// dropInvalid drops the pairs that must not be moves, and those that depend on them.
//
// A document leaves a file that still exists only if another moves in, as in a swap or a
// chain. Otherwise the file was edited and a copy of it kept, and its history stays with its
// name. A document moves onto one that stays only with keepsVersions.
func (m moveSet) dropInvalid(keepsVersions bool) {
	for queue := slices.Collect(maps.Keys(m.target)); len(queue) > 0; queue = queue[1:] {
		d := queue[0]
		if f := m.target[d]; f != nil && (d.file != nil && m.source[d.file] == nil || f.doc != nil && m.target[f.doc] == nil && !keepsVersions) {
			delete(m.target, d)
			delete(m.source, f)
			queue = append(queue, f.doc, m.source[d.file])
		}
	}
}
