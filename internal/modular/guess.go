package modular

import (
	"context"

	"staircase/internal/coeff"
	"staircase/internal/reorder"
	"staircase/internal/task"
)

// hastyTerms in an image make a second witness worth its time, since that lets residues go.
const hastyTerms = 1 << 18

// Guess is Modular for a caller that will prove the answer. Unless the problem is large it
// runs no second witness, so one unlucky prime or an accident of reconstruction makes it wrong.
func Guess(ctx context.Context, env task.Env, problem reorder.Problem[coeff.Rat]) (Basis, error) {
	l := newLifting(env, problem, Primes(env.Seed))
	l.hasty, l.hadSide = true, true
	return l.run(ctx)
}

// liftHastily is lift. A guess lifts from its witness too, or else gives up its haste.
func (l *lifting) liftHastily(ctx context.Context, c *candidate) error {
	if l.hasty && l.witness != nil {
		terms := l.witness.bytes() / 4
		if l.hasty, l.hadSide = terms < hastyTerms, terms < hastyTerms; l.hasty {
			l.retireWitness()
		}
	}
	err := l.lift(ctx, c)
	// One prime leaves so small a margin that it is believed only if it gives the whole basis.
	if l.hasty && len(c.images) == 1 && !c.whole() {
		for i := range c.basis {
			c.forget(i)
		}
	}
	return err
}
