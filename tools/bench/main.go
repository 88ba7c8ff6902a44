// Command bench times bin/coordinator beside the peers that it finds on PATH, one
// thread each, checks every answer, and prints the tables of docs/benchmarks.md.
package main

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"regexp"
	"strings"
	"time"
)

type settings struct {
	coordinator string
	scratch     string
	match       *regexp.Regexp
	examples    string
	prime       uint
	exact       bool
	threads     int
	limit       time.Duration
	peers       bool
}

func main() {
	var s settings
	match := flag.String("match", "", "run the problems whose names match this regular expression")
	flag.StringVar(&s.coordinator, "coordinator", "bin/coordinator", "the program to time")
	flag.StringVar(&s.examples, "examples", "", "run these of coordinator example instead, as in katsura-14-p,eco-12-q")
	flag.UintVar(&s.prime, "prime", 0, "run the problems over prime fields modulo this prime instead")
	flag.BoolVar(&s.exact, "exact", false, "over prime fields, compare --exact with msolve -l 2")
	flag.IntVar(&s.threads, "threads", 0, "compare this many threads with one, by the clock, and run no peer")
	flag.DurationVar(&s.limit, "limit", 5*time.Minute, "stop a peer after this long")
	flag.BoolVar(&s.peers, "peers", true, "run the peers")
	digesting := flag.Bool("digest", false, "print the digest of msolve's answer to a problem, given both files")
	flag.Parse()
	var err error
	if *digesting {
		err = digest(flag.Arg(0), flag.Arg(1))
	} else {
		err = s.run(*match)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (s settings) run(match string) (err error) {
	if s.match, err = regexp.Compile(match); err != nil {
		return err
	}
	if s.scratch, err = os.MkdirTemp("", "staircase-bench"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(s.scratch)) }()
	problems, err := s.problems()
	if err != nil {
		return err
	}
	for _, g := range groups {
		var chosen []problem
		for _, p := range problems {
			if strings.HasSuffix(p.name, g.suffix) {
				chosen = append(chosen, p)
			}
		}
		switch {
		case len(chosen) == 0:
		case s.threads > 0:
			err = errors.Join(err, s.compareThreads(g, chosen))
		default:
			err = errors.Join(err, s.comparePeer(g, chosen))
		}
	}
	return err
}

func (s settings) comparePeer(g group, problems []problem) error {
	fmt.Printf("\n| Problem | Staircase s | MB | %s s | MB | Times faster |\n|---|--:|--:|--:|--:|--:|\n", g.peerName(s))
	var speedups, memories []float64
	for _, p := range problems {
		ours, answer, err := s.ours(g, p, 1)
		if err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
		theirs, err := s.theirs(g, p)
		if err == nil {
			err = s.check(p, answer, theirs)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
		fmt.Printf("| %s | %s | %.0f | ", p.name, figure(ours.cpu), ours.megabytes)
		switch speedup := theirs.cpu / ours.cpu; {
		case theirs.cpu == 0:
			fmt.Println("not run | | |")
		case theirs.stopped:
			fmt.Printf("over %s | | over %s |\n", figure(theirs.cpu), figure(speedup))
		default:
			fmt.Printf("%s | %.0f | %s |\n", figure(theirs.cpu), theirs.megabytes, figure(speedup))
			speedups, memories = append(speedups, speedup), append(memories, ours.megabytes/theirs.megabytes)
		}
	}
	if len(speedups) > 1 {
		fmt.Printf("\nGeometric mean over the %d that both finished: %s times faster, in %s of the memory.\n",
			len(speedups), figure(geometricMean(speedups)), figure(geometricMean(memories)))
	}
	return nil
}

func (s settings) compareThreads(g group, problems []problem) error {
	fmt.Printf("\n| Problem | 1 thread, s by the clock | %d threads | Times faster |\n|---|--:|--:|--:|\n", s.threads)
	for _, p := range problems {
		var wall [2]float64
		for i, threads := range []int{1, s.threads} {
			cost, answer, err := s.ours(g, p, threads)
			if err == nil {
				err = s.check(p, answer, usage{})
			}
			if err != nil {
				return fmt.Errorf("%s: %w", p.name, err)
			}
			wall[i] = cost.wall
		}
		fmt.Printf("| %s | %s | %s | %.2f |\n", p.name, figure(wall[0]), figure(wall[1]), wall[0]/wall[1])
	}
	return nil
}

// figure rounds to three digits, and to milliseconds at the finest.
func figure(x float64) string {
	return fmt.Sprintf("%.*f", min(max(2-int(math.Floor(math.Log10(x))), 0), 3), x)
}

func geometricMean(values []float64) float64 {
	sum := 0.0
	for _, v := range values {
		sum += math.Log(v)
	}
	return math.Exp(sum / float64(len(values)))
}
