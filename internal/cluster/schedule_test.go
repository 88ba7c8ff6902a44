package cluster

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// TestScenarios plays testdata/*.txt. Each line is an event, then "=>" and the
// orders that must follow from it. Workers and waves have names, and a task is
// its wave's name with its number.
func TestScenarios(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.txt")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no scenarios: %v", err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			p := player{ids: map[string]uint64{}, names: map[uint64]string{}, leases: map[string]leaseID{}}
			for i, line := range strings.Split(string(text), "\n") {
				if line == "" || line[0] == '#' {
					continue
				}
				event, want, _ := strings.Cut(line, "=>")
				if got := p.play(t, strings.Fields(event)); got != strings.TrimSpace(want) {
					t.Fatalf("line %d: %s\ngot: %s", i+1, line, got)
				}
			}
		})
	}
}

type player struct {
	schedule
	ids    map[string]uint64
	names  map[uint64]string
	leases map[string]leaseID
}

func (p *player) play(t *testing.T, words []string) string {
	number := func(word string) int {
		n, err := strconv.Atoi(word)
		if err != nil {
			t.Fatal(err)
		}
		return n
	}
	name := func(id uint64) { p.ids[words[1]], p.names[id] = id, words[1] }
	var said []string
	switch worker := workerID(p.ids[words[1]]); words[0] {
	case "join":
		name(uint64(p.join(number(words[2]), slices.Contains(words, "embedded"))))
	case "open":
		name(uint64(p.open(number(words[2]), slices.Contains(words, "small"))))
	case "close":
		p.close(waveID(p.ids[words[1]]))
	case "leave":
		p.leave(worker)
	case "hear":
		p.hear(worker)
	case "tick": // the named workers stay in touch
		for range number(words[1]) {
			for _, alive := range words[2:] {
				p.hear(workerID(p.ids[alive]))
			}
			p.tick()
		}
	case "done", "abandon":
		first, last := p.settle(worker, p.leases[words[1]+" "+words[2]], words[0] == "done")
		if last {
			said = append(said, "last")
		} else if !first && words[0] == "done" {
			said = append(said, "stale")
		}
	default:
		t.Fatalf("unknown event %q", words[0])
	}
	for _, o := range p.plan() {
		worker, task := p.names[uint64(o.worker)], fmt.Sprint(p.names[uint64(o.wave)], o.task)
		p.leases[worker+" "+task] = o.lease
		said = append(said, worker+map[bool]string{false: " runs ", true: " drops "}[o.revoke]+task)
	}
	return strings.Join(said, ", ")
}

// TestRandomEvents checks the schedule's invariants under any order of events.
func TestRandomEvents(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 0))
		var s schedule
		firsts := map[[2]int]int{}
		tasks := 0
		finish := func(w *seat, result bool) {
			l := w.leases[random.IntN(len(w.leases))]
			first, last := s.settle(w.id, l.id, result)
			if first {
				firsts[[2]int{int(l.wave.id), l.task}]++
			}
			if last {
				s.close(l.wave.id)
			}
		}
		for range 300 {
			var w *seat
			if len(s.workers) > 0 {
				w = s.workers[random.IntN(len(s.workers))]
			}
			switch event := random.IntN(12); {
			case w == nil || event == 0:
				s.join(1+random.IntN(3), false)
			case event == 1:
				s.leave(w.id)
			case event == 2:
				n := 1 + random.IntN(6)
				s.open(n, false)
				tasks += n
			case event == 3:
				for range random.IntN(leaseTicks) {
					s.tick()
				}
			case event < 6:
				s.hear(w.id)
			case len(w.leases) > 0:
				finish(w, event > 6)
			}
			s.plan()
			checkInvariants(t, &s)
		}
		// One healthy worker is enough to finish, whatever the others hold.
		healthy := s.seat(s.join(1, false))
		for step := 0; len(s.waves) > 0; step++ {
			if step > leaseTicks+2*tasks+2 {
				t.Fatalf("seed %d: the waves do not end", seed)
			}
			s.hear(healthy.id)
			s.tick()
			if len(healthy.leases) > 0 {
				finish(healthy, true)
			}
		}
		for task, n := range firsts {
			if n != 1 {
				t.Fatalf("seed %d: task %v had %d first results", seed, task, n)
			}
		}
		if len(firsts) != tasks {
			t.Fatalf("seed %d: %d of %d tasks have a result", seed, len(firsts), tasks)
		}
	}
}

func checkInvariants(t *testing.T, s *schedule) {
	t.Helper()
	waiting, _ := s.backlog()
	for _, w := range s.workers {
		if len(w.leases) > w.slots {
			t.Fatalf("a worker has %d leases for %d slots", len(w.leases), w.slots)
		}
		if waiting > 0 && !w.silent && len(w.leases) < w.slots {
			t.Fatal("a task waits while a worker is idle")
		}
	}
}
