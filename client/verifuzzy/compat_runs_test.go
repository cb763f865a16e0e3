package main

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/spf13/cobra"

	"github.com/verifuzzy/verifuzzy/internal/compat"
)

// A recorder runs command lines, and notes their exit statuses and the shapes of their JSON.
type recorder struct {
	*shell
	statuses, fields compat.Offer
}

func (r *recorder) try(state string, lines ...string) {
	r.Helper()
	for _, line := range lines {
		var stdout bytes.Buffer
		args := append([]string{"--home", r.home}, strings.Fields(line)...)
		status := run(r.Context(), args, strings.NewReader(r.stdin), &stdout, io.Discard)
		r.statuses.Add("%s (%s) exits with %d", line, state, status)
		if strings.Contains(line, "--json") {
			for text := range bytes.Lines(stdout.Bytes()) {
				r.fields.AddJSON(r, line+" ("+state+")", text)
			}
		}
	}
}

// The collections go through states that bring out the optional fields.
func TestExitStatusesAndJSONAreCompatible(t *testing.T) {
	r := &recorder{shell: newFormat1Shell(t)}
	r.try("format 1", "status --json", "ls --trash", "versions page.html", "search --private secure", "sync .", "make-private",
		"upgrade --dry-run", "upgrade", "upgrade --no-versions")
	for _, use := range []func(){r.searchAndDamage, r.arrange, r.share, r.lose} {
		t.Chdir(t.TempDir())
		r.home, r.stdin = t.TempDir(), ""
		use()
	}
	r.requireEvery(wholeCommand())
	r.statuses.Check(t, "exit-statuses")
	r.fields.Check(t, "commands-json")
}

func (r *recorder) requireEvery(cmd *cobra.Command) {
	for _, sub := range cmd.Commands() {
		r.requireEvery(sub)
	}
	name := strings.TrimPrefix(cmd.CommandPath(), "verifuzzy ") + " "
	if !cmd.HasSubCommands() {
		r.statuses.Require(r, name)
	}
	if cmd.Flags().Lookup("json") != nil {
		r.fields.Require(r, name, "--json")
	}
}

func (r *recorder) documentObjects() []string {
	paths, err := filepath.Glob(filepath.Join(r.home, "store", "*", "documents", "*", "*"))
	r.requireNoError(err)
	return paths
}

func (r *recorder) searchAndDamage() {
	r.try("no collection", "--help", "--version", "serach", "ls", "ls --wide", "add", "tag", "help add", "demo absent", "serve",
		"completion bash", "completion fish", "completion powershell", "completion zsh", "init --max-keywords 50")
	r.try("empty", "init", "ls --json", "status --json", "log --json", "check --json", "search --json zebra")

	r.write("a.txt", "A secure protocol.")
	r.write("b.txt", "A secure draft.")
	r.try("in use", "add a.txt b.txt", "add absent", "tag add a.txt urgent", "get a.txt", "get absent", "rm absent",
		"search secrue", "search zebra", "search --json --record the secrue -draft",
		"ls --json", "status --json", "log --json", "check --json")
	r.stdin = "secrue\nzebra\n"
	r.try("good lines", "search --json -")
	r.stdin = strings.Repeat("x", 100_000)
	r.try("too long a line", "search --json -")

	documents := r.documentObjects()
	for _, path := range documents {
		r.requireNoError(os.Truncate(path, 10))
	}
	subfolder := filepath.Dir(documents[0]) // named by the start of its objects' names
	r.write(filepath.Join(subfolder, filepath.Base(subfolder)+strings.Repeat("0", 30)), "left over")
	r.stdin = "secure\n"
	r.try("damaged", "search secure", "search --json -", "get a.txt", "get --all -o restored", "check", "check --json", "backup copy --json")
}

