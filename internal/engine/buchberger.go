package engine

import (
	"staircase/internal/basis"
	"staircase/internal/poly"
)

func checkBuchberger[C any](ring *poly.Ring[C], options Options) error {
	return &Refusal{"the algorithm " + chooseAlgorithm(ring.Spec, options).String() + ", on the order " + ring.Spec.Order.String() + ", is not supported"}
}

func newBuchberger[C any](*run[C]) strategy[C] { return nil }

func newBuchbergerWorker[C any](b *basis.Basis[C]) worker { return newMatrixWorker(b) }
