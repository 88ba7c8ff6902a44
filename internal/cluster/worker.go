package cluster

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"time"

	"github.com/hashicorp/go-hclog"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"staircase/internal"
	"staircase/internal/cluster/clusterpb"
	"staircase/internal/task"
)

const (
	firstRetry = 5 * time.Millisecond
	lastRetry  = 250 * time.Millisecond
	// A look for the join file costs the coordinator nothing, so a worker is late by
	// only this part of the time that it has waited.
	lateness = 200
	// leftOver is how long a worker that has just started allows for the join
	// file being left over from an earlier run, and about to be replaced.
	leftOver = 5 * time.Second
)

// Worker lends a process's threads to a coordinator.
type Worker struct {
	JoinFile string
	Name     string
	Threads  int
	Open     task.OpenReplica
	Logger   hclog.Logger
	// CPUSeconds and PeakMemory tell what the process has used.
	CPUSeconds func() float64
	PeakMemory func() int64
	// Warm is the bytes of heap to touch while it waits for a join file.
	Warm int

	instance uint64 // its task.WorkerID
}

// Run works until the run is complete or ctx ends, and then returns nil. It reads
// the join file anew before each attempt to connect, and gives up only when
// another attempt could not help.
func (w *Worker) Run(ctx context.Context) error {
	var (
		started  = time.Now()
		current  bool // the join file has been seen in a state other than complete
		admitted bool // by some coordinator, at some time
		said     string
	)
	internal.Source() // while there is nothing else to do
	release := warm(ctx, w.Warm)
	defer release()
	for pause := firstRetry; ; pause = min(pause*3/2, lastRetry) {
		join, err := readJoinFile(w.JoinFile)
		current = current || !join.complete()
		settled := time.Since(started) > leftOver
		switch {
		case err != nil:
		case join.complete() && (current || settled):
			err = errComplete
		case join.complete():
			err = errors.New("the join file is that of a finished run")
		default:
			release()
			err = w.connect(ctx, join, func() {
				admitted, pause, said = true, firstRetry, ""
				w.Logger.Info("joined", "coordinator", join.Address, "threads", w.Threads)
			})
		}
		switch {
		case ctx.Err() != nil:
			w.Logger.Info("leaving")
			return nil // whatever broke off, the worker was asked to leave
		case errors.Is(err, errComplete):
			w.Logger.Info("the run is complete")
			return nil
		case isRejection(err):
			return fmt.Errorf("the coordinator turned this worker away: %s", status.Convert(err).Message())
		case errors.Is(err, errMalformed):
			return fmt.Errorf("left the coordinator at %s: %w", join.Address, err)
		case settled && !admitted && (errors.Is(err, errWrongSecret) || errors.Is(err, ErrNotJoinFile) || errors.Is(err, fs.ErrPermission)):
			return err
		}
		if cause := status.Convert(err).Message(); cause != said {
			w.Logger.Info("waiting for a coordinator", "cause", cause)
			said = cause
		}
		if errors.Is(err, errNoJoinFile) {
			pause = min(pause, max(firstRetry, time.Since(started)/lateness))
		}
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
	}
}

// connect works for one coordinator for as long as one stream lasts.
func (w *Worker) connect(ctx context.Context, join joinFile, admitted func()) error {
	return join.call(func(client clusterpb.ClusterServiceClient) error {
		// The stream outlasts ctx for as long as it takes to say goodbye.
		call, hangUp := context.WithCancel(context.WithoutCancel(ctx))
		defer hangUp()
		defer context.AfterFunc(ctx, func() { time.AfterFunc(farewell, hangUp) })()
		stream, err := client.Work(call)
		if err != nil {
			return err
		}
		if err = w.work(ctx, stream, admitted); errors.Is(err, io.EOF) {
			return errComplete
		}
		return err
	})
}

func isRejection(err error) bool {
	code := status.Code(err)
	return code == codes.FailedPrecondition || code == codes.InvalidArgument || code == codes.Unimplemented
}
