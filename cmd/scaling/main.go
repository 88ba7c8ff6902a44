// Scaling measures what a cluster and a checkpoint cost, with the programs in bin.
//
// A machine with few cores cannot show a speed-up by the clock, so the figure is a
// model: one thread's CPU time, divided by the coordinator's CPU time plus the
// busiest worker's. It leaves out the network's delays and waits between waves.
package main

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"staircase/internal/status"
)

var (
	bin        = flag.String("bin", "bin", "the folder of the programs")
	workers    = flag.Int("workers", 8, "the number of one-thread worker processes")
	checkpoint = flag.Bool("checkpoint", false, "measure a checkpoint at the default interval instead")
	repeats    = flag.Int("repeats", 15, "with -checkpoint, take the least time of this many runs")
)

func main() {
	flag.Parse()
	measure, header := scaling, "Problem | One thread | Workers | Coordinator | Busiest worker | All workers | Model speed-up | Sent | Received"
	if *checkpoint {
		measure, header = checkpointCost, "Problem | CPU without | CPU with | Cost | Clock without | Clock with | Cost | Commits | Size"
	}
	fmt.Printf("| %s |\n|%s\n", header, strings.Repeat("---|", 1+strings.Count(header, "|")))
	for _, problem := range flag.Args() {
		row, err := inScratch(problem, measure)
		if err != nil {
			fmt.Fprintf(os.Stderr, "%s: %v\n", problem, err)
			os.Exit(1)
		}
		fmt.Printf("| %s | %s |\n", filepath.Base(problem), row)
	}
}

// trial is a problem and a folder for the files of its runs.
type trial struct {
	ctx             context.Context
	problem, folder string
	answer          []byte // the hash of the first run's output
}

// inScratch measures a file, or an example given as NAME-N:DOMAIN.
func inScratch(problem string, measure func(*trial) (string, error)) (row string, err error) {
	folder, err := os.MkdirTemp("", "scaling")
	if err != nil {
		return "", err
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer func() {
		cancel()
		err = errors.Join(err, os.RemoveAll(folder))
	}()
	t := &trial{ctx: ctx, problem: problem, folder: folder}
	if name, domain, ok := strings.Cut(problem, ":"); ok {
		t.problem = t.path("problem")
		text, err := t.command("coordinator", "example", name, "--over", domain).Output()
		if err = errors.Join(err, os.WriteFile(t.problem, text, 0o600)); err != nil {
			return "", err
		}
	}
	return measure(t)
}

func (t *trial) path(name string) string { return filepath.Join(t.folder, name) }

func (t *trial) command(program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.ctx, filepath.Join(*bin, program), append(args, "--quiet")...)
	cmd.Env, cmd.Stderr = append(os.Environ(), "XDG_STATE_HOME="+t.folder), os.Stderr
	return cmd
}

func cpuSeconds(cmd *exec.Cmd) float64 {
	return (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()
}

// run computes the basis and checks it against the first run's. The times in its
// figures are those of the whole process.
func (t *trial) run(args ...string) (figures status.Snapshot, err error) {
	cmd := t.command("coordinator", append([]string{"run", t.problem, "--stats", t.path("stats")}, args...)...)
	hash := sha256.New()
	cmd.Stdout = hash
	start := time.Now()
	if err := cmd.Run(); err != nil {
		return figures, err
	}
	seconds := time.Since(start).Seconds()
	if t.answer == nil {
		t.answer = hash.Sum(nil)
	} else if !bytes.Equal(t.answer, hash.Sum(nil)) {
		return figures, errors.New("two runs give different answers")
	}
	document, err := os.ReadFile(t.path("stats"))
	if err == nil {
		err = json.Unmarshal(document, &figures)
	}
	if err == nil {
		figures.Seconds, figures.CPUSeconds = seconds, cpuSeconds(cmd)
	}
	return figures, err
}

func scaling(t *trial) (string, error) {
	alone, err := t.run("--threads", "1")
	if err != nil {
		return "", err
	}
	crew := make([]*exec.Cmd, *workers)
	for i := range crew {
		crew[i] = t.command("worker", "--join", t.path("join"), "--threads", "1")
		if err := crew[i].Start(); err != nil {
			return "", err
		}
	}
	spread, err := t.run("--threads", "0", "--listen", "127.0.0.1:0", "--join-file", t.path("join"))
	if err != nil {
		return "", err
	}
	var busiest, all float64
	for _, worker := range crew {
		if err := worker.Wait(); err != nil {
			return "", err
		}
		busiest, all = max(busiest, cpuSeconds(worker)), all+cpuSeconds(worker)
	}
	return fmt.Sprintf("%.2f s | %d | %.2f s | %.2f s | %.2f s | %.2f | %s | %s",
		alone.CPUSeconds, *workers, spread.CPUSeconds, busiest, all, alone.CPUSeconds/(spread.CPUSeconds+busiest),
		humanize.Bytes(uint64(spread.BytesSent)), humanize.Bytes(uint64(spread.BytesReceived))), nil
}

func checkpointCost(t *trial) (string, error) {
	// The runs without never get as far as their automatic checkpoint.
	variants := [2][]string{{"--threads", "1", "--checkpoint-every", "1000h"}, {"--threads", "1", "--checkpoint", t.path("checkpoint")}}
	cpu, clock := [2]float64{math.Inf(1), math.Inf(1)}, [2]float64{math.Inf(1), math.Inf(1)}
	var saved *status.Checkpoint
	for range max(1, *repeats) {
		for i, args := range variants {
			figures, err := t.run(args...)
			if err != nil {
				return "", err
			}
			cpu[i], clock[i], saved = min(cpu[i], figures.CPUSeconds), min(clock[i], figures.Seconds), figures.Checkpoint
		}
		if err := os.Remove(t.path("checkpoint")); err != nil {
			return "", err
		}
	}
	compare := func(seconds [2]float64) string {
		return fmt.Sprintf("%.2f s | %.2f s | %.1f%%", seconds[0], seconds[1], 100*(seconds[1]/seconds[0]-1))
	}
	return fmt.Sprintf("%s | %s | %d | %s", compare(cpu), compare(clock), saved.Commits, humanize.Bytes(uint64(saved.Bytes))), nil
}
