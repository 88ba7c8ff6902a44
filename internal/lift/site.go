package lift

import (
	"context"

	"staircase/internal/coeff"
	"staircase/internal/engine"
	"staircase/internal/poly"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

// An imageSite is where image tasks run: the coordinator or a replica.
type imageSite struct {
	problem Problem[coeff.Rat]
}

func newImageSite(problem Problem[coeff.Rat]) *imageSite { return &imageSite{problem: problem} }

// width is the number of primes in a task.
func (s *imageSite) width() int { return 1 }

func (s *imageSite) job(task *wirepb.ImageTask) engine.Job[*images] {
	return engine.Job[*images]{
		Compute: func(ctx context.Context) (*images, error) { return s.compute(ctx, task) },
		Request: func() []byte { return wire.Marshal(task) },
		Decode: func(data []byte) (*images, error) {
			var encoded wirepb.Images
			if err := wire.Unmarshal(data, &encoded); err != nil {
				return nil, err
			}
			return decodeImages(s.problem.Ring.Spec, &encoded, task.GetPrimes())
		},
	}
}

func (s *imageSite) compute(ctx context.Context, task *wirepb.ImageTask) (*images, error) {
	p := task.GetPrimes()[0]
	problem, ok := modulo(s.problem, p)
	if !ok {
		return &images{}, nil
	}
	result, err := engine.Run(ctx, engine.Alone(task.GetSeed()+uint64(p)), problem.Ring, problem.Generators, problem.Options)
	if err != nil {
		return nil, err
	}
	return fullImage(p, poly.Batch[uint32]{Table: result.Ring.Table, Polys: result.Basis}), nil
}