func (r *recorder) arrange() {
	r.write("team/plan.txt", "Plan\n\nA secure protocol, in draft.")
	r.write("team/old/copy.txt", "A secure copy.")
	r.write("team/old/same.txt", "A secure copy.")
	r.write("team/blob.bin", "\x00\x01\x02\xff\x00")
	r.write("team/gone.txt", "Rubbish.")
	r.try("no folder", "init", "sync", "sync absent --json", "sync team --dry-run --json", "sync team --exclude *.tmp --json")
	r.write("team/plan.txt", "Plan\n\nA secure protocol, as it was agreed.")
	r.requireNoError(os.Chtimes("team/plan.txt", time.Time{}, time.Now().Add(-time.Hour))) // the tagged hit is last by date, whenever a second ends
	r.requireNoError(os.Rename("team/blob.bin", "team/data.bin"))
	r.requireNoError(os.Remove("team/gone.txt"))
	r.try("followed", "sync --json", "tag add team/plan.txt urgent old", "tag rm team/plan.txt old", "tag rm team/plan.txt zebra",
		"ls --json", "ls team --folders --json", "ls --trash --json", "ls --unread --json", "ls absent", "status --json", "log --json",
		"versions team/plan.txt --json", "versions absent", "get team/plan.txt --version 1", "get team/plan.txt --version 9", "get -r team -o out",
		"search --json --private secrue", "search --json --private --snippets --sort date --offset 1 secure", "search --private zebra",
		`search --private "secure-protocol"`, "search --private --record secure", "reindex", "reindex absent")
	r.requireNoError(os.Rename("team", "elsewhere"))
	r.requireNoError(os.Mkdir("team", 0o700))
	r.try("unmounted", "sync --json", "sync --forget team")
	r.try("arranged", "mv team/old archive", "mv absent other", "mv archive/copy.txt archive/same.txt", "rm --trash -r archive", "restore -r archive",
		"restore team/gone.txt", "restore team/plan.txt --version 1", "restore absent", "rm team/plan.txt --version 1", "rm -r archive",
		"prune", "prune --older-than 0 --dry-run", "prune --older-than 30d", "compact --dry-run", "compact", "make-private", "search --json secure")
}

func (r *recorder) share() {
	r.write("a.txt", "A secure protocol.")
	r.try("shared", "init --collection notes --no-versions --private", "add a.txt", "key identity me.age", "key identity me.age",
		"grant local/ann reader", "grant local/bob king", "grant local/bob writer", "revoke local/bob", "log --json", "key passphrase --remove")
	owner := r.export("reader.age", "--reader", "--as", "ann").home
	r.home = r.TempDir()
	r.try("a reader", "join reader.age", "join reader.age -i me.age", "status --json", "search secure", "rm a.txt", "rekey", "delete-collection notes")
	reader := r.home
	r.home = owner
	r.try("shared", "key export -r nobody", "rekey --dry-run", "rekey")
	r.home = reader
	r.try("rekeyed", "search secure")
	r.home = owner
	r.try("to delete", "delete-collection other", "delete-collection notes --dry-run --json", "delete-collection notes --json")
	r.try("deleted", "status", "delete-collection notes --json")
}

func (r *recorder) lose() {
	r.write("a.txt", "A secure protocol.")
	r.write("b.txt", "A secure draft.")
	r.try("backed up", "init", "add a.txt")
	first, old := r.documentObjects()[0], r.read(r.path("ledger.db"))
	r.try("backed up", "add b.txt", "backup copy --dry-run --json", "backup copy --verify --json", "repair --json")
	r.write("saved.key", r.read(r.path("key")))
	r.write(r.path("ledger.db"), old)
	r.try("rolled back", "search secure", "repair --dry-run --json", "repair --json")
	r.requireNoError(os.Remove(first))
	r.try("a document lost", "repair --json")

	r.home = r.TempDir()
	r.try("home lost", "recover saved.key --store absent", "recover saved.key --store copy --dry-run --json")
	manifests, err := filepath.Glob("copy/*/manifests")
	r.requireNoError(err)
	r.requireNoError(os.RemoveAll(manifests[0]))
	r.home = r.TempDir() // the dry run has left its cache of the manifests
	r.try("manifests lost", "recover saved.key --store copy --json")
}
