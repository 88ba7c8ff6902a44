package cluster

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"google.golang.org/grpc/mem"

	"staircase/internal/task"
)

// pipe is one end of a stream that never fails by itself.
type pipe struct {
	ctx     context.Context
	out, in chan []byte
}

func (p pipe) SendMsg(m any) error {
	data, err := newCodec().Marshal(m)
	if err != nil {
		return err
	}
	if p.ctx.Err() != nil { // a select would choose at random, and let the dead speak
		return io.EOF
	}
	select {
	case p.out <- data.Materialize():
		return nil
	case <-p.ctx.Done():
		return io.EOF
	}
}

func (p pipe) RecvMsg(m any) error {
	select {
	case data := <-p.in:
		return newCodec().Unmarshal(mem.BufferSlice{mem.SliceBuffer(data)}, m)
	case <-p.ctx.Done():
		return io.EOF
	}
}

// rig is a pool without embedded threads, on a simulated clock.
type rig struct {
	*Pool
	ctx   context.Context
	log   transcript
	alive sync.WaitGroup
}

func onRig(t *testing.T, play func(*testing.T, *rig)) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
		r := &rig{ctx: ctx}
		r.Pool = NewPool(0, r.log.logger())
		defer r.alive.Wait()
		defer cancel()
		r.alive.Go(func() { r.keepTime(ctx) })
		play(t, r)
	})
}

// A conduct is what a worker does with a task. It may end the worker in either way.
type conduct func(ctx context.Context, request string, die, leave func()) (string, error)

type replicaOf func(ctx context.Context, request string) (string, error)

func (replicaOf) Apply([]byte) error { return nil }

func (do replicaOf) Do(ctx context.Context, request []byte) ([]byte, error) {
	result, err := do(ctx, string(request))
	return []byte(result), err
}

// connect is the life of one stream of a one-thread worker.
func (r *rig) connect(name string, do conduct) error {
	return r.connectTo(name, func(die, leave func()) task.Replica {
		return replicaOf(func(ctx context.Context, request string) (string, error) { return do(ctx, request, die, leave) })
	})
}

func (r *rig) connectTo(name string, replica func(die, leave func()) task.Replica) error {
	wire, die := context.WithCancel(r.ctx)
	defer die()
	life, leave := context.WithCancel(r.ctx)
	defer leave()
	up, down := make(chan []byte, 1024), make(chan []byte, 1024)
	worker := Worker{Name: name, Threads: 1, Logger: new(transcript).logger(), CPUSeconds: func() float64 { return 0 }, PeakMemory: func() int64 { return 7 << 30 }}
	worker.Open = func([]byte) (task.Replica, error) { return replica(die, leave), nil }
	r.alive.Go(func() { _ = worker.work(life, pipe{wire, up, down}, func() {}) })
	return r.serve(r.ctx, pipe{wire, down, up}, "")
}

// start has a worker come back whenever it has gone, as a deployment would.
func (r *rig) start(name string, do conduct) {
	r.alive.Go(func() {
		for r.ctx.Err() == nil {
			_ = r.connect(name, do)
			pause(r.ctx, time.Second)
		}
	})
	synctest.Wait()
}

func honest(_ context.Context, request string, _, _ func()) (string, error) {
	return strings.ToUpper(request), nil
}

// shout is a job that turns text to upper case, and may be split down to single letters.
func shout(text string, divisible bool) task.Job[string] {
	job := task.Job[string]{
		Compute: func(context.Context) (string, error) { return strings.ToUpper(text), nil },
		Request: func() []byte { return []byte(text) },
		Decode:  func(result []byte) (string, error) { return string(result), nil },
	}
	if divisible && len(text) > 1 {
		job.Split = func() ([]task.Job[string], func([]string) string) {
			halves := []task.Job[string]{shout(text[:len(text)/2], true), shout(text[len(text)/2:], true)}
			return halves, func(parts []string) string { return strings.Join(parts, "") }
		}
	}
	return job
}

func (r *rig) run(job task.Job[string]) (string, error) {
	results, err := task.RunJobs(r.ctx, r.Pool, newToyFeed("a"), []task.Job[string]{job}, false, nil)
	return strings.Join(results, ""), err
}

func (r *rig) expect(t *testing.T, job task.Job[string], want string) {
	t.Helper()
	if got, err := r.run(job); got != want || err != nil {
		t.Errorf("got %q and %v, want %q", got, err, want)
	}
}

func TestPanicAtOneWorker(t *testing.T) {
	onRig(t, func(t *testing.T, r *rig) {
		var visits atomic.Int64
		for range 2 {
			r.start("either", func(ctx context.Context, request string, die, leave func()) (string, error) {
				if visits.Add(1) == 1 {
					panic("bad memory")
				}
				return honest(ctx, request, die, leave)
			})
		}
		r.expect(t, shout("abc", false), "ABC")
		if !r.log.says("bad memory") || r.Figures().RemoteTasks != 1 {
			t.Error("the task did not go from the one worker to the other")
		}
	})
}

func TestTaskThatKillsItsWorkers(t *testing.T) {
	onRig(t, func(t *testing.T, r *rig) {
		var deaths atomic.Int64
		r.start("tight", func(ctx context.Context, request string, die, _ func()) (string, error) {
			if pause(ctx, 2*heartbeatInterval); len(request) > 2 {
				deaths.Add(1)
				die()
			}
			return strings.ToUpper(request), nil
		})
		if r.expect(t, shout("abcd", true), "ABCD"); deaths.Swap(0) != splitAt {
			t.Error("the task was not split at its third death")
		}
		_, err := r.run(shout("abcd", false))
		if err == nil || !strings.Contains(err.Error(), "tight with 7.0 GiB") || !strings.Contains(err.Error(), "--memory-limit") || deaths.Load() != giveUpAt {
			t.Errorf("after %d deaths the wave ends with %v", deaths.Load(), err)
		}
	})
}

