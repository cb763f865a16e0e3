package endtoend

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"filippo.io/age"

	"github.com/verifuzzy/verifuzzy/gateway"
)

const (
	exitNotFound = 1
	exitError    = 2
)

// A command starts a process for each step, as a person would.
type command struct {
	ctx           context.Context
	program, home string
	tempDir       func() string
}

func (c *command) runIn(dir string, args ...string) ([]byte, error) {
	var stderr strings.Builder
	cmd := exec.CommandContext(c.ctx, c.program, append([]string{"--home", c.home}, args...)...)
	cmd.Dir, cmd.Stderr = dir, &stderr
	stdout, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("verifuzzy %q: %w\n%s%s", args, err, stdout, &stderr)
	}
	return stdout, err
}

func (c *command) run(args ...string) error {
	_, err := c.runIn("", args...)
	return err
}

func exited(err error, status int) bool {
	exit, ok := errors.AsType[*exec.ExitError](err)
	return ok && exit.ExitCode() == status
}

// ask runs a command with --json. A search that finds nothing has an answer too.
func ask[T any](c *command, args ...string) (*T, error) {
	stdout, err := c.runIn("", append(args, "--json")...)
	if err != nil && !exited(err, exitNotFound) {
		return nil, err
	}
	answer := new(T)
	return answer, json.Unmarshal(stdout, answer)
}

func (c *command) create(where gateway.Location) error {
	args := []string{"init", "--store", where.Store}
	if where.Fabric != "" {
		args = append(args, "--fabric", where.Fabric)
	}
	return c.run(args...)
}

func (c *command) join(key sealedKey, profile string) error {
	return c.run("join", key.file, "-i", key.identity, "--fabric", profile)
}

func (c *command) recoverFrom(key sealedKey, where gateway.Location, replace bool) error {
	return c.run("recover", key.file, "-i", key.identity, "--fabric", where.Fabric, "--store", where.Store, fmt.Sprint("--replace=", replace))
}

func (c *command) exportKey(to *age.X25519Recipient, file string) error {
	return c.run("key", "export", "-r", to.String(), "-o", file)
}

func (c *command) add(docs texts) error {
	dir, args := c.tempDir(), []string{"add"}
	for name, text := range docs {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			return err
		}
		args = append(args, name)
	}
	_, err := c.runIn(dir, args...)
	return err
}

func (c *command) contents() (texts, error) {
	dir, docs := c.tempDir(), texts{}
	if err := c.run("get", "--all", "-o", dir); err != nil {
		return nil, err
	}
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		text, readErr := os.ReadFile(filepath.Join(dir, entry.Name()))
		docs[entry.Name()], err = string(text), errors.Join(err, readErr)
	}
	return docs, err
}

func (c *command) search(query string, options gateway.SearchOptions) (*gateway.Results, error) {
	return ask[gateway.Results](c, "search", query, fmt.Sprint("--private=", options.Private), fmt.Sprint("--token=", options.Token), fmt.Sprint("--record=", options.Record))
}

// isDenial goes by the hint, since a denial has no exit status of its own.
func (c *command) isDenial(err error) bool {
	return exited(err, exitError) && strings.Contains(err.Error(), "verifuzzy grant")
}

func (c *command) grant(identity string, role gateway.Role) error {
	return c.run("grant", identity, string(role))
}
func (c *command) revoke(identity string) error     { return c.run("revoke", identity) }
func (c *command) remove(name string) error         { return c.run("rm", name) }
func (c *command) compact() error                   { return c.run("compact") }
func (c *command) rekey() error                     { return c.run("rekey") }
func (c *command) backup(dir string) error          { return c.run("backup", dir) }
func (c *command) status() (*gateway.Status, error) { return ask[gateway.Status](c, "status") }
func (c *command) log() (*gateway.Log, error)       { return ask[gateway.Log](c, "log", "--limit=0") }
func (c *command) check() (*gateway.Audit, error)   { return ask[gateway.Audit](c, "check") }
