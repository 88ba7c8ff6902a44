// A worker lends its machine's cores to a coordinator. It opens no port and keeps
// no state, so it may be started and killed at any time.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"syscall"

	"github.com/spf13/cobra"

	"staircase/internal/cluster"
	"staircase/internal/process"
	"staircase/internal/route"
)

// version is set by the Makefile.
var version = "unknown"

// In a virtual machine the first touch of 128 MiB takes a sixth of a second, as long as a worker's
// whole part in a short run's first rounds. So a worker that is early touches that much, or its
// warmShare of the free memory, which leaves room for any number of others.
const mostWarm, warmShare = 128 << 20, 64

func main() {
	process.AbortOnCrash()
	process.TuneCollector()
	signal.Ignore(syscall.SIGPIPE)
	var (
		worker   = cluster.Worker{Open: route.OpenReplica, CPUSeconds: process.CPUSeconds, PeakMemory: process.PeakMemory}
		room     memoryFlags
		quiet    bool
		profile  string
		exitCode = 2 // until the flags have proved good
	)
	cmd := &cobra.Command{
		Use:   "worker --join PATH",
		Short: "Work for a Staircase coordinator",
		Long: `Work for the Staircase coordinator that wrote the join file at PATH. The worker
waits for the file, connects, reconnects after a break, and exits when the run is
complete. It may be started or stopped at any time.`,
		Example: `  worker --join run.join
  srun worker --join run.join --threads 8`,
		Version:       fmt.Sprintf("%s (protocol %d)", version, cluster.Protocol),
		Args:          cobra.NoArgs,
		SilenceErrors: true,
		SilenceUsage:  true,
		RunE: func(*cobra.Command, []string) error {
			if worker.JoinFile == "" {
				return errors.New("--join is missing: name the file that the coordinator writes with --join-file")
			}
			if worker.Threads < 1 || worker.Threads > cluster.MaxThreads {
				return fmt.Errorf("--threads must lie between 1 and %d", cluster.MaxThreads)
			}
			// One more than the threads, or the socket would be read only when a task is
			// preempted, every 10 ms.
			runtime.GOMAXPROCS(min(worker.Threads, runtime.GOMAXPROCS(0)) + 1)
			if worker.Threads == 1 {
				process.RelaxTimers()
			}
			if worker.Name == "" {
				host, _ := os.Hostname() // the process number alone will do
				worker.Name = fmt.Sprintf("%s/%d", host, os.Getpid())
			}
			worker.Logger = process.NewLogger(os.Stderr, quiet)
			if err := room.enforce(worker.Logger); err != nil {
				return err
			}
			exitCode, worker.Warm = 1, min(mostWarm, int(process.FreeMemory()/warmShare))
			return process.Profile(profile, func() error { return worker.Run(process.UntilSignal(context.Background())) })
		},
	}
	cmd.SetVersionTemplate("staircase worker {{.Version}}\n")
	flags := cmd.Flags()
	flags.StringVar(&worker.JoinFile, "join", "", "the coordinator's join file, or a copy of it, at `PATH`")
	flags.IntVar(&worker.Threads, "threads", runtime.GOMAXPROCS(0), "run `N` tasks at once")
	flags.StringVar(&worker.Name, "name", "", "appear as `NAME` in the coordinator's log and status (default: host and process number)")
	room.bind(flags)
	flags.BoolVarP(&quiet, "quiet", "q", false, "print only warnings and errors")
	flags.StringVar(&profile, "cpuprofile", "", "write a CPU profile to `PATH`")
	flags.Lookup("cpuprofile").Hidden = true
	if err := cmd.Execute(); err != nil {
		fmt.Fprintln(os.Stderr, "worker:", err)
		if errors.Is(err, cluster.ErrNotJoinFile) {
			exitCode = 2
		}
		os.Exit(exitCode)
	}
}