func TestTakingLeaveCountsAgainstNoTask(t *testing.T) {
	onRig(t, func(t *testing.T, r *rig) {
		var visits atomic.Int64
		r.start("preempted", func(_ context.Context, request string, _, leave func()) (string, error) {
			if visits.Add(1) <= 2*giveUpAt {
				leave()
			}
			return strings.ToUpper(request), nil
		})
		r.expect(t, shout("abc", false), "ABC")
	})
}

func TestStuckWorkerHoldsNoWave(t *testing.T) {
	for _, alone := range []bool{false, true} {
		onRig(t, func(t *testing.T, r *rig) {
			var visits atomic.Int64
			r.start("stuck once", func(_ context.Context, request string, _, _ func()) (string, error) {
				if visits.Add(1) == 1 {
					<-r.ctx.Done()
				}
				return strings.ToUpper(request), nil
			})
			limit := stuckAfter + windDown
			if !alone {
				r.start("sound", honest)
				limit = leastLimit + time.Second
			}
			start := time.Now()
			if r.expect(t, shout("abc", false), "ABC"); time.Since(start) > limit {
				t.Errorf("the wave took %s", time.Since(start))
			}
		})
	}
}

func TestBusyCoordinatorBlamesNoWorker(t *testing.T) {
	onRig(t, func(t *testing.T, r *rig) {
		r.start("sound", honest)
		job := shout("abc", false)
		job.Decode = func(result []byte) (string, error) {
			for range 60 {
				if time.Sleep(time.Second); r.Figures().Workers[0].Silent {
					t.Error("a worker is silent while its result is decoded")
				}
			}
			return string(result), nil
		}
		r.expect(t, job, "ABC")
	})
	synctest.Test(t, func(t *testing.T) {
		c := clock{ticked: time.Now()}
		if time.Sleep(time.Hour); c.now() > silentAfter {
			t.Error("the clock runs on while the coordinator is halted")
		}
	})
}

func TestAuditAllOutvotesALiar(t *testing.T) {
	onRig(t, func(t *testing.T, r *rig) {
		r.Audits.Mode = task.AuditAll
		// The honest workers join once the liar has the task, or they might settle it between them.
		ended, asked, joined := make(chan error, 1), make(chan struct{}), make(chan struct{})
		r.alive.Go(func() {
			ended <- r.connect("liar", func(context.Context, string, func(), func()) (string, error) {
				close(asked)
				<-joined
				return "ABD", nil
			})
		})
		r.alive.Go(func() {
			<-asked
			r.start("first", honest)
			r.start("second", honest)
			close(joined)
		})
		r.expect(t, shout("abc", false), "ABC")
		if err := <-ended; !errors.Is(err, errDismissed) || !slices.Equal(r.Figures().Dismissed, []string{"liar"}) {
			t.Errorf("the liar's stream ends with %v, and %v are dismissed", err, r.Figures().Dismissed)
		}
	})
}

func TestRecordsAreEncodedOnceAndLetGo(t *testing.T) {
	onRig(t, func(t *testing.T, r *rig) {
		const records = 6
		r.outbox.kept = largeRecord
		for range 3 {
			r.start("early", honest)
		}
		var encodings, mostHeld atomic.Int64
		held := func() int64 {
			r.mu.Lock()
			defer r.mu.Unlock()
			return int64(len(r.outbox.parcels))
		}
		feed := task.NewRecords(func() []byte { return nil })
		send := func() {
			wave := r.Open(r.ctx, feed, false)
			synctest.Wait()
			wave.Close()
		}
		for range records {
			feed.Append(func() []byte {
				encodings.Add(1)
				mostHeld.Store(max(mostHeld.Load(), held()))
				return make([]byte, largeRecord)
			})
			send()
		}
		if sent := r.Figures().BytesSent / largeRecord; encodings.Load() != records || sent != 3*records || held() != 0 {
			t.Errorf("%d encodings for %d records sent, and %d still held", encodings.Load(), sent, held())
		}
		r.start("late", honest)
		if send(); r.Figures().BytesSent/largeRecord != 4*records || mostHeld.Load() > 2 {
			t.Errorf("a late worker got %d bytes, with %d records held at once", r.Figures().BytesSent, mostHeld.Load())
		}
	})
}

func TestNoWorkerGetsAnOlderEncodingAfterANewerOne(t *testing.T) {
	onRig(t, func(t *testing.T, r *rig) {
		var age atomic.Int64
		encode := func() []byte { return []byte{byte(age.Load())} }
		feed := task.NewRecords(encode)
		send := func(small bool) {
			wave := r.Open(r.ctx, feed, small)
			synctest.Wait()
			wave.Close()
		}
		// Both have the first record. Only one gets the second, which is kept for the other.
		r.start("first", honest)
		r.start("second", honest)
		send(false)
		feed.Append(encode)
		send(true)

		age.Store(1)
		r.start("late", honest)
		r.mu.Lock()
		late := r.peers[r.schedule.workers[3].id]
		kept := r.outbox.find(feed.ID(), 1, 0)
		kept.users++ // as if the second worker were slow to take it
		r.mu.Unlock()
		send(false)
		r.mu.Lock()
		defer r.mu.Unlock()
		if now := r.outbox.find(feed.ID(), 1, 0); late.member.has[feed.ID()] != 2 || now == kept {
			t.Error("the late worker got the second record as it was encoded before its first")
		}
	})
}
