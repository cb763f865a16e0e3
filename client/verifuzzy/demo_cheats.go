package main

import (
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"sync/atomic"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

// A tamperingLedger drops the last result of each search, and approves every answer.
type tamperingLedger struct {
	ledger.Ledger
	isTampering atomic.Bool
}

func (l *tamperingLedger) wrap(honest ledger.Ledger) ledger.Ledger {
	l.Ledger = honest
	return l
}

func (l *tamperingLedger) Evaluate(ctx context.Context, peer int, call ledger.Call) ([]byte, error) {
	if l.isTampering.Load() && call.Function == wire.FnCheck {
		return json.Marshal(wire.Verdict{})
	}
	reply, err := l.Ledger.Evaluate(ctx, peer, call)
	if err != nil || !l.isTampering.Load() || call.Function != wire.FnSearch {
		return reply, err
	}
	answer, err := wire.ParseAnswer(reply)
	if err != nil {
		return nil, err
	}
	kept := max(0, len(answer.Results)-1)
	answer.Results, answer.Digests = answer.Results[:kept], answer.Digests[:min(kept, len(answer.Digests))]
	return answer.Marshal(), nil
}

// flipBits changes the last bit of every file below dir.
func flipBits(dir string) error {
	return filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		info, err := entry.Info()
		if err != nil {
			return err
		}
		f, err := os.OpenFile(path, os.O_RDWR, 0)
		if err != nil {
			return err
		}
		var last [1]byte
		_, readErr := f.ReadAt(last[:], info.Size()-1)
		_, writeErr := f.WriteAt([]byte{last[0] ^ 1}, info.Size()-1)
		return errors.Join(readErr, writeErr, f.Close())
	})
}
