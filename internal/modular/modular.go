// Package modular finds a basis over Q from its images modulo many primes: it owns
// the primes, the votes and the lifting. It reaches workers and the disk through a
// task.Pool and a task.Log.
package modular

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"sync"

	"staircase/internal/choice"
	"staircase/internal/coeff"
	"staircase/internal/crt"
	"staircase/internal/memory"
	"staircase/internal/poly"
	"staircase/internal/reorder"
	"staircase/internal/task"
)

// Modular finds a basis over Q from its images modulo primes, or continues from the
// primes that the Log holds. The answer is probable: it agrees with a full run modulo a
// prime that had no part in it.
func Modular(ctx context.Context, env task.Env, problem reorder.Problem[coeff.Rat]) (Basis, error) {
	return modular(ctx, env, problem, suitedPrimes(problem, Primes(env.Seed)))
}

// A lifting is the coordinator's side of the modular method.
type lifting struct {
	env     task.Env
	problem reorder.Problem[coeff.Rat]
	ring    *poly.Ring[coeff.Rat] // of the answer
	plain   *solver               // without a trace
	journal *journal
	primes  func() uint32
	tried   map[uint32]bool
	reserve memory.Reserve // for the images of remote workers
	warming sync.WaitGroup // of what fills that

	candidates []*candidate
	// The witness is the latest full run, unless that has taught a trace. It votes, but
	// is kept out of the lifting so that it can check the outcome.
	witness    *image
	favoured   *candidate // the latest witness's
	convert    bool       // that went through grevlex
	unfinished uint32     // the prime of a witness that the Log holds a part of, or 0
	sides      []*sideWitness
	hadSide    bool // or a witness in its stead
	hasty      bool // what is lifted is the answer, unchecked

	failedTraces     int
	progress         task.Progress
	revoked, resumed int // primes
}

func modular(ctx context.Context, env task.Env, problem reorder.Problem[coeff.Rat], primes func() uint32) (Basis, error) {
	return newLifting(env, problem, primes).run(ctx)
}

func newLifting(env task.Env, problem reorder.Problem[coeff.Rat], primes func() uint32) *lifting {
	return &lifting{
		env: env, problem: problem, ring: problem.Ring.Fork(), plain: newSolver(problem, nil, nil),
		journal: newJournal(env), primes: primes, tried: map[uint32]bool{},
	}
}

func (l *lifting) run(ctx context.Context) (Basis, error) {
	ctx, end := context.WithCancel(ctx)
	defer l.reserve.Expect(0)
	defer l.warming.Wait()
	defer end()
	defer func() { stopAll(l.sides...) }()
	result, believed, err := l.readAnswer()
	if !believed && err == nil {
		err = l.resume()
	}
	if !believed && err == nil && l.mayStartSideBySide() {
		err = l.startSideBySide(ctx, teacherTerms)
	}
	for !believed && err == nil {
		if believed, err = l.step(ctx); believed {
			result = Basis{Ring: l.ring, Progress: l.figures("lifted"), elements: l.leader().basis}
			err = l.journal.saveAnswer(result)
		}
	}
	if err != nil {
		return Basis{}, err
	}
	l.env.Report(result.Progress)
	return result, nil
}

// step does what the leading candidate lacks most, and reports whether that is nothing.
func (l *lifting) step(ctx context.Context) (believed bool, err error) {
	l.env.Report(l.figures("lifting"))
	c := l.leader()
	if c == nil {
		return false, l.callWitness(ctx) // which can teach, as no side witness does
	}
	if c != l.favoured {
		return false, l.nextWitness(ctx)
	}
	if err := l.liftHastily(ctx, c); err != nil {
		return false, err
	}
	switch {
	case c.whole() && l.hasty:
		return true, nil
	case c.whole() && l.witness != nil:
		return l.check(ctx, c)
	case c.whole() || len(c.images) == 0 && l.witnessSuffices(ctx):
		return false, l.nextWitness(ctx)
	case c.solver.trace != nil && l.witness == nil && !l.hadSide && l.env.Pool.Slots() < 2:
		// It is needed in the end, and lets residues go from now on.
		l.hadSide = true
		return false, l.callWitness(ctx)
	case c.solver.trace != nil || !l.traceable():
		if l.witness == nil {
			l.startSideWitness(ctx)
		}
		return false, l.gather(ctx, c)
	case c.recording != nil:
		if len(c.images) == 0 {
			l.startSideWitness(ctx)
		}
		return false, l.teach(ctx, c)
	default:
		return false, l.callWitness(ctx)
	}
}

