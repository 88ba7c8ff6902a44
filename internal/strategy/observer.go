package strategy

import (
	"context"

	"staircase/internal/basis"
	"staircase/internal/choice"
	"staircase/internal/matrix"
	"staircase/internal/poly"
	"staircase/internal/stage"
)

// An Observer watches runs of F4, which it tells apart by their scopes. Several may go
// on at once. It changes nothing that it is shown, but for the LeastLength of a basis that starts.
type Observer[C any] interface {
	// Started shows the generators, unless the run is resumed after some rounds.
	Started(scope string, b *basis.Basis[C])
	// Reduced shows a round's plan and its pivots, which descend and join the basis next.
	Reduced(scope string, b *basis.Basis[C], plan matrix.Plan, pivots []poly.Poly[C])
	// Rewound says that the last round shown has failed its audit, and is taken back.
	Rewound(scope string)
	// Finished shows the reduced basis.
	Finished(scope string, b *basis.Basis[C])
}

type observerKey struct{}

// WithObserver returns a context whose runs of F4 are watched.
func WithObserver[C any](ctx context.Context, o Observer[C]) context.Context {
	return context.WithValue(ctx, observerKey{}, o)
}

// observerOf returns nil if nobody watches the run.
func observerOf[C any](ctx context.Context, r *stage.Run[C]) Observer[C] {
	if o, ok := ctx.Value(observerKey{}).(Observer[C]); ok && r.Options.Algorithm == choice.F4 {
		return o
	}
	return nil
}
