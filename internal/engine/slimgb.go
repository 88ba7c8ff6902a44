package engine

import (
	"staircase/internal/basis"
	"staircase/internal/poly"
)

func checkSlimgb[C any](ring *poly.Ring[C], options Options) error {
	return &Refusal{"the algorithm " + chooseAlgorithm(ring.Spec, options).String() + ", on the order " + ring.Spec.Order.String() + ", is not supported"}
}

func newSlimgb[C any](*run[C]) strategy[C] { return nil }

func newSlimgbWorker[C any](b *basis.Basis[C]) worker { return newMatrixWorker(b) }
