package modular

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"staircase/internal/task"
	"staircase/internal/testkit"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

// listening returns the Env of a coordinator that remote workers may join.
func listening(seed uint64, pool *testkit.Remote) task.Env {
	env := task.Alone(seed)
	env.Pool, env.Dismiss, env.Audits = pool, pool.Dismiss, new(task.Audits)
	return env
}

// counting returns a pool that counts the tasks of teachers and sketchers, and the separate rounds to learn.
func counting(workers int) (pool *testkit.Remote, teachers, rounds *int) {
	teachers, rounds = new(int), new(int)
	pool, _ = withLiars(workers, 0, func(request *wirepb.ModularTask, _ []byte) []byte {
		if request.GetImages().GetTeachWithin() > 0 {
			*teachers++
		} else if request.GetLearn() != nil {
			*rounds++
		}
		return nil
	})
	return pool, teachers, rounds
}

func TestRemoteWorkersStartSideBySideAndResume(t *testing.T) {
	problem := quadrics(4, 1<<20)
	want, err := Modular(t.Context(), task.Alone(1), problem)
	if err != nil {
		t.Fatal(err)
	}
	for _, workers := range []int{1, 5} {
		pool, teachers, rounds := counting(workers)
		env, log := listening(2, pool), new(testkit.Log)
		env.Log = log
		got, err := Modular(t.Context(), env, problem)
		if err != nil || liftedText(got) != liftedText(want) || *teachers == 0 || *rounds != 0 || got.Progress.PairsReduced == 0 {
			t.Fatalf("%d workers: %v after %d teachers and %d rounds to learn, with %+v", workers, err, *teachers, *rounds, got.Progress)
		}
		// A late commit has the first runs without their settled elements.
		late := &lateLog{Log: new(testkit.Log), wait: len(log.History) * 3 / 4}
		if env.Log = late; workers > 1 {
			if _, err := Modular(t.Context(), env, problem); err != nil {
				t.Fatal(err)
			}
		}
		for _, records := range slices.Concat(log.History[:8], late.History[:min(len(late.History), 1)]) {
			env.Log = &testkit.Log{History: []map[string][]byte{records}}
			if got, err := Modular(t.Context(), env, problem); err != nil || liftedText(got) != liftedText(want) {
				t.Fatalf("%d workers, resumed: %v", workers, err)
			}
		}
	}
}

func TestThePoolTakesOverFromATeacherThatGivesUp(t *testing.T) {
	problem := quadrics(4, 1<<4)
	want, err := Modular(t.Context(), task.Alone(1), problem)
	if err != nil {
		t.Fatal(err)
	}
	pool, teachers, rounds := counting(4)
	l := newLifting(listening(2, pool), problem, Primes(2))
	if err := l.startSideBySide(t.Context(), 10); err != nil || len(l.candidates) > 0 || len(l.sides) > 1 {
		t.Fatalf("%v, with %d candidates and %d side witnesses", err, len(l.candidates), len(l.sides))
	}
	if got, err := l.run(t.Context()); err != nil || liftedText(got) != liftedText(want) || *teachers == 0 || *rounds == 0 {
		t.Errorf("%v after %d teachers and %d rounds to learn", err, *teachers, *rounds)
	}
}

// A stuckPool never answers its first wave.
type stuckPool struct {
	task.Pool
	opened bool
}

type stuckWave struct {
	task.Wave
	ctx context.Context
}

func (p *stuckPool) Open(ctx context.Context, feed task.Feed, small bool) task.Wave {
	if p.opened {
		return p.Pool.Open(ctx, feed, small)
	}
	p.opened = true
	return stuckWave{p.Pool.Open(ctx, feed, small), ctx}
}

func (w stuckWave) Next() (int, error) {
	<-w.ctx.Done()
	return 0, w.ctx.Err()
}

func TestAStuckTeacherHoldsNothingUp(t *testing.T) {
	problem, want := stated(t, testkit.Grevlex(3), "x1^2-3^90*x2, x2^2-x3-1, x1*x3-5")
	pool, _, _ := counting(3)
	env := listening(2, pool)
	env.Pool = &stuckPool{Pool: pool}
	if got, err := Modular(t.Context(), env, problem); err != nil || liftedText(got) != want {
		t.Errorf("%v\n%swant\n%s", err, liftedText(got), want)
	}
}

func TestUnluckyFirstRunsAreOutvoted(t *testing.T) {
	for _, text := range trapped {
		for _, unlucky := range [][2]int{{0, 1}, {0, 3}, {1, 3}} {
			problem, want := stated(t, testkit.Grevlex(3), fmt.Sprintf(text, productOfPrimes(unlucky[0], unlucky[1])))
			pool, _, _ := counting(5)
			if got, err := Modular(t.Context(), listening(7, pool), problem); err != nil || liftedText(got) != want || len(pool.Dismissed) > 0 {
				t.Errorf("%s with the primes %v unlucky: %v, and %v sent away\n%.300s", text, unlucky, err, pool.Dismissed, liftedText(got))
			}
		}
	}
}

// misteaching changes the head of a teacher's result.
func misteaching(change func(*wirepb.ImageList, *wirepb.Trace)) lie {
	return func(request *wirepb.ModularTask, result []byte) []byte {
		var head wirepb.ImageList
		var taught wirepb.Trace
		frame, err := openFrame(&head, result)
		if request.GetImages().GetTeachWithin() == 0 || err != nil || wire.Unmarshal(head.GetTrace(), &taught) != nil {
			return nil
		}
		change(&head, &taught)
		head.Trace = wire.Marshal(&taught)
		return append(newFrame(&head, 0), frame.take(frame.left)...)
	}
}

func TestALyingTeacherIsNamed(t *testing.T) {
	problem := quadrics(4, 1<<20)
	want, err := Modular(t.Context(), task.Alone(1), problem)
	if err != nil {
		t.Fatal(err)
	}
	other := problem
	other.Generators = problem.Generators[:2]
	for name, tell := range map[string]lie{
		"a round is lost": misteaching(func(_ *wirepb.ImageList, t *wirepb.Trace) { t.Runs[0].Rounds = t.Runs[0].Rounds[1:] }),
		"another prime":   misteaching(func(_ *wirepb.ImageList, t *wirepb.Trace) { t.Prime += 2 }),
		"another way":     misteaching(func(_ *wirepb.ImageList, t *wirepb.Trace) { t.Convert = true }),
		"another ideal": func(request *wirepb.ModularTask, _ []byte) []byte {
			if request.GetImages().GetTeachWithin() == 0 {
				return nil
			}
			result, _ := newSolver(other, nil, nil).doImages(t.Context(), request.GetImages())
			return slices.Concat(result(nil)...)
		},
	} {
		t.Run(name, func(t *testing.T) {
			pool, lied := withLiars(3, 3, tell)
			got, err := Modular(t.Context(), listening(2, pool), problem)
			if err != nil || liftedText(got) != liftedText(want) {
				t.Fatalf("another basis: %v", err)
			}
			if len(pool.Dismissed) == 0 || slices.ContainsFunc(pool.Dismissed, func(w task.WorkerID) bool { return !lied[w] }) {
				t.Errorf("%v have lied, and %v were sent away", lied, pool.Dismissed)
			}
		})
	}
}
