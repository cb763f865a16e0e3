// Command seed prepares the calls that the Caliper benchmark sends, and afterwards
// confirms what its updates left on the ledger. scripts/caliper.sh runs it.
package main

import (
	"context"
	"crypto/rand"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/gateway/ledger/fabric"
)

// A job is what the command line asks for.
type job struct {
	profile, corpus, work        string
	transactions, updates, lanes int
}

func main() {
	log.SetFlags(0)
	log.SetPrefix("seed: ")
	var j job
	flag.StringVar(&j.profile, "profile", "", "the Fabric profile")
	flag.StringVar(&j.corpus, "corpus", "", "the folder of documents")
	flag.StringVar(&j.work, "work", "", "the folder for homes, stores and calls")
	flag.IntVar(&j.transactions, "transactions", 1000, "calls in each round that reads")
	flag.IntVar(&j.updates, "updates", 200, "calls in the round that commits")
	flag.IntVar(&j.lanes, "lanes", 4, "calls in flight")
	confirming := flag.Bool("confirm", false, "verify the replayed collections instead of seeding")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	var err error
	switch {
	case j.profile == "" || j.work == "" || j.corpus == "" && !*confirming:
		err = errors.New("it needs -profile, -work, and either -corpus or -confirm")
	case min(j.transactions, j.updates, j.lanes) < 1:
		err = errors.New("-transactions, -updates and -lanes must be at least 1")
	case *confirming:
		err = confirm(ctx, j.work, gateway.Location{Fabric: j.profile})
	default:
		err = j.seed(ctx)
	}
	stop()
	if err != nil {
		log.Fatal(err)
	}
}

func (j job) seed(ctx context.Context) error {
	name := "caliper-" + rand.Text()[:8]
	settings := gateway.Settings{Name: name, Location: gateway.Location{Fabric: j.profile}}
	c, err := loadCorpus(ctx, filepath.Join(j.work, "corpus"), settings, j.corpus)
	if err != nil {
		return fmt.Errorf("loading the corpus: %w", err)
	}
	defer closeOrWarn(c)
	status, err := c.Status(ctx)
	if err != nil {
		return err
	}
	p := plan{Documents: status.Documents, Segments: status.Segments}
	log.Printf("loaded %d documents in %d segments", p.Documents, p.Segments)

	if p.Rounds, err = searchRounds(ctx, c, j.transactions, j.lanes); err != nil {
		return fmt.Errorf("preparing the searches: %w", err)
	}
	log.Printf("verified %d searches for each number of keywords", j.transactions)

	target, err := fabric.Open(j.profile)
	if err != nil {
		return err
	}
	defer closeOrWarn(target)
	commits, shadows, err := updateRound(ctx, c, target, j.work, name, j.updates, j.lanes)
	if err != nil {
		return fmt.Errorf("preparing the updates: %w", err)
	}
	log.Printf("prepared %d updates of %d collections", j.updates, len(shadows))
	p.Rounds, p.Shadows = append(p.Rounds, commits), shadows
	return p.write(j.work)
}

func closeOrWarn(c interface{ Close() error }) {
	if err := c.Close(); err != nil {
		log.Print(err)
	}
}
