package main

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/verifuzzy/verifuzzy/gateway"
)

// confirm verifies that the ledger at target has every shadow's updates.
func confirm(ctx context.Context, work string, target gateway.Location) error {
	p, err := readPlan(work)
	if err != nil {
		return err
	}
	for _, s := range p.Shadows {
		if err := s.confirm(ctx, work, target); err != nil {
			return fmt.Errorf("replayed collection %s: %w", s.Name, err)
		}
	}
	log.Printf("all %d replayed collections verify", len(p.Shadows))
	return nil
}

// confirm joins from a new home, so that nothing comes from the shadow's cache.
func (s shadow) confirm(ctx context.Context, work string, target gateway.Location) error {
	key, err := os.ReadFile(filepath.Join(s.home(work), "key"))
	if err != nil {
		return err
	}
	home, err := os.MkdirTemp(work, "joined")
	if err != nil {
		return err
	}
	target.Store = filepath.Join(s.home(work), "store")
	joined, err := gateway.Join(ctx, home, bytes.NewReader(key), gateway.JoinSettings{Location: target}, gateway.WrapLedger(listen))
	if err != nil {
		return err
	}
	defer closeOrWarn(joined)

	documents, err := joined.List(ctx)
	if err != nil {
		return err
	}
	if len(documents) != s.Commits {
		return fmt.Errorf("it has %d documents, not %d", len(documents), s.Commits)
	}
	audit, err := joined.Check(ctx)
	if err != nil {
		return err
	}
	if len(audit.Faults) > 0 {
		return fmt.Errorf("its audit found %d faults, the first in the %s: %s", len(audit.Faults), audit.Faults[0].Place, audit.Faults[0].Problem)
	}
	_, err = drawQuery(ctx, &corpus{joined, documents}, rand.New(rand.NewPCG(0, 0)), 1)
	return err
}
