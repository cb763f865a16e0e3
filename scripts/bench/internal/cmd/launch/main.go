// Launch runs a command, and writes its nanoseconds, peak resident bytes and exit
// status to descriptor 3.
//
// Linux starts a child's peak at its parent's, so the parent must be this small.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"syscall"
	"time"
)

func main() {
	if len(os.Args) < 2 {
		log.Fatal("usage: launch COMMAND [ARGUMENT...] 3>FILE")
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	syscall.CloseOnExec(3)
	cmd := exec.CommandContext(ctx, os.Args[1], os.Args[2:]...)
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	start := time.Now()
	err := cmd.Run()
	took := time.Since(start)
	if cmd.ProcessState == nil {
		log.Fatal(err)
	}
	peak := cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss
	if runtime.GOOS != "darwin" {
		peak *= 1024
	}
	if _, err := fmt.Fprintln(os.NewFile(3, "usage"), took.Nanoseconds(), peak, cmd.ProcessState.ExitCode()); err != nil {
		log.Fatal(err)
	}
}
