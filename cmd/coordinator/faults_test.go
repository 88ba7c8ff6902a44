package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"staircase/internal/checkpoint"
	"staircase/internal/status"
)

// faultProblems have enough tasks for faults to come between them.
var faultProblems = map[string][2]string{
	"prime":    {"katsura-9", "32003"},
	"integer":  {"katsura-6", "integer"},
	"rational": {"cyclic-7", "0"},
}

// gate stands between a coordinator and its workers. It holds their results back
// once a number of tasks are done, so a fault meets the run at that point however
// fast the machine is.
type gate struct {
	desk
	mu    sync.Mutex
	limit int64
}

// newGate reads the coordinator's join file "direct", and writes "join".
func newGate(d desk) *gate {
	g := &gate{desk: d}
	eventually(d.T, "the join file", func() bool { return !checkpoint.IsVacant(d.path("direct")) })
	var join map[string]string
	must(d.T, json.Unmarshal(d.read("direct"), &join))
	socket, err := net.Listen("tcp", "127.0.0.1:0")
	must(d.T, err)
	d.Cleanup(func() { must(d.T, socket.Close()) })
	target := join["address"]
	d.write("join", bytes.Replace(d.read("direct"), []byte(target), []byte(socket.Addr().String()), 1))
	go func() {
		for worker, err := socket.Accept(); err == nil; worker, err = socket.Accept() {
			go g.relay(worker, target)
		}
	}()
	return g
}

func (g *gate) relay(worker net.Conn, target string) {
	defer func() { _ = worker.Close() }()
	coordinator, err := net.Dial("tcp", target)
	if err != nil {
		return
	}
	go func() {
		_, _ = io.Copy(heldBack{g, coordinator}, worker)
		_ = coordinator.Close()
	}()
	_, _ = io.Copy(worker, coordinator)
}

type heldBack struct {
	gate *gate
	to   io.Writer
}

func (h heldBack) Write(p []byte) (int, error) {
	for {
		shut, err := h.gate.isShut()
		if err != nil {
			return 0, err
		} else if !shut {
			return h.to.Write(p)
		}
		time.Sleep(20 * time.Millisecond)
	}
}

func (g *gate) status() (status.Snapshot, error) { return snapshotAt(g.Context(), g.path("direct")) }

func (g *gate) isShut() (bool, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	live, err := g.status()
	return err != nil || live.RemoteTasks >= g.limit, err
}

// letThrough returns when the run has finished that many tasks in all.
func (g *gate) letThrough(tasks int64) {
	g.Helper()
	g.mu.Lock()
	g.limit = tasks
	g.mu.Unlock()
	eventually(g.T, "the tasks", func() bool {
		time.Sleep(20 * time.Millisecond)
		shut, err := g.isShut()
		must(g.T, err)
		return shut
	})
}

// undisturbed returns the answer to the desk's problem, and its number of tasks on
// one thread.
func (d desk) undisturbed() (answer string, tasks int64) {
	answer = d.start("coordinator", "run", "problem", "--threads", "1", "--stats", "stats").exits(0)
	return answer, d.stats().LocalTasks
}

func TestKilledAndHaltedProcesses(t *testing.T) {
	for name, problem := range faultProblems {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := newDesk(t)
			d.pose(problem[0], problem[1])
			want, tasks := d.undisturbed()
			// Workers may take a whole run modulo a prime as one task.
			var lifted struct{ Primes int64 }
			must(t, json.Unmarshal(d.read("stats"), &lifted))
			steps := cmp.Or(lifted.Primes, tasks)

			// The first worker is the one that every wave goes to.
			halted := d.startWorkers(1)[0]
			head := d.start("coordinator", remotely("direct", "run", "problem", "-o", "basis", "--checkpoint", "saved", "--checkpoint-every", "0s")...)
			g := newGate(d)
			g.letThrough(steps / 5)
			halted.signal(syscall.SIGSTOP)
			doomed := d.start("worker", "--join", "join", "--threads", "2")
			g.letThrough(2 * steps / 5)
			doomed.signal(syscall.SIGKILL)
			halted.signal(syscall.SIGCONT)
			g.letThrough(3 * steps / 5)

			eventually(t, "a commit", func() bool {
				saved, err := checkpoint.Inspect(d.path("saved"))
				must(t, err)
				return saved.Progress.Rounds > 0
			})
			head.signal(syscall.SIGKILL)
			head.exits(killed)
			saved, err := checkpoint.Inspect(d.path("saved"))
			must(t, err)
			if _, err := os.Stat(d.path("basis")); saved.Finished || !errors.Is(err, os.ErrNotExist) {
				t.Fatalf("the killed run has finished, or left an output file (%v)", err)
			}

			// The worker that is left finds the new coordinator on its new port.
			must(t, os.Remove(d.path("problem")))
			d.start("coordinator", remotely("join", "resume", "saved", "-o", "basis")...).exits(0)
			halted.exits(0)
			if string(d.read("basis")) != want {
				t.Error("the answer is wrong")
			}
			if s := d.stats(); s.ResumedRounds < saved.Progress.Rounds || s.RemoteTasks >= tasks {
				t.Errorf("%d of %d saved rounds were resumed, and %d of %d tasks done", s.ResumedRounds, saved.Progress.Rounds, s.RemoteTasks, tasks)
			}
		})
	}
}

