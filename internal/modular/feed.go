package modular

import (
	"bytes"
	"context"
	"fmt"
	"sync"
	"sync/atomic"

	"staircase/internal/choice"
	"staircase/internal/coeff"
	"staircase/internal/modular/trace"
	"staircase/internal/poly"
	"staircase/internal/reorder"
	"staircase/internal/task"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

// ImageFeed is the kind, in its Opening, of the feed of a problem over Q.
const ImageFeed = "images"

// A solver is all that the tasks of one feed read, at the coordinator or as a replica.
// It never changes, so its feed has one record and a task always has the same result.
type solver struct {
	problem   reorder.Problem[coeff.Rat]
	recording *trace.Recording // for tasks of learning
	trace     *trace.Trace     // without one, an image takes a full run
	feed      *task.Records

	// outputs is the outline of what the trace gives directly, and its elements' numbers.
	outputs func() (*outline, []int)
	recent  atomic.Pointer[outline] // the last that was decoded
	amended atomic.Int64            // the most elements that an amendment has left out
}

func newSolver(problem reorder.Problem[coeff.Rat], recording *trace.Recording, t *trace.Trace) *solver {
	w := &solver{problem: problem, recording: recording, trace: t}
	w.feed = task.NewRecords(sync.OnceValue(w.encode))
	w.outputs = sync.OnceValues(func() (*outline, []int) {
		supports, elements := t.Outputs(problem.Part)
		return newOutline(supports, problem.Ring.Spec.Rank), elements
	})
	return w
}

// ownOutline returns that of all the solver's images, or nil if only they can tell.
func (w *solver) ownOutline() *outline {
	if w.trace == nil || w.problem.Parameter != reorder.NoParameter || !w.trace.IsDirect() {
		return nil
	}
	o, _ := w.outputs()
	return o
}

func (w *solver) encode() []byte {
	p, o := w.problem, w.problem.Options
	body := &wirepb.ImageProblem{
		Generators: wire.EncodePolys(p.Ring, poly.Batch[coeff.Rat]{Table: p.Ring.Table, Polys: p.Generators}),
		Algorithm:  uint32(o.Algorithm), Reducer: uint32(o.Reducer), Pairs: uint32(o.Pairs), Signatures: uint32(o.Signatures),
		First: p.Part.First, Parametrise: p.Part.Parametrise, Parameter: uint32(p.Parameter),
	}
	for _, v := range p.Part.Eliminated {
		body.Eliminated = append(body.Eliminated, uint32(v))
	}
	if w.recording != nil {
		body.Recording = w.recording.Encode()
	}
	if w.trace != nil {
		body.Trace = w.trace.Encode()
	}
	return wire.Marshal(&wirepb.Opening{Kind: ImageFeed, Ring: wire.EncodeRing(p.Ring), Body: wire.Marshal(body)})
}

// OpenImages builds the Replica for a feed of kind ImageFeed.
func OpenImages(opening *wirepb.Opening) (task.Replica, error) {
	spec, err := wire.DecodeSpec(opening.GetRing())
	if err != nil {
		return nil, err
	}
	var body wirepb.ImageProblem
	if err := wire.Unmarshal(opening.GetBody(), &body); err != nil {
		return nil, err
	}
	if c := spec.Coefficients; c.Base != coeff.BaseRationals || c.Extension != coeff.NoExtension {
		return nil, fmt.Errorf("%w: the ring of a feed of images", wire.ErrMalformed)
	}
	part := reorder.Part{First: body.GetFirst(), Parametrise: body.GetParametrise()}
	for _, v := range body.GetEliminated() {
		if int(v) >= len(spec.Variables) {
			return nil, fmt.Errorf("%w: an eliminated variable", wire.ErrMalformed)
		}
		part.Eliminated = append(part.Eliminated, int(v))
	}
	ring := poly.NewRing[coeff.Rat](spec, coeff.Rationals{})
	if err := wire.DecodeRelations(ring, opening.GetRing()); err != nil {
		return nil, err
	}
	generators, err := wire.DecodePolys(ring, body.GetGenerators())
	if err != nil {
		return nil, err
	}
	var recording *trace.Recording
	var t *trace.Trace
	if body.GetRecording() != nil {
		recording, err = trace.DecodeRecording(body.GetRecording())
	} else if body.GetTrace() != nil {
		t, err = trace.Decode(body.GetTrace())
	}
	if err != nil {
		return nil, err
	}
	return newSolver(reorder.Problem[coeff.Rat]{
		Ring: ring.On(generators.Table), Generators: generators.Polys, Part: part, Parameter: reorder.Parameter(body.GetParameter()),
		Options: choice.Options{
			Algorithm: choice.Algorithm(body.GetAlgorithm()), Reducer: choice.Reducer(body.GetReducer()),
			Pairs: choice.PairRule(body.GetPairs()), Signatures: choice.SignatureOrder(body.GetSignatures()),
		},
	}, recording, t), nil
}

// Apply implements task.Replica.
func (*solver) Apply([]byte) error {
	return fmt.Errorf("%w: a feed of images has one record", wire.ErrMalformed)
}

// Do implements task.Replica.
func (w *solver) Do(ctx context.Context, data []byte) ([]byte, error) {
	parts, err := w.DoParts(ctx, data)
	if err != nil {
		return nil, err
	}
	return bytes.Join(parts(nil), nil), nil
}

// DoParts implements task.Amender.
func (w *solver) DoParts(ctx context.Context, data []byte) (_ task.Parts, err error) {
	var result []byte
	var request wirepb.ModularTask
	if err := wire.Unmarshal(data, &request); err != nil {
		return nil, err
	}
	switch {
	case request.GetImages() != nil:
		return w.doImages(ctx, request.GetImages())
	case request.GetLearn() != nil && w.recording != nil:
		result, err = w.doLearn(ctx, request.GetLearn())
	case request.GetLift() != nil:
		result, err = doLift(ctx, request.GetLift())
	default:
		err = fmt.Errorf("%w: a task on a feed of images", wire.ErrMalformed)
	}
	return func([]byte) [][]byte { return [][]byte{result} }, err
}
