package main

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/internal/fabrictest"
)

var (
	kills       = flag.Int("kills", 100, "how many commands to kill on the embedded ledger")
	fabricKills = flag.Int("fabric-kills", 20, "how many commands to kill on Fabric")
)

// holdings returns every document that a search for the shared word finds.
func (s *shell) holdings() map[string]string {
	s.Helper()
	var results gateway.Results
	s.requireNoError(json.Unmarshal([]byte(s.run(exitOK, "search", "--json", "--limit", "0", "shraed").stdout), &results))
	docs := map[string]string{}
	for _, h := range results.Hits {
		docs[h.Name] = s.run(exitOK, "get", h.Name).stdout
	}
	if listed := strings.Fields(s.run(exitOK, "ls").stdout); len(listed) != len(docs) || results.Total != len(docs) {
		s.Fatalf("ls shows %q, and search %d", listed, results.Total)
	}
	return docs
}

func TestRandomKills(t *testing.T) {
	t.Run("embedded", func(t *testing.T) {
		// Each round checks every version, so several small collections cost less than one.
		const collections = 4
		t.Chdir(t.TempDir())
		for seed := range uint64(collections) {
			t.Run(fmt.Sprint(seed), func(t *testing.T) {
				t.Parallel()
				killRandomly((&shell{T: t, home: t.TempDir()}).run(exitOK, "init"), seed, *kills/collections, 0)
			})
		}
	})
	t.Run("fabric", func(t *testing.T) {
		var network fabrictest.Shared
		network.Users = 1
		profile := network.Get(t).Profile(1, 1)
		defer func() { _ = network.Close() }()
		settle := 500 * time.Millisecond
		if network.Get(t).Has(fabrictest.SlowBlocks) {
			settle += 2 * time.Second
		}
		s := newShell(t)
		s.home = t.TempDir()
		killRandomly(s.run(exitOK, "init", "--fabric", profile), 0, *fabricKills, settle)
	})
}

// runAndKill runs cmd, and kills it if it is still running delay after its main began.
// It returns how long main ran.
func (s *shell) runAndKill(cmd *exec.Cmd, delay time.Duration) (time.Duration, error) {
	s.Helper()
	started, err := cmd.StdoutPipe()
	s.requireNoError(errors.Join(err, cmd.Start()))
	_, _ = started.Read(make([]byte, 1))
	defer time.AfterFunc(delay, func() { _ = cmd.Process.Kill() }).Stop()
	began := time.Now()
	err = cmd.Wait()
	return time.Since(began), err
}

// killRandomly kills commands at random moments. A transaction that one had sent
// may still commit during the time to settle.
func killRandomly(s *shell, seed uint64, kills int, settle time.Duration) {
	r, prefix := rand.New(rand.NewPCG(1, seed)), fmt.Sprintf("c%dd", seed)
	docs := map[string]string{prefix: "shared"}
	s.write(prefix, docs[prefix])
	span, err := s.runAndKill(s.process("add", prefix), time.Hour)
	s.requireNoError(err)

	landed := 0
	for round, killed := 0, 0; killed < kills; round++ {
		after, name := maps.Clone(docs), fmt.Sprint(prefix, r.IntN(6))
		var args []string
		switch op := r.IntN(8); {
		case op == 0:
			args = []string{"compact"}
		case op == 1:
			args = []string{"rekey"}
		case op < 4 && docs[name] != "":
			args = []string{"rm", name}
			delete(after, name)
		default:
			args = slices.Compact([]string{"add", name, fmt.Sprint(prefix, r.IntN(6))})
			for _, name := range args[1:] {
				after[name] = strings.Repeat(fmt.Sprintln("shared", round, name), 1+r.IntN(500))
				s.write(name, after[name])
			}
		}
		cmd := s.process(args...)
		_, err := s.runAndKill(cmd, span/2+time.Duration(r.Int64N(int64(span))))
		acknowledged := err == nil
		if !acknowledged && cmd.ProcessState.Exited() {
			s.Fatalf("%q failed by itself", args)
		}
		if !acknowledged {
			killed++
			time.Sleep(settle)
		}
		got := s.run(exitOK, "check").holdings()
		if !maps.Equal(got, after) && (acknowledged || !maps.Equal(got, docs)) {
			s.Fatalf("round %d, %q, acknowledged %v: the collection holds %.20q", round, args, acknowledged, got)
		}
		// The moment of the kill homes in on the commit.
		if acknowledged {
			span -= span / 8
		} else if span += span / 12; !maps.Equal(got, docs) {
			landed++
		}
		docs = got
	}
	s.Logf("%d kills, %d of them after an add or rm had committed", kills, landed)
	if s.run(exitOK, "compact").run(exitOK, "check").stderr != "" {
		s.Error(s.stderr)
	}
}

func TestCommandsAtOnceOnOneHome(t *testing.T) {
	s := newShell(t)
	s.write("first", "shared")
	s.run(exitOK, "add", "first")
	var wg sync.WaitGroup
	for i := range 6 {
		name := fmt.Sprint("d", i)
		s.write(name, "shared")
		other := [][]string{{"compact"}, {"check"}, {"rekey"}, {"tag", "add", "first", "urgent"}, {"get", "first"}, {"status"}}[i]
		for _, args := range [][]string{{"add", name}, {"search", "shared"}, other} {
			cmd := s.process(args...)
			wg.Go(func() {
				if out, err := cmd.CombinedOutput(); err != nil {
					t.Errorf("%q: %v\n%s", args, err, out)
				}
			})
		}
	}
	wg.Wait()
	if docs := s.run(exitOK, "check").holdings(); len(docs) != 7 {
		t.Errorf("the collection holds %q", docs)
	}
}
