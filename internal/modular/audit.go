package modular

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"staircase/internal/task"
)

// No wrong image, trace or numerator reaches the answer, since that must agree with a
// witness. What is here keeps them from holding it up, and finds who sent them.

// dispute computes an image again at the coordinator, and reports whether it is what a
// worker has claimed. The claim may be nil.
func (l *lifting) dispute(ctx context.Context, s *solver, p uint32, claim *image, origin task.WorkerID) (honest bool, err error) {
	if origin == task.Coordinator && (claim == nil || claim.sound) {
		return true, nil
	}
	defer task.Spend(ctx, task.Auditing)()
	list, err := s.images(ctx, l.imageTask(p))
	if err != nil {
		return false, err
	}
	honest = list.of(p).same(claim)
	if l.env.Audits.Record(task.Primes, honest, 0); honest {
		return true, nil
	}
	return false, l.blame(origin, fmt.Sprintf("its basis modulo %d is wrong", p))
}

// blame sends a worker away, and revokes all its images.
func (l *lifting) blame(worker task.WorkerID, reason string) error {
	if worker == task.Coordinator {
		return nil
	}
	l.env.Blame(worker, reason)
	return l.revoke(func(im *image) bool { return im.origin == worker })
}

// revoke takes images and their votes out of the lifting and the checkpoint.
func (l *lifting) revoke(wrong func(*image) bool) error {
	var primes []uint32
	for _, c := range l.candidates {
		gone := func(im *image) bool {
			if !wrong(im) {
				return false
			}
			if primes = append(primes, im.prime); im.vote {
				c.votes--
			}
			return true
		}
		c.images = slices.DeleteFunc(c.images, gone)
		if c == l.favoured && l.witness != nil && gone(l.witness) {
			l.witness = nil
		}
		c.attempted, c.advanced = min(c.attempted, len(c.images)-1), min(c.advanced, len(c.images))
	}
	l.revoked += len(primes)
	return l.journal.saveRevoked(primes)
}

// audit repeats one of a candidate's images, and reports whether it stands.
func (l *lifting) audit(ctx context.Context, c *candidate, im *image) (honest bool, err error) {
	s := c.solver
	if im.vote {
		s = l.plain
	}
	if im.sound, err = l.dispute(ctx, s, im.prime, im, im.origin); im.sound || err != nil {
		return im.sound, err
	}
	return false, l.revoke(func(other *image) bool { return other == im })
}

// doubtVotes audits a candidate whose only vote a sound image contradicts.
func (l *lifting) doubtVotes(ctx context.Context, c *candidate) (err error) {
	if at := slices.IndexFunc(c.images, func(im *image) bool { return im.vote && !im.sound }); at >= 0 && c.votes == 1 && c.images[at].origin != task.Coordinator {
		_, err = l.audit(ctx, c, c.images[at])
	}
	return err
}

// expel revokes the primes that a reconstruction has found wrong. One whose image comes
// out the same again is unlucky, and nobody's fault.
func (l *lifting) expel(ctx context.Context, c *candidate, primes []uint32) error {
	for _, p := range primes {
		at := slices.IndexFunc(c.images, func(im *image) bool { return im.prime == p })
		if at < 0 {
			continue
		}
		l.env.Logger.Info("revoking a prime whose residues do not fit the others", "prime", p)
		if _, err := l.audit(ctx, c, c.images[at]); err != nil {
			return err
		}
		if err := l.revoke(func(im *image) bool { return im.prime == p }); err != nil {
			return err
		}
	}
	return nil
}

// refute notes that the witness disagrees with the lifted basis. One witness may be wrong
// itself, and is then expelled. After a second the other images are in doubt: if they are
// unlucky in one way they expel every sound prime. So the candidate starts afresh.
func (l *lifting) refute(c *candidate) error {
	if c.refuted++; c.refuted < 2 {
		return nil
	}
	l.env.Logger.Info("two witnesses disagree with the lifted basis, so its primes are revoked")
	for i := range c.basis {
		c.forget(i)
	}
	c.refuted, c.solver, c.recording, c.lesson = 0, l.plain, nil, nil
	if err := l.journal.saveTrace(nil); err != nil {
		return err
	}
	doubted := slices.Clone(c.images)
	return l.revoke(func(im *image) bool { return slices.Contains(doubted, im) })
}

// spotCheck repeats two images each time that the primes have doubled and lifted nothing.
// Reconstruction bears wrong images only while they are fewer than half. If they are
// more, two draws miss them all with a chance below 1/4, so the expected waste is finite.
func (l *lifting) spotCheck(ctx context.Context, c *candidate) error {
	if len(c.images) < 2*max(c.advanced, firstPrimes) {
		return nil
	}
	c.advanced = len(c.images)
	rng := rand.New(rand.NewPCG(l.env.Seed, uint64(len(l.tried))))
	for draws := 2; draws > 0 && len(c.images) > 0; draws-- {
		honest, err := l.audit(ctx, c, c.images[rng.IntN(len(c.images))])
		if err != nil {
			return err
		}
		if !honest {
			draws++
		}
	}
	return nil
}