// check holds a lifted basis against the witness, the vote and the generators.
func (l *lifting) check(ctx context.Context, c *candidate) (believed bool, err error) {
	end := task.Spend(ctx, task.Reconstruction)
	agreed, hasty := c.confirm(l.witness, l.env.Threads)
	end()
	if !agreed && hasty {
		return false, nil // what few primes gave by accident is no evidence against the witness
	}
	if !agreed {
		if err := l.refute(c); err != nil {
			return false, err
		}
	}
	if agreed && l.settled(c) {
		if believed, err = l.spansGenerators(ctx, c); believed || err != nil {
			return believed, err
		}
	}
	return false, l.nextWitness(ctx)
}

// witnessSuffices reports whether one prime seems to be enough. Then a second
// witness is all that is needed, and no trace.
func (l *lifting) witnessSuffices(ctx context.Context) bool {
	w := l.witness
	if w == nil {
		return false
	}
	residues := func(i int) [][]uint32 { return w.tails[i : i+1] }
	return len(liftAll(ctx, crt.NewRemainders([]uint32{w.prime}), big.NewInt(1), len(w.tails), residues)) == len(w.tails)
}

func (l *lifting) freshPrime() uint32 {
	for {
		if p := l.primes(); !l.tried[p] {
			l.tried[p] = true
			return p
		}
	}
}

func (l *lifting) finish(list imageList) error {
	l.count(list)
	return l.journal.saveImages(list)
}

func (l *lifting) candidate(s shape) *candidate {
	if at := slices.IndexFunc(l.candidates, func(c *candidate) bool { return c.shape == s }); at >= 0 {
		return l.candidates[at]
	}
	return nil
}

// count takes in images and their votes.
func (l *lifting) count(list imageList) {
	run := list.witness
	l.progress.Rounds += max(int(run.GetRounds()), 1)
	for _, im := range list.images {
		c := l.candidate(im.shape)
		if c == nil {
			if len(l.candidates) > 0 {
				l.env.Logger.Info("primes disagree on the lead monomials, so some are unlucky", "prime", im.prime)
			}
			c = newCandidate(l.ring.Table, im.outline, l.plain)
			l.candidates = append(l.candidates, c)
		}
		if im = c.adopt(im); im.vote {
			c.votes++
		}
		if run == nil {
			im.skip(c.settled)
			c.images = append(c.images, im)
			continue
		}
		l.retireWitness()
		l.witness, l.favoured, l.convert = im, c, run.GetConverted()
		l.progress.Algorithm, l.progress.Elements = choice.Algorithm(run.GetAlgorithm()), im.Len()
		l.progress.PairsReduced += int64(run.GetPairsReduced())
		l.progress.ZeroReductions += int64(run.GetZeroReductions())
		if im.skipped > 0 { // it was saved after it had retired
			l.retireWitness()
		}
	}
}

// retireWitness makes the witness an image like any other.
func (l *lifting) retireWitness() {
	if l.witness != nil {
		l.favoured.images, l.witness = append(l.favoured.images, l.witness), nil
	}
}

// A tally counts primes.
type tally struct{ all, unlucky, revoked, resumed int }

func (t tally) describe(p *task.Progress, doing string) {
	p.Arithmetic, p.Probable, p.Phase = choice.Modular, true, fmt.Sprintf("%d primes, %s", t.all, doing)
	p.Counts = map[string]int64{
		"primes": int64(t.all), "unlucky_primes": int64(t.unlucky), "revoked_primes": int64(t.revoked), "resumed_primes": int64(t.resumed),
	}
}

func (l *lifting) figures(doing string) task.Progress {
	p, t, leader := l.progress, tally{revoked: l.revoked, resumed: l.resumed}, l.leader()
	for _, c := range l.candidates {
		count := len(c.images)
		if c == l.favoured && l.witness != nil {
			count++
		}
		if t.all += count; c != leader {
			t.unlucky += count
		}
	}
	t.describe(&p, doing)
	return p
}