func TestSignalSavesTheRun(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			d := newDesk(t)
			d.pose("katsura-7", "32003")
			want, tasks := d.undisturbed()
			worker := d.startWorkers(1)[0]
			head := d.start("coordinator", remotely("direct", "run", "problem")...)
			newGate(d).letThrough(tasks / 2)
			head.signal(signal)
			if out := head.exits(exitStopped); out != "" || !strings.Contains(head.log.String(), "coordinator resume "+d.path("state")) {
				t.Errorf("the run printed %q and said\n%s", out, &head.log)
			}
			worker.signal(signal)
			worker.exits(0)

			// The same problem goes on from there, and clears up after itself.
			got := d.start("coordinator", "run", "problem", "--stats", "stats").exits(0)
			left, err := os.ReadDir(d.path("state/staircase"))
			if got != want || d.stats().ResumedRounds == 0 || len(left) > 0 || err != nil {
				t.Errorf("the answer is wrong, or nothing was resumed, or %v is left (%v)", left, err)
			}
		})
	}
}

func TestLiveRun(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.pose("katsura-5", "32003")
	want, _ := d.undisturbed()
	head := d.start("coordinator", remotely("join", "run", "problem", "--checkpoint", "saved", "--http", ":0")...)
	head.awaitLog("waiting for workers")
	_, url, _ := strings.Cut(head.log.String(), "url=")
	url = strings.Trim(strings.Fields(url)[0], `"`)
	if !strings.HasPrefix(url, "http://127.0.0.1:") {
		t.Fatalf("the page is at %s", url)
	}

	shown := d.start("coordinator", "status", "join").exits(0) + d.start("coordinator", "status", "join", "--json").exits(0) +
		d.start("coordinator", "status", "saved").exits(0)
	for _, path := range []string{"", "metrics", "status.json", "healthz"} {
		response, err := http.Get(url + path)
		must(t, err)
		body, err := io.ReadAll(response.Body)
		must(t, errors.Join(err, response.Body.Close()))
		shown += string(body)
	}
	for _, words := range []string{"state       waiting for workers", `"tasks_waiting": 1`, "state       unfinished", "staircase_tasks_waiting 1", "ok\n"} {
		if !strings.Contains(shown, words) {
			t.Errorf("nothing says %q in\n%s", words, shown)
		}
	}

	// A second run can take neither the checkpoint nor the workers.
	join, saved := d.read("join"), d.read("saved")
	rival := d.start("coordinator", remotely("join", "resume", "saved")...)
	rival.exits(exitFailed)
	if !strings.Contains(rival.log.String(), "in use") || !bytes.Equal(d.read("join"), join) || !bytes.Equal(d.read("saved"), saved) {
		t.Errorf("the second run changed a file, or said %s", &rival.log)
	}

	must(t, buildWorker())
	worker := d.start("worker", "--join", "join")
	if head.exits(0) != want {
		t.Error("the answer is wrong")
	}
	worker.exits(0)
	if last := d.start("coordinator", "status", "join").exits(0); !strings.Contains(last, "state       finished") {
		t.Errorf("the finished run's status is\n%s", last)
	}
	var fields map[string]string
	must(t, json.Unmarshal(join, &fields))
	if strings.Contains(shown+head.log.String()+worker.log.String()+string(d.read("stats"))+string(d.read("saved")), fields["secret"]) {
		t.Error("the secret has got out")
	}
}
