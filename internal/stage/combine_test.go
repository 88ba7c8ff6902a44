package stage_test

import (
	"context"
	"math/rand/v2"
	"testing"

	"staircase/internal/basis"
	"staircase/internal/choice"
	"staircase/internal/matrix"
	"staircase/internal/stage"
	"staircase/internal/task"
	"staircase/internal/testkit"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

// insistent combines the rows of any matrix, and counts its thinned blocks.
type insistent struct {
	task.Replica
	thinned *int
}

func (r insistent) Do(ctx context.Context, request []byte) ([]byte, error) {
	var outer wirepb.BasisTask
	if err := wire.Unmarshal(request, &outer); err != nil {
		return nil, err
	}
	inner, _ := wire.DecodeMatrixTask(outer.GetBody()) // a probe is none
	if t, ok := inner.(matrix.CombinationsTask); ok {
		if t.Insist = true; t.Thinned {
			*r.thinned++
		}
		outer.Body = wire.EncodeMatrixTask(t)
	}
	return r.Replica.Do(ctx, wire.Marshal(&outer))
}

// All the rank lies in every fourth row, so three thinned blocks of four vanish.
func TestThinnedBlocksMissNoRowsAndPassTheirAudit(t *testing.T) {
	const rows, rank = 1024, 128
	for class := range 4 {
		ring, random, thinned := testkit.PrimeRing(2147483647, testkit.Grevlex(8), 8, 0), rand.New(rand.NewPCG(1, 2)), 0
		env := task.Alone(uint64(class))
		env.Pool = &testkit.Remote{Workers: 1, Replicas: func([]byte) (task.Replica, error) { return insistent{stage.NewReplica(ring.Fork()), &thinned}, nil }}
		env.Audits, env.Dismiss = new(task.Audits), func(_ task.WorkerID, reason string) { t.Fatal(reason) }
		r, err := stage.Open(env, ring, choice.Options{Algorithm: choice.F4})
		if err != nil {
			t.Fatal(err)
		}
		own, plan := r.Basis.Ring, matrix.Plan{Table: ring.Table.Fork()}
		filler := testkit.Sparse(random, own, 30, 5, 1<<40)
		for i := range rows {
			f := filler
			if i >= rows/2 && i%4 == class {
				f = testkit.Sparse(random, own, 30, 5, 1<<40)
			}
			plan.Rows = append(plan.Rows, matrix.Row{Lead: plan.Table.Import(own.Table, f.Lead()), Element: r.Basis.Append(own.Normalised(f), 5, basis.Input)})
		}
		found, err := stage.NewPivots(t.Context(), r, plan)
		if err != nil || len(found.Pivots[0].Polys) != rank+1 || thinned == 0 {
			t.Fatalf("class %d: %d thinned blocks give %+v (%v)", class, thinned, len(found.Pivots[0].Polys), err)
		}
	}
}
