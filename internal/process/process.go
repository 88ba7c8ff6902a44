// Package process owns what both programs ask of the process that they run in:
// the collector's pace, figures on time and memory, signals and the logger.
package process

import (
	"context"
	"io"
	"os"
	"os/signal"
	"runtime"
	"syscall"
	"time"

	"github.com/hashicorp/go-hclog"
	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// CPUSeconds is the user and system time used so far.
func CPUSeconds() float64 {
	usage := ownUsage()
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
}

// PeakMemory is the most bytes that were resident at once.
func PeakMemory() int64 {
	if runtime.GOOS == "darwin" {
		return ownUsage().Maxrss
	}
	return ownUsage().Maxrss << 10
}

func ownUsage() (usage unix.Rusage) {
	_ = unix.Getrusage(unix.RUSAGE_SELF, &usage) // it fails only on bad arguments
	return usage
}

// Interrupt is the cause of a context that a signal ended.
type Interrupt struct{ Signal syscall.Signal }

func (i Interrupt) Error() string { return unix.SignalName(i.Signal) }

// UntilSignal returns a context that ends at SIGINT, SIGTERM or SIGHUP. A later
// SIGINT kills the process. Other repeats do not, since schedulers and timeout(1)
// often send one request twice.
func UntilSignal(parent context.Context) context.Context {
	ctx, cancel := context.WithCancelCause(parent)
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	go func() {
		cancel(Interrupt{(<-signals).(syscall.Signal)})
		time.Sleep(time.Second)
		signal.Reset(syscall.SIGINT)
	}()
	return ctx
}

// OnTerminal reports whether standard error is a terminal that can redraw a line.
func OnTerminal() bool { return term.IsTerminal(int(os.Stderr.Fd())) && os.Getenv("TERM") != "dumb" }

// NewLogger returns the logger for out, which leads to standard error. A quiet
// one lets only warnings and errors through.
func NewLogger(out io.Writer, quiet bool) hclog.Logger {
	options := hclog.LoggerOptions{Output: out, Level: hclog.Info, TimeFormat: time.DateTime, ColorHeaderOnly: true}
	if quiet {
		options.Level = hclog.Warn
	}
	if level := hclog.LevelFromString(os.Getenv("STAIRCASE_LOG")); level != hclog.NoLevel {
		options.Level = level
	}
	if OnTerminal() && os.Getenv("NO_COLOR") == "" {
		options.Color = hclog.ForceColor
	}
	return hclog.New(&options)
}
