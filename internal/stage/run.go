// Package stage takes a round's work to the pool. For each family of tasks it has the
// coordinator's side, which cuts the work and checks the results, and the replica's.
// It chooses no pairs and changes no basis.
package stage

import (
	"staircase/internal/basis"
	"staircase/internal/choice"
	"staircase/internal/engine"
	"staircase/internal/matrix"
	"staircase/internal/poly"
	"staircase/internal/slim"
	"staircase/internal/task"
)

// The families of tasks.
const (
	matrixFamily engine.Family = iota + 1
	divisionFamily
	slimFamily
	hermiteFamily
	probeFamily
)

// Run is a run of the engine with what its stages keep from round to round.
type Run[C any] struct {
	*engine.Run[C]
	Matrices *matrix.Builder[C]
	// firstMatrices serves head starts, each of which inherits from the one before.
	firstMatrices *matrix.Builder[C]
	ranks         ranks
	deferred      [2]*audit[C] // the last two that were left to the engine
	wary          bool         // the round in hand was taken back before
}

// Open is engine.Open, on an empty basis in a fork of the ring.
func Open[C any](env task.Env, ring *poly.Ring[C], options choice.Options) (*Run[C], error) {
	r, err := engine.Open(env, basis.New(ring.Fork()), options)
	return &Run[C]{Run: r, Matrices: matrix.NewBuilder(r.Basis).Threads(env.Threads)}, err
}

// NewReplica returns the Replica for a feed of kind engine.BasisFeed in a ring.
func NewReplica[C any](ring *poly.Ring[C]) task.Replica {
	b := basis.New(ring)
	builder := matrix.NewBuilder(b)
	matrices := &matrixWorker[C]{basis: b, builder: builder}
	return engine.NewReplica(b, map[engine.Family]engine.Worker{
		matrixFamily:   matrices,
		probeFamily:    probeWorker[C]{matrices},
		divisionFamily: &divisionWorker[C]{basis: b, builder: builder},
		hermiteFamily:  &hermiteWorker[C]{basis: b, builder: builder},
		slimFamily:     slimWorker[C]{ring, slim.NewReducer(b)},
	})
}
