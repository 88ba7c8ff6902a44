package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"staircase/internal/example"
	"staircase/internal/status"
)

// patience bounds every wait for something that must happen.
const patience = 5 * time.Minute

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for start := time.Now(); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Since(start) > patience {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// buildWorker puts the worker beside the coordinator, in a folder that goes when
// the tests end.
var buildWorker = sync.OnceValue(func() error {
	coordinator, err := exec.LookPath("coordinator")
	if err != nil {
		return err
	}
	if out, err := exec.Command("go", "build", "-trimpath", "-o", filepath.Dir(coordinator), "../worker").CombinedOutput(); err != nil {
		return fmt.Errorf("%w: %s", err, out)
	}
	return nil
})

// desk is a folder in which a test runs the real programs.
type desk struct {
	*testing.T
	folder string
}

func newDesk(t *testing.T) desk { return desk{t, t.TempDir()} }

func (d desk) path(name string) string { return filepath.Join(d.folder, name) }

func contentsOf(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return data
}

func (d desk) read(name string) []byte { return contentsOf(d.T, d.path(name)) }

func (d desk) write(name string, data []byte) {
	d.Helper()
	must(d.T, os.WriteFile(d.path(name), data, 0o600))
}

// pose writes a benchmark system to the file "problem".
func (d desk) pose(name, domain string) {
	system, err := example.Named(name)
	must(d.T, err)
	d.write("problem", fmt.Appendf(nil, "ring r = %s,(%s),dp;\nideal i = %s;\n",
		domain, strings.Join(system.Variables, ","), strings.Join(system.Polynomials, ",")))
}

// stats reads the file "stats".
func (d desk) stats() (figures status.Snapshot) {
	d.Helper()
	must(d.T, json.Unmarshal(d.read("stats"), &figures))
	return figures
}

// transcript is output that a test can read while it grows.
type transcript struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (l *transcript) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *transcript) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

// program is a process that ends with its test at the latest.
type program struct {
	*exec.Cmd
	t        *testing.T
	out, log transcript
	wait     func() error
}

func (d desk) start(name string, args ...string) *program {
	d.Helper()
	ctx, cancel := context.WithTimeout(d.Context(), patience)
	p := &program{Cmd: exec.CommandContext(ctx, name, args...), t: d.T}
	p.Dir, p.Stdout, p.Stderr, p.wait = d.folder, &p.out, &p.log, sync.OnceValue(p.Wait)
	p.Env = append(os.Environ(), "XDG_STATE_HOME="+d.path("state"), noRaceSleep)
	d.Cleanup(func() {
		cancel()
		_ = p.wait()
	})
	must(d.T, p.Start())
	return p
}

// startWorkers starts one-thread workers, and returns once they wait for the join
// file "join".
func (d desk) startWorkers(n int) []*program {
	d.Helper()
	must(d.T, buildWorker())
	workers := make([]*program, n)
	for i := range workers {
		workers[i] = d.start("worker", "--join", "join", "--threads", "1")
	}
	for _, worker := range workers {
		worker.awaitLog("waiting for a coordinator")
	}
	return workers
}

// remotely completes a command line so that only worker processes reduce.
func remotely(joinFile string, args ...string) []string {
	return append(args, "--threads", "0", "--listen", "127.0.0.1:0", "--join-file", joinFile, "--stats", "stats")
}

func (p *program) awaitLog(words string) {
	p.t.Helper()
	eventually(p.t, "the log to say "+words, func() bool { return strings.Contains(p.log.String(), words) })
}

func (p *program) signal(signal os.Signal) {
	p.t.Helper()
	must(p.t, p.Process.Signal(signal))
}

// killed is the exit code of a process that a signal ended.
const killed = -1

// exits waits for an exit code, and returns the standard output.
func (p *program) exits(code int) string {
	p.t.Helper()
	if err := p.wait(); p.ProcessState.ExitCode() != code {
		p.t.Fatalf("%s: got %v, want exit code %d\n%s", p, err, code, &p.log)
	}
	return p.out.String()
}
