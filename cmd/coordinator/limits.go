package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"staircase/internal/process"
)

// limitFlags say when a run stops unfinished. Zero means never.
type limitFlags struct {
	time   time.Duration
	memory byteSize
}

type byteSize uint64

func (b byteSize) String() string {
	if b == 0 {
		return "0"
	}
	return humanize.IBytes(uint64(b))
}

func (b *byteSize) Set(text string) error {
	n, err := humanize.ParseBytes(text)
	if err != nil || n > math.MaxInt64 {
		return errors.New("write a size such as 500MB or 16GiB")
	}
	*b = byteSize(n)
	return nil
}

func (byteSize) Type() string { return "SIZE" }

func (f *limitFlags) bind(cmd *cobra.Command) {
	cmd.Flags().DurationVar(&f.time, "time-limit", 0, "stop with a checkpoint after `DURATION`, such as 90m")
	cmd.Flags().Var(&f.memory, "memory-limit", "stop with a checkpoint when the coordinator needs more than SIZE, such as 16GiB")
}

// enforce returns a context that ends when a limit is reached, with that as its
// cause.
func (f *limitFlags) enforce(parent context.Context, started time.Time) (ctx context.Context, release func()) {
	ctx, cancel := context.WithCancelCause(parent)
	if f.memory > 0 {
		process.LimitMemory(ctx, uint64(f.memory), func() { cancel(fmt.Errorf("the memory limit of %s", f.memory)) })
	}
	if f.time > 0 {
		timed, stop := context.WithDeadlineCause(ctx, started.Add(f.time), fmt.Errorf("the time limit of %s", f.time))
		return timed, func() { stop(); cancel(nil) }
	}
	return ctx, func() { cancel(nil) }
}
