package cluster

import (
	"context"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"staircase/internal/task"
)

// A trimmer's result is its request and a long filler. An amendment takes the filler's place.
type trimmer struct {
	replicaOf
	fetched func() // or nil
}

var filler = strings.Repeat("-", leastOffer)

func (r trimmer) DoParts(_ context.Context, request []byte) (task.Parts, error) {
	return func(amendment []byte) [][]byte {
		if len(amendment) == 0 {
			return [][]byte{request, []byte(filler)}
		}
		if r.fetched != nil {
			r.fetched()
		}
		return [][]byte{request, amendment}
	}, nil
}

// startTrimmer starts a worker that calls a function when an amended result is fetched.
func (r *rig) startTrimmer(fetched func(die, leave func())) {
	r.alive.Go(func() {
		_ = r.connectTo("trimmer", func(die, leave func()) task.Replica {
			if fetched == nil {
				return trimmer{}
			}
			return trimmer{fetched: func() { fetched(die, leave) }}
		})
	})
	synctest.Wait()
}

func trimmed(request string, amend func() string) task.Job[string] {
	job := shout(request, false)
	job.Place.Amend = func() []byte { return []byte(amend()) }
	return job
}

func (r *rig) offers(n int, amend func() string) *task.Stream[string] {
	stream := task.NewStream[string](r.ctx, r.Pool, newToyFeed("a"), false)
	for i := range n {
		stream.Add(trimmed(strconv.Itoa(i)+" ", amend))
	}
	synctest.Wait()
	return stream
}

func TestResultsAreFetchedJustAheadOfTheirOwner(t *testing.T) {
	onRig(t, func(t *testing.T, r *rig) {
		for range 3 {
			r.startTrimmer(nil)
		}
		var taken atomic.Int64
		jobs := fetchAhead() + 6
		stream := r.offers(jobs, func() string { return strconv.FormatInt(taken.Load(), 10) })
		defer stream.Close()
		for n := range jobs {
			time.Sleep(3 * fetchPatience)
			taken.Add(1)
			job, got, err := stream.Next()
			if want := strconv.Itoa(job) + " " + strconv.Itoa(max(n+1-fetchAhead(), 0)); got != want || err != nil {
				t.Fatalf("result %d is %.20q, want %q: %v", n, got, want, err)
			}
		}
	})
}

func TestNoOfferWaitsForLongOrOutlastsItsWave(t *testing.T) {
	onRig(t, func(t *testing.T, r *rig) {
		r.startTrimmer(nil)
		jobs, amend := fetchAhead()+2, func() string { return "short" }
		stream := r.offers(jobs, amend)
		time.Sleep(3 * longestHold)
		if done := r.Figures().RemoteTasks; done != int64(jobs) {
			t.Errorf("%d of %d results were fetched", done, jobs)
		}
		stream.Close()

		// Neither another wave nor the next is kept waiting.
		for _, closed := range []bool{false, true} {
			stream, start := r.offers(jobs, amend), time.Now()
			if closed {
				stream.Close()
			}
			if r.expect(t, trimmed("next ", amend), "next short"); time.Since(start) > 0 {
				t.Errorf("it took %v", time.Since(start))
			}
			stream.Close()
		}
	})
}

func TestWorkersThatFailAtAFetchHoldNothingUp(t *testing.T) {
	for name, fail := range map[string]func(r *rig, die, leave func()){
		"dies":   func(_ *rig, die, _ func()) { die() },
		"leaves": func(_ *rig, _, leave func()) { leave() },
		"halts":  func(r *rig, _, _ func()) { <-r.ctx.Done() },
	} {
		t.Run(name, func(t *testing.T) {
			onRig(t, func(t *testing.T, r *rig) {
				for range fetchAhead() {
					r.startTrimmer(func(die, leave func()) { fail(r, die, leave) })
				}
				jobs := 2*fetchAhead() + 1
				stream := r.offers(jobs, func() string { return "short" })
				defer stream.Close()
				r.startTrimmer(nil)
				for range jobs {
					if job, got, err := stream.Next(); got != strconv.Itoa(job)+" short" || err != nil {
						t.Fatalf("%.20q: %v", got, err)
					}
				}
			})
		})
	}
}

func TestResultsThatAreComparedAreNotAmended(t *testing.T) {
	onRig(t, func(t *testing.T, r *rig) {
		r.Audits.Mode = task.AuditAll
		r.startTrimmer(nil)
		r.startTrimmer(nil)
		if got, err := r.run(trimmed("all", func() string { return "short" })); got != "all"+filler || err != nil {
			t.Errorf("%.20q: %v", got, err)
		}
	})
}
