package gateway

import (
	"context"

	"github.com/verifuzzy/verifuzzy/gateway/internal/edit"
)

// A Move gives a document or a folder another name.
type Move struct {
	From string `json:"from"` // a document or, if there is none or it ends with a slash, a folder
	To   string `json:"to"`   // the whole new name or, if it ends with a slash, the folder to move into; "/" for the top

	Warning string `json:"warning,omitempty"` // in a result
}

// MoveOptions change what Move does.
type MoveOptions struct {
	DryRun bool

	// IfRevision is a precondition on each Move.From, as in EraseOptions. With it, a new
	// name that a document in the trash has is refused too.
	IfRevision string
}

// Move makes all the moves in one update, or none, and returns that of each document.
// Documents keep their tags and versions, and their content is not uploaded again. What
// the trash has of a folder stays where it is.
//
// It fails with ErrExists if a new name is taken by a document that does not move away.
// One in the trash becomes the earlier version instead, if the collection keeps versions.
func (c *Collection) Move(ctx context.Context, options MoveOptions, moves ...Move) ([]Move, error) {
	made, err := c.editor.Move(ctx, convert(moves, func(m Move) edit.Move { return edit.Move(m) }), options.IfRevision, options.DryRun)
	if err != nil {
		return nil, public(err)
	}
	return convert(made, func(m edit.Move) Move { return Move(m) }), nil
}
