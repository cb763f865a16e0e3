package fabrictest

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
)

// moduleRoot is found from this file or, when -trimpath has hidden its path,
// by the go command.
var moduleRoot = sync.OnceValue(func() string {
	if _, file, _, ok := runtime.Caller(0); ok && filepath.IsAbs(file) {
		return filepath.Join(filepath.Dir(file), "..", "..")
	}
	// On failure this is empty, and running the script reports it missing.
	directory, _ := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", "github.com/verifuzzy/verifuzzy").Output()
	return strings.TrimSpace(string(directory))
})

func script(name string) string {
	return filepath.Join(moduleRoot(), "scripts", name)
}

// run runs network.sh and returns all that it printed.
func (n *Network) run(env []string, args ...string) (string, error) {
	cmd := exec.Command(script("network.sh"), args...)
	cmd.Env = slices.Concat(os.Environ(), n.env, env)
	output, err := cmd.CombinedOutput()
	if err != nil {
		err = fmt.Errorf("network.sh %s: %w\n%s", strings.Join(args, " "), err, output)
	}
	return string(output), err
}

// guardScript waits for its input to close, and then for any command that is
// still changing the network.
const guardScript = `
trap '' INT TERM HUP PIPE
read -r _
for _ in {1..30}; do
	output=$("$1" down 2>&1) && exec rm -rf "$2"
	sleep 1
done
echo "$output"
exit 1`

// guard starts a process that takes the network down and deletes temp, when
// takeDown is called or this process ends. Nodes would otherwise outlive a
// test that panics, times out or is interrupted.
func (n *Network) guard(temp string) (takeDown func() error, err error) {
	var output bytes.Buffer
	cmd := exec.Command("bash", "-c", guardScript, "guard", script("network.sh"), temp)
	cmd.Env = slices.Concat(os.Environ(), n.env)
	cmd.Stdout = &output
	input, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	return func() error {
		if err := errors.Join(input.Close(), cmd.Wait()); err != nil {
			return fmt.Errorf("network.sh down: %w\n%s", err, &output)
		}
		return nil
	}, nil
}
