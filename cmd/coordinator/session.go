package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"math/rand/v2"
	"net"
	"os"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"staircase/internal/checkpoint"
	"staircase/internal/cluster"
	"staircase/internal/job"
	"staircase/internal/poly"
	"staircase/internal/process"
	"staircase/internal/status"
	"staircase/internal/task"
)

// sessionFlags say who does a command's work, and how it is watched.
type sessionFlags struct {
	threads  int
	listener cluster.Listener
	audit    task.Audit
	http     string
	stats    destination
}

func (f *sessionFlags) bind(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.IntVar(&f.threads, "threads", runtime.GOMAXPROCS(0), "use `N` embedded worker threads; 0 leaves all reductions to remote workers")
	flags.StringVar(&f.listener.Address, "listen", "", "accept workers at `HOST:PORT`; port 0 picks one")
	flags.StringVar(&f.listener.JoinFile, "join-file", "", "write all that a worker needs to `PATH`; an existing one keeps its secret")
	flags.StringVar(&f.listener.Advertise, "advertise", "", "tell workers to dial `HOST[:PORT]` (default: the address listened on)")
	flags.Var(&f.audit, "audit", "how remote results are checked: auto (wherever that is cheap), all or none")
	flags.StringVar(&f.http, "http", "", "serve a status page and metrics at `[HOST]:PORT`; without a host, on loopback")
	flags.StringVar((*string)(&f.stats), "stats", "", "write the run's figures as JSON to `PATH`")
}

func (f *sessionFlags) check() error {
	l := f.listener
	switch {
	case f.threads < 0 || f.threads > cluster.MaxThreads:
		return badUsage("--threads must lie between 0 and %d", cluster.MaxThreads)
	case l.Address == "" && f.threads == 0:
		return badUsage("--threads 0 leaves all work to remote workers; add --listen and --join-file so that they can join")
	case l.Address == "" && (l.JoinFile != "" || l.Advertise != ""):
		return badUsage("--join-file and --advertise need --listen, such as --listen :0 for any free port")
	case l.Address != "" && l.JoinFile == "":
		return badUsage("--listen needs --join-file, from which workers learn the address and the secret")
	case l.Address != "" && !hasPort(l.Address):
		return badUsage("--listen %s is not HOST:PORT; :0 means any free port on all interfaces", l.Address)
	case strings.Count(l.Advertise, ":") == 1 && !hasPort(l.Advertise) || strings.Contains(l.Advertise, "/"):
		return badUsage("--advertise %s is not HOST or HOST:PORT", l.Advertise)
	case f.http != "" && !hasPort(f.http) && !hasPort(":"+f.http):
		return badUsage("--http %s is not [HOST]:PORT", f.http)
	}
	return f.stats.check()
}

func hasPort(address string) bool {
	_, port, err := net.SplitHostPort(address)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	return err == nil
}

// session is a pool of workers, and all that watches it, for one command.
type session struct {
	env     task.Env
	pool    *cluster.Pool
	tracker *status.Tracker
	// hideProgress ends the progress line, as must happen before a result is
	// printed to the same terminal.
	hideProgress func()

	stats    destination
	server   *cluster.Server
	stopPage func() error
}

// fitAfter keeps the two to five milliseconds that fitRuntime takes to a fiftieth of a run.
const fitAfter = 200 * time.Millisecond

// fitRuntime suits the Go runtime to the number of threads.
func (f *sessionFlags) fitRuntime() {
	// The collector too keeps within the threads. With a listener the other
	// cores stay, so that workers are not kept waiting for embedded tasks.
	if f.listener.Address == "" && f.threads < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(f.threads)
	}
	if f.threads <= 1 {
		process.RelaxTimers()
	}
}

// start opens a session. Its Env saves nothing and has a fresh seed.
func (f *sessionFlags) start(a *app, name, ring string, saved func() checkpoint.Summary) (s *session, err error) {
	if f.threads == 0 && os.Getenv("GOMAXPROCS") == "" && process.HasOneCore() {
		runtime.GOMAXPROCS(1) // a second thread would only spend the quota on waking and waiting
	}
	threads := cmp.Or(f.threads, runtime.GOMAXPROCS(0))
	time.AfterFunc(fitAfter, f.fitRuntime)
	pool := cluster.NewPool(f.threads, a.logger)
	s = &session{pool: pool, tracker: status.NewTracker(name, ring, pool, saved), stats: f.stats, hideProgress: func() {}, stopPage: func() error { return nil }}
	s.env = task.Env{Pool: pool, Log: task.NoLog{}, Seed: rand.Uint64(), Threads: threads, Logger: a.logger, Report: s.tracker.Report}
	s.env.Stopwatch, pool.Audits.Mode = s.tracker.Stopwatch(), f.audit
	if f.listener.Address != "" {
		s.env.Audits, s.env.Dismiss = &pool.Audits, pool.Dismiss
	}
	if f.http != "" {
		if s.stopPage, err = status.Serve(f.http, s.tracker.Snapshot, a.logger); err != nil {
			return nil, err
		}
	}
	if listener := f.listener; listener.Address != "" {
		listener.Status = func() ([]byte, error) { return json.Marshal(s.tracker.Snapshot()) }
		if s.server, err = pool.Listen(listener); err != nil {
			return nil, errors.Join(err, s.stopPage())
		}
	}
	if !a.quiet {
		s.hideProgress = a.console.Follow(s.tracker.Snapshot, process.OnTerminal(), a.logger)
	}
	return s, nil
}

// end closes the session of a command that ends with err, and returns err with
// any of its own.
func (s *session) end(err error) error {
	s.hideProgress()
	state := status.Failed
	switch {
	case succeeded(err) || exitCode(err) == exitWrong:
		state = status.Finished
	case exitCode(err) == exitStopped:
		state = status.Stopped
	}
	s.tracker.End(state)
	var unwritten error
	if s.stats != "" {
		var document []byte
		if document, unwritten = s.tracker.Snapshot().JSON(); unwritten == nil {
			unwritten = s.stats.writeBytes(document)
		}
	}
	if s.server != nil {
		s.server.Close(state == status.Finished)
	}
	return errors.Join(err, unwritten, s.stopPage())
}

func succeeded(err error) bool { return err == nil || errors.Is(err, errClosedPipe) }

// with lends work an Env that keeps no checkpoint. The progress line is gone when
// it returns, so print the result after that.
func (f *sessionFlags) with(a *app, name string, spec poly.Spec, work func(context.Context, task.Env) error) error {
	if err := f.check(); err != nil {
		return err
	}
	s, err := f.start(a, name, job.RingName(spec), func() checkpoint.Summary { return checkpoint.Summary{} })
	if err != nil {
		return err
	}
	return s.end(work(task.WithStopwatch(context.Background(), s.env.Stopwatch), s.env))
}
