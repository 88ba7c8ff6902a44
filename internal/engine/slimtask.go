package engine

import (
	"context"
	"fmt"
	"math"

	"staircase/internal/basis"
	"staircase/internal/poly"
	"staircase/internal/slim"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

func encodeSlimJob(job slim.Job) []byte {
	task := &wirepb.SlimTask{Kind: uint32(job.Kind), Arithmetic: uint32(job.Arithmetic), Seed: job.Seed}
	for _, row := range job.Rows {
		task.Rows = append(task.Rows, uint32(row.First), uint32(row.Second))
	}
	return wire.Marshal(task)
}

func decodeSlimJob(data []byte) (slim.Job, error) {
	var task wirepb.SlimTask
	if err := wire.Unmarshal(data, &task); err != nil {
		return slim.Job{}, err
	}
	if len(task.GetRows())%2 != 0 || max(task.GetKind(), task.GetArithmetic()) > math.MaxUint8 {
		return slim.Job{}, slim.ErrJob
	}
	job := slim.Job{Kind: slim.Kind(task.GetKind()), Arithmetic: slim.Arithmetic(task.GetArithmetic()), Seed: task.GetSeed()}
	for v := task.GetRows(); len(v) > 0; v = v[2:] {
		job.Rows = append(job.Rows, slim.Row{First: basis.Index(v[0]), Second: basis.Index(v[1])})
	}
	return job, nil
}

func encodeSlimResult[C any](ring *poly.Ring[C], result slim.Result[C]) []byte {
	encoded := &wirepb.SlimResult{}
	if len(result.Polys) > 0 {
		encoded.Polynomials = wire.EncodePolys(ring, result.Batch)
	}
	for _, i := range result.Replaces {
		encoded.Replaces = append(encoded.Replaces, int32(i))
	}
	for _, place := range result.Useful {
		encoded.Useful = append(encoded.Useful, uint32(place))
	}
	return wire.Marshal(encoded)
}

func decodeSlimResult[C any](site *slim.Site[C], ring *poly.Ring[C], job slim.Job, data []byte) (result slim.Result[C], err error) {
	var encoded wirepb.SlimResult
	if err := wire.Unmarshal(data, &encoded); err != nil {
		return result, err
	}
	if result.Batch, err = wire.DecodePolys(ring, encoded.GetPolynomials()); err != nil {
		return result, err
	}
	for _, i := range encoded.GetReplaces() {
		result.Replaces = append(result.Replaces, basis.Index(i))
	}
	for _, place := range encoded.GetUseful() {
		result.Useful = append(result.Useful, int(place))
	}
	if !site.Fits(job, result) {
		return result, fmt.Errorf("%w: the result does not fit its task", wire.ErrMalformed)
	}
	return result, nil
}

// slimgbWorker is a replica's side of slimgb. Its tasks share nothing but the basis.
type slimgbWorker[C any] struct {
	ring *poly.Ring[C]
	site *slim.Site[C]
}

func newSlimgbWorker[C any](b *basis.Basis[C]) worker {
	return slimgbWorker[C]{b.Ring, slim.NewSite(b)}
}

func (slimgbWorker[C]) stage([]byte, bool) error { return nil }

func (w slimgbWorker[C]) do(ctx context.Context, body []byte) ([]byte, error) {
	job, err := decodeSlimJob(body)
	if err != nil {
		return nil, err
	}
	result, err := w.site.Run(ctx, job)
	if err != nil {
		return nil, err
	}
	return encodeSlimResult(w.ring, result), nil
}
