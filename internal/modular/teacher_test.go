package modular

import (
	"fmt"
	"slices"
	"testing"

	"staircase/internal/choice"
	"staircase/internal/coeff"
	"staircase/internal/reorder"
	"staircase/internal/task"
	"staircase/internal/testkit"
	"staircase/internal/wire/wirepb"
)

// sketched is a lifting whose sketcher has been the first to finish.
func sketched(t *testing.T, env task.Env, problem reorder.Problem[coeff.Rat]) (*lifting, string) {
	t.Helper()
	l, runs := newLifting(env, problem, Primes(env.Seed)), new(firstRuns)
	defer func() { stopAll(l.sides...) }()
	sketcher := l.startFirstRun(t.Context(), runs, teacherTerms, true)
	if <-sketcher.finished.Done(); !sketcher.hasTaught() {
		t.Fatalf("no sketch: %v", sketcher.err)
	}
	for range 2 {
		side := l.startFirstRun(t.Context(), runs, 0, false)
		<-side.finished.Done()
		l.sides, l.hadSide = append(l.sides, side), true
	}
	err := l.takeSketcher(sketcher)
	for believed := false; err == nil && !believed; {
		believed, err = l.step(t.Context())
	}
	if err != nil {
		t.Fatal(err)
	}
	return l, liftedText(Basis{Ring: l.ring, elements: l.leader().basis})
}

func liftedAlone(t *testing.T, problem reorder.Problem[coeff.Rat]) string {
	t.Helper()
	basis, err := Modular(t.Context(), task.Alone(1), problem)
	if err != nil {
		t.Fatal(err)
	}
	return liftedText(basis)
}

func TestASketchIsFollowedAlsoAfterAResume(t *testing.T) {
	problem := quadrics(4, 1<<20)
	pool, _, rounds := counting(4)
	env, log, want := listening(2, pool), new(testkit.Log), liftedAlone(t, problem)
	env.Log = log
	l, got := sketched(t, env, problem)
	if c := l.leader(); got != want || c.votes != 2 || !c.lesson.request.GetSketch() || *rounds > 0 || l.progress.PairsReduced == 0 || l.progress.Algorithm != choice.F4 {
		t.Fatalf("same basis %v, with %d votes and %d rounds to learn", got == want, c.votes, *rounds)
	}
	for commit := range min(len(log.History), 10) {
		env.Log = log.At(commit)
		resumed := newLifting(env, problem, Primes(2))
		if err := resumed.resume(); err != nil || !resumed.tried[l.leader().solver.trace.Prime] {
			t.Fatalf("after commit %d a witness might get the prime of the sketch: %v", commit, err)
		}
		if len(resumed.candidates) > 0 && resumed.candidates[0].solver.trace == nil {
			t.Errorf("after commit %d the sketch is lost", commit)
		}
		if basis, err := Modular(t.Context(), env, problem); err != nil || liftedText(basis) != want {
			t.Fatalf("after commit %d: %v", commit, err)
		}
	}
}

func TestASketchWithIdlePlacesIsReplaced(t *testing.T) {
	problem, want := stated(t, testkit.Grevlex(3), "x1^4+x2*x3^3-3^200, x2^4+x1^3*x3-5, x3^4-2*x1^2*x2^2-7")
	pool, _, _ := counting(4)
	l, got := sketched(t, listening(2, pool), problem)
	if c := l.leader(); got != want || c.solver.trace == nil || c.lesson.request.GetSketch() || len(pool.Dismissed) > 0 {
		t.Errorf("same basis %v, taught by %+v", got == want, c.lesson)
	}
}

func TestAnUnluckySketchIsOutvoted(t *testing.T) {
	for _, text := range []string{
		"x1+x2+x3, x1+(1+%d)*x2+2*x3, x3^2+x2^2-3^400*x2-1",     // another lead monomial
		"x1^2+x2^2+x3^2+1, x1^2+2*x2^2+(1+%d)*x3^2, x3^3-7^250", // a term lost
	} {
		problem, want := stated(t, testkit.Grevlex(3), fmt.Sprintf(text, productOfPrimes(0, 1)))
		pool, _, _ := counting(4)
		if _, got := sketched(t, listening(7, pool), problem); got != want || len(pool.Dismissed) > 0 {
			t.Errorf("%s: %v sent away\n%.300s", text, pool.Dismissed, got)
		}
	}
}

func TestALyingSketcherIsNamed(t *testing.T) {
	problem := quadrics(4, 1<<20)
	want := liftedAlone(t, problem)
	for name, change := range map[string]func(*wirepb.TraceRun){
		"a round is lost":    func(r *wirepb.TraceRun) { r.Rounds = r.Rounds[1:] },
		"an element is lost": func(r *wirepb.TraceRun) { r.Outputs = r.Outputs[:len(r.Outputs)-1] },
		"another step":       func(r *wirepb.TraceRun) { r.Step = string(reorder.TailStep) },
	} {
		pool, lied := withLiars(4, 4, misteaching(func(_ *wirepb.ImageList, t *wirepb.Trace) { change(t.Runs[0]) }))
		_, got := sketched(t, listening(2, pool), problem)
		if got != want || len(pool.Dismissed) == 0 || slices.ContainsFunc(pool.Dismissed, func(w task.WorkerID) bool { return !lied[w] }) {
			t.Errorf("%s: same basis %v; %v have lied, and %v were sent away", name, got == want, lied, pool.Dismissed)
		}
	}
}

func TestNumeratorsThatWentAheadSpoilNoResume(t *testing.T) {
	problem := quadrics(4, 1<<12)
	env, log, want := task.Alone(3), &testkit.EagerLog{Every: 9, Bytes: 100}, liftedAlone(t, problem)
	env.Log = log
	l := newLifting(env, problem, Primes(3))
	if _, err := l.run(t.Context()); err != nil || log.Ahead < 3 {
		t.Fatalf("%v, after %d went ahead", err, log.Ahead)
	}
	log.Every = 1
	if err := l.journal.Offer(); err != nil { // the last commit
		t.Fatal(err)
	}
	for commit := range log.History {
		env.Log = log.At(commit)
		for range 2 { // the second reads the answer
			if got, err := Modular(t.Context(), env, problem); err != nil || liftedText(got) != want {
				t.Fatalf("after commit %d: %v", commit, err)
			}
		}
	}
}

func TestAnImageLeavesOutOnlyWhatWasAsked(t *testing.T) {
	pool, _, _ := counting(2)
	l, _ := sketched(t, listening(2, pool), quadrics(4, 1<<4))
	s, request := l.leader().solver, l.imageTask(l.freshPrime())
	whole, err := s.images(t.Context(), request)
	if err != nil {
		t.Fatal(err)
	}
	request.Skipped = 2
	job := s.imageJob(func() *wirepb.ImageTask { return request })
	s.amended.Store(0)
	s.amend(5)
	for lifted, skipped := range map[int]int{0: 2, 1: 2, 4: 4, 5: 5, 6: -1} {
		parts, err := s.doImages(t.Context(), request)
		if err != nil {
			t.Fatal(err)
		}
		got, err := job.DecodePieces(parts(new(solver).amend(lifted)))
		if (err != nil) != (skipped < 0) || err == nil && (got.images[0].skipped != skipped || !got.images[0].same(whole.images[0])) {
			t.Errorf("with %d elements lifted: %v", lifted, err)
		}
	}
}
