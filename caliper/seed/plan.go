package main

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"os"
	"path/filepath"

	"github.com/verifuzzy/verifuzzy/gateway/ledger"
)

const planFile = "plan.json"

// A plan is what the seeder hands to Caliper. lib/plan.js reads it.
type plan struct {
	Documents int      `json:"documents"`
	Segments  int      `json:"segments"`
	Rounds    []round  `json:"rounds"`
	Shadows   []shadow `json:"shadows"`
}

// A round's lanes run side by side, and the calls of one lane in order.
type round struct {
	Label        string `json:"label"`
	Description  string `json:"description"`
	Transactions int    `json:"transactions"`

	lanes [][]call // kept in a file of their own, named after the label
}

// A call is one transaction and what must come of it.
type call struct {
	Function  string            `json:"function"`
	Args      []string          `json:"args"`
	Transient map[string][]byte `json:"transient"`
	Peer      int               `json:"peer"`           // by its position in the profile
	Reply     string            `json:"reply"`          // digest of the right reply
	Head      string            `json:"head,omitempty"` // of a commit: digest of the head after it
}

func newCall(c ledger.Call, peer int, reply []byte) call {
	return call{Function: c.Function, Args: c.Args, Transient: c.Transient, Peer: peer, Reply: digest(reply)}
}

func digest(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}

// deal makes a round of independent calls.
func deal(label, description string, calls []call, lanes int) round {
	r := round{label, description, len(calls), make([][]call, min(lanes, len(calls)))}
	for i, c := range calls {
		r.lanes[i%lanes] = append(r.lanes[i%lanes], c)
	}
	return r
}

func (p *plan) write(work string) error {
	for _, r := range p.Rounds {
		if err := writeJSON(filepath.Join(work, r.Label+".calls.json"), r.lanes); err != nil {
			return err
		}
	}
	return writeJSON(filepath.Join(work, planFile), p)
}

func readPlan(work string) (*plan, error) {
	data, err := os.ReadFile(filepath.Join(work, planFile))
	if err != nil {
		return nil, err
	}
	p := new(plan)
	return p, json.Unmarshal(data, p)
}

func writeJSON(path string, v any) error {
	data, err := json.Marshal(v)
	if err != nil {
		return err
	}
	return os.WriteFile(path, data, 0o600)
}
