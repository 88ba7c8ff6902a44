package engine

import (
	"context"
	"fmt"
	"math/rand/v2"

	"staircase/internal/basis"
	"staircase/internal/poly"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

// BasisFeed is the kind, in its Opening, of the feed of a run's basis.
const BasisFeed = "basis"

// A method is a family of tasks, with its own worker in each replica. The values
// travel in stages and tasks.
type method uint32

const (
	matrixMethod method = iota + 1
	buchbergerMethod
	slimgbMethod
)

// A worker computes one method's tasks on a replica.
type worker interface {
	// stage takes what the tasks of a round share, or an amendment to it. The
	// basis is up to date by then.
	stage(body []byte, amends bool) error
	// do computes a task. Several calls may run at once.
	do(ctx context.Context, body []byte) ([]byte, error)
}

// basisFeed is the deltas of a basis, and between them the stages of its rounds.
// It encodes a record only when some remote worker asks for it.
type basisFeed[C any] struct {
	id      uint64
	basis   *basis.Basis[C]
	version basis.Version   // up to which there are deltas
	records []func() []byte // nil for the stage of a past round
	staged  int             // where the present stage starts
}

func newBasisFeed[C any](b *basis.Basis[C]) *basisFeed[C] {
	opening := func() []byte { return wire.Marshal(&wirepb.Opening{Kind: BasisFeed, Ring: wire.EncodeRing(b.Ring)}) }
	return &basisFeed[C]{id: rand.Uint64(), basis: b, records: []func() []byte{opening}, staged: 1}
}

func (f *basisFeed[C]) ID() uint64 { return f.id }
func (f *basisFeed[C]) Len() int   { return len(f.records) }

func (f *basisFeed[C]) Record(i int) []byte {
	if f.records[i] == nil {
		return nil
	}
	return f.records[i]()
}

// endStage lets go of the present stage.
func (f *basisFeed[C]) endStage() {
	clear(f.records[f.staged:])
	f.staged = len(f.records)
}

// stage brings the feed up to the basis, and starts a stage.
func (f *basisFeed[C]) stage(m method, body func() []byte) {
	f.endStage()
	if from, to := f.version, f.basis.Version(); from < to {
		f.records = append(f.records, func() []byte {
			return wire.Marshal(&wirepb.FeedRecord{Change: &wirepb.FeedRecord_Delta{Delta: wire.EncodeDelta(f.basis, from, to)}})
		})
		f.version, f.staged = to, len(f.records)
	}
	f.appendStage(m, false, body)
}

func (f *basisFeed[C]) appendStage(m method, amends bool, body func() []byte) {
	f.records = append(f.records, func() []byte {
		stage := &wirepb.Stage{Method: uint32(m), Amends: amends, Body: body()}
		return wire.Marshal(&wirepb.FeedRecord{Change: &wirepb.FeedRecord_Stage{Stage: stage}})
	})
}

// replica is the other end of a basisFeed.
type replica[C any] struct {
	basis   *basis.Basis[C]
	workers map[method]worker
}

// NewReplica returns the Replica for a feed of kind BasisFeed in a ring.
func NewReplica[C any](ring *poly.Ring[C]) Replica {
	return &replica[C]{basis: basis.New(ring), workers: map[method]worker{}}
}

func (r *replica[C]) Apply(data []byte) error {
	var record wirepb.FeedRecord
	if err := wire.Unmarshal(data, &record); err != nil {
		return err
	}
	if delta := record.GetDelta(); delta != nil {
		return wire.ApplyDelta(r.basis, delta)
	}
	stage := record.GetStage()
	if stage == nil {
		return nil
	}
	m := method(stage.GetMethod())
	if r.workers[m] == nil {
		switch m {
		case matrixMethod:
			r.workers[m] = newMatrixWorker(r.basis)
		case buchbergerMethod:
			r.workers[m] = newBuchbergerWorker(r.basis)
		case slimgbMethod:
			r.workers[m] = newSlimgbWorker(r.basis)
		default:
			return fmt.Errorf("%w: no method %d", wire.ErrMalformed, m)
		}
	}
	return r.workers[m].stage(stage.GetBody(), stage.GetAmends())
}

func (r *replica[C]) Do(ctx context.Context, data []byte) ([]byte, error) {
	var task wirepb.BasisTask
	if err := wire.Unmarshal(data, &task); err != nil {
		return nil, err
	}
	w := r.workers[method(task.GetMethod())]
	if w == nil {
		return nil, fmt.Errorf("%w: a task before its stage", wire.ErrMalformed)
	}
	return w.do(ctx, task.GetBody())
}
