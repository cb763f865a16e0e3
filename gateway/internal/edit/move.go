package edit

import (
	"context"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/internal/commit"
	"github.com/verifuzzy/verifuzzy/gateway/internal/document"
	"github.com/verifuzzy/verifuzzy/gateway/internal/errkind"
	"github.com/verifuzzy/verifuzzy/gateway/internal/snapshot"
)

// A Move renames a document or a directory. It has the fields of gateway.Move.
type Move struct{ From, To, Warning string }

// getTarget returns the clean new name, given the clean old one.
func (m Move) getTarget(from string) string {
	if strings.HasSuffix(m.To, "/") {
		return snapshot.CleanName(m.To + path.Base(from))
	}
	return snapshot.CleanName(m.To)
}

// Move makes all the moves in one update, or none, and returns the move of each document.
// revisions are those of each Move.From, as in a Selection.
func (e *Editor) Move(ctx context.Context, moves []Move, revisions string, isDryRun bool) ([]Move, error) {
	j, selection, textCache := job{kind: wire.KindMove, action: "moving", isDryRun: isDryRun}, Selection{Revisions: revisions}, new(sync.Map)
	for _, m := range moves {
		selection.Names = append(selection.Names, m.From)
		j.names = append(j.names, m.From, m.getTarget(snapshot.CleanName(m.From)))
	}
	return e.runJob(ctx, j, func(base *snapshot.Snapshot) (*commit.Change, []Move, error) {
		targets, err := map[wire.DocID]string{}, selection.checkRevisions(base, outsideTrash)
		for i := 0; err == nil && i < len(moves); i++ {
			err = resolveTargets(base, moves[i], targets)
		}
		if err != nil {
			return nil, nil, err
		}
		documentMoves, err := checkTargets(base, targets)
		if err != nil {
			return nil, nil, err
		}
		for _, m := range documentMoves {
			if revisions != "" && isInTrash(base, m.To) { // the precondition does not cover that document
				return nil, nil, errkind.Errorf(errkind.ErrExists, "%q cannot move to %q, since the trash has a document of that name; restore or erase it, or choose another name", m.From, m.To)
			}
		}
		var alterations []Alteration
		for id, to := range targets {
			d := base.View.Document(id)
			d.Name, d.Origin, d.Followed = to, "", document.Followed{} // its name no longer says where its file is
			alterations = append(alterations, Alteration{id, d})
		}
		return e.planAlterations(ctx, base, wire.KindMove, alterations, textCache), documentMoves, nil
	})
}

// resolveTargets adds to targets the new name of each document that m moves.
func resolveTargets(base *snapshot.Snapshot, m Move, targets map[wire.DocID]string) error {
	prefix, ids, err := base.ExpandName(m.From, false)
	if err != nil {
		return err
	}
	from := strings.TrimSuffix(prefix, "/")
	if prefix == "" {
		from = string(base.View.Name(ids[0]))
	}
	to := m.getTarget(from)
	if to == "" {
		return errkind.Errorf(errkind.ErrInvalid, "%q needs a new name, and %q is none", from, m.To)
	} else if to == from {
		return errkind.Errorf(errkind.ErrInvalid, "%q has that name already", from)
	} else if prefix != "" && strings.HasPrefix(snapshot.NormalizeName(to), snapshot.NormalizeName(prefix)) {
		return errkind.Errorf(errkind.ErrInvalid, "the folder %q cannot move into itself", from)
	}
	for _, id := range ids {
		name := string(base.View.Name(id))
		next := to + name[len(from):]
		if _, isRepeated := targets[id]; isRepeated {
			return errkind.Errorf(errkind.ErrInvalid, "%q is named twice", name)
		}
		if snapshot.NormalizeName(next) != snapshot.NormalizeName(name) { // or the move is to another spelling
			next = base.ResolveName(next)
		}
		targets[id] = next
	}
	return nil
}

// checkTargets returns the move of each document. It fails if one would overwrite a
// document, or make a name both a document's and a directory's.
func checkTargets(base *snapshot.Snapshot, targets map[wire.DocID]string) (moves []Move, _ error) {
	documents, directories := map[string]bool{}, map[string]bool{}
	addName := func(name string) {
		documents[name] = true
		for parent := path.Dir(name); parent != "." && !directories[parent]; parent = path.Dir(parent) {
			directories[parent] = true
		}
	}
	for id := range base.View.IDs() {
		if to, isMoved := targets[id]; isMoved {
			moves = append(moves, Move{From: string(base.View.Name(id)), To: to})
		} else if !base.View.InTrash(id) {
			addName(string(base.View.Name(id)))
		}
	}
	slices.SortFunc(moves, func(x, y Move) int { return strings.Compare(x.From, y.From) })
	for i := range moves {
		m := &moves[i]
		if err := snapshot.CheckName(m.To); err != nil {
			return nil, err
		}
		for name := m.To; name != "."; name = path.Dir(name) {
			if documents[name] {
				return nil, errkind.Errorf(errkind.ErrExists, "%q cannot move to %q, since there is a document named %q", m.From, m.To, name)
			}
		}
		if directories[m.To] {
			return nil, errkind.Errorf(errkind.ErrExists, "%q cannot move to %q, since there is a folder of that name", m.From, m.To)
		}
		addName(m.To)
		if isInTrash(base, m.To) && !base.Head.KeepsVersions() {
			return nil, errkind.Errorf(errkind.ErrExists, "%q cannot move to %q, since the trash has a document of that name and this collection keeps no versions", m.From, m.To)
		}
		m.Warning = formatMoveWarning(base, *m)
	}
	return moves, nil
}

func isInTrash(base *snapshot.Snapshot, name string) bool {
	id, ok := base.View.Find(name)
	return ok && base.View.InTrash(id)
}

func formatMoveWarning(base *snapshot.Snapshot, m Move) string {
	var warnings []string
	if isInTrash(base, m.To) {
		warnings = append(warnings, "the document of that name in the trash becomes its earlier version")
	}
	if id, _ := base.View.Find(m.From); base.View.Document(id).Followed.Location != "" {
		warnings = append(warnings, "it leaves a followed folder, so sync adds its file again unless that moves too")
	}
	return strings.Join(warnings, "; ")
}
