package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/term"

	"github.com/verifuzzy/verifuzzy/internal/smallfile"
)

const passphraseVariable = "VERIFUZZY_PASSPHRASE"

var errNoTerminal = errors.New("a passphrase is needed, and there is no terminal to ask on")

// readKeyPassphrase returns the passphrase of the home's key file.
func (a *app) readKeyPassphrase() (string, error) {
	return a.readVariableOrPrompt("Passphrase of the key file", false)
}

// readNewKeyPassphrase returns the passphrase for a new home's key file.
func (a *app) readNewKeyPassphrase() (string, error) {
	return a.readVariableOrPrompt("New passphrase for the key file", true)
}

func (a *app) readVariableOrPrompt(prompt string, twice bool) (string, error) {
	if passphrase := os.Getenv(passphraseVariable); passphrase != "" {
		return passphrase, nil
	}
	return a.promptSecret(prompt, twice, "set "+passphraseVariable)
}

// readPassphrase reads a passphrase from a file, if one is named, and otherwise asks.
func (a *app) readPassphrase(file, prompt string, twice bool) (string, error) {
	if file == "" {
		return a.promptSecret(prompt, twice, "use --passphrase-file")
	}
	data, err := smallfile.ReadText(file)
	if err != nil {
		return "", err
	}
	line, _, _ := strings.Cut(string(data), "\n")
	if line = strings.TrimSuffix(line, "\r"); line == "" {
		return "", fmt.Errorf("the first line of %s is empty", file)
	}
	return line, nil
}

func (a *app) promptSecret(prompt string, twice bool, fallbackHint string) (string, error) {
	tty, _ := a.stdin.(*os.File)
	if !isTerminal(tty) {
		tty, _ = os.Open("/dev/tty") // nil without a controlling terminal
		defer tty.Close()            //nolint:errcheck // opened read-only
	}
	if !isTerminal(tty) || !isTerminal(a.stderr) {
		return "", withHint(errNoTerminal, fallbackHint)
	}
	read := func(prompt string) (string, error) {
		state, err := term.MakeRaw(int(tty.Fd()))
		if err != nil {
			return "", err
		}
		// In raw mode, Ctrl-C ends the read and the terminal is put back.
		line, err := term.NewTerminal(readWriter{tty, a.stderr}, "").ReadPassword(prompt + ": ")
		if err != nil {
			err = errors.New("no passphrase was given")
		}
		return line, errors.Join(err, term.Restore(int(tty.Fd()), state))
	}
	passphrase, err := read(prompt)
	if err == nil && passphrase == "" {
		return "", errors.New("the passphrase is empty")
	}
	if err != nil || !twice {
		return passphrase, err
	}
	again, err := read("The same again")
	if err == nil && again != passphrase {
		return "", errors.New("the two passphrases differ")
	}
	return passphrase, err
}

type readWriter struct {
	io.Reader
	io.Writer
}
