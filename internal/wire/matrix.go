package wire

import (
	"bytes"

	"staircase/internal/basis"
	"staircase/internal/kernel"
	"staircase/internal/linalg"
	"staircase/internal/matrix"
	"staircase/internal/monomial"
	"staircase/internal/poly"
	"staircase/internal/wire/wirepb"
)

// EncodePlan encodes a plan for a ring of the given rank.
func EncodePlan(plan matrix.Plan, rank int) *wirepb.Plan {
	var used []monomial.ID
	index := make([]uint32, plan.Table.Len()) // counted from 1
	encode := func(rows []matrix.Row) []uint32 {
		values := make([]uint32, 0, 2*len(rows))
		for _, row := range rows {
			if index[row.Lead] == 0 {
				used = append(used, row.Lead)
				index[row.Lead] = uint32(len(used))
			}
			values = append(values, index[row.Lead]-1, uint32(row.Element))
		}
		return values
	}
	encoded := &wirepb.Plan{Pivots: encode(plan.Pivots), Rows: encode(plan.Rows), TailsOnly: plan.TailsOnly}
	for _, part := range plan.Parts {
		encoded.Parts = append(encoded.Parts, uint32(part.Pivots), uint32(part.Rows))
	}
	encoded.Monomials = AppendMonomials(nil, plan.Table, rank, used)
	return encoded
}

// DecodePlan returns a plan whose rows are all multiples of elements of b.
func DecodePlan[C any](b *basis.Basis[C], encoded *wirepb.Plan) (matrix.Plan, error) {
	plan := matrix.Plan{Table: b.Ring.Table.Fork(), TailsOnly: encoded.GetTailsOnly()}
	leads, err := ParseMonomials(encoded.GetMonomials(), plan.Table, b.Ring.Spec.Rank)
	if err != nil {
		return plan, err
	}
	decode := func(v []uint32) (rows []matrix.Row) {
		for ; len(v) > 0; v = v[2:] {
			if len(v) < 2 || int(v[0]) >= len(leads) || !b.Has(basis.Index(v[1])) ||
				!plan.Table.Divides(plan.Table.Import(b.Ring.Table, b.At(basis.Index(v[1])).Lead()), leads[v[0]]) {
				err = malformed("a row")
				return nil
			}
			rows = append(rows, matrix.Row{Lead: leads[v[0]], Element: basis.Index(v[1])})
		}
		return rows
	}
	plan.Pivots, plan.Rows = decode(encoded.GetPivots()), decode(encoded.GetRows())
	last := matrix.Part{}
	for v := encoded.GetParts(); len(v) > 0; v = v[2:] {
		if len(v) < 2 || int(v[0]) < last.Pivots || int(v[0]) > len(plan.Pivots) || int(v[1]) <= last.Rows || int(v[1]) > len(plan.Rows) {
			return plan, malformed("a part")
		}
		last = matrix.Part{Pivots: int(v[0]), Rows: int(v[1])}
		plan.Parts = append(plan.Parts, last)
	}
	return plan, err
}

// EncodeMatrixTask encodes a task of any kind.
func EncodeMatrixTask(t matrix.Task) []byte {
	var encoded wirepb.MatrixTask
	switch t := t.(type) {
	case matrix.RowsTask:
		encoded.Kind = &wirepb.MatrixTask_Rows{Rows: &wirepb.RowsTask{Start: uint32(t.Start), End: uint32(t.End)}}
	case matrix.CombinationsTask:
		encoded.Kind = &wirepb.MatrixTask_Combinations{Combinations: &wirepb.CombinationsTask{
			Seed: t.Seed, Stream: t.Stream, Narrow: t.Narrow, Thinned: t.Thinned, Insist: t.Insist, Start: uint32(t.Start), End: uint32(t.End),
		}}
	case matrix.PartTask:
		encoded.Kind = &wirepb.MatrixTask_Part{Part: &wirepb.PartTask{Part: uint32(t.Part), Odds: t.Odds, Exact: t.Exact, Seed: t.Seed}}
	case matrix.ProductTask:
		product := &wirepb.ProductTask{Targets: encodeRows(t.Targets), Sources: encodeRows(t.Sources), Factors: encodeRows(t.Factors)}
		for _, start := range t.Starts {
			product.Starts = append(product.Starts, uint32(start))
		}
		encoded.Kind = &wirepb.MatrixTask_Product{Product: product}
	}
	return Marshal(&encoded)
}

// DecodeMatrixTask is the inverse of EncodeMatrixTask.
func DecodeMatrixTask(data []byte) (matrix.Task, error) {
	var encoded wirepb.MatrixTask
	if err := Unmarshal(data, &encoded); err != nil {
		return nil, err
	}
	switch t := encoded.GetKind().(type) {
	case *wirepb.MatrixTask_Rows:
		return matrix.RowsTask{Start: int(t.Rows.GetStart()), End: int(t.Rows.GetEnd())}, nil
	case *wirepb.MatrixTask_Combinations:
		c := t.Combinations
		rows := matrix.Span{Start: int(c.GetStart()), End: int(c.GetEnd())}
		return matrix.CombinationsTask{Seed: c.GetSeed(), Stream: c.GetStream(), Narrow: c.GetNarrow(), Thinned: c.GetThinned(), Insist: c.GetInsist(), Span: rows}, nil
	case *wirepb.MatrixTask_Part:
		return matrix.PartTask{Part: int(t.Part.GetPart()), Odds: t.Part.GetOdds(), Exact: t.Part.GetExact(), Seed: t.Part.GetSeed()}, nil
	case *wirepb.MatrixTask_Product:
		return decodeProduct(t.Product), nil
	default:
		return nil, malformed("the kind of a task")
	}
}

// decodeProduct leaves it to the one who knows the field to ask whether it is well formed.
func decodeProduct(encoded *wirepb.ProductTask) matrix.Task {
	p := linalg.Product{Targets: decodeRows(encoded.GetTargets()), Sources: decodeRows(encoded.GetSources()), Factors: decodeRows(encoded.GetFactors())}
	for _, start := range encoded.GetStarts() {
		p.Starts = append(p.Starts, int(start))
	}
	return matrix.ProductTask{Product: p}
}

// EncodeMatrixResult encodes the result of any kind of task.
func EncodeMatrixResult[C any](ring *poly.Ring[C], result matrix.Result[C]) []byte {
	encoded := &wirepb.MatrixResult{Probable: result.Probable, Rows: uint32(len(result.Dense.Rows))}
	if result.Remainders.Table != nil {
		encoded.Remainders = EncodePolys(ring, result.Remainders)
	}
	if d := result.Dense; d.Table != nil {
		encoded.Columns = AppendMonomials(nil, d.Table, ring.Spec.Rank, d.Columns)
	}
	return bytes.Join(withBulk(encoded, encodeRows(result.Dense.Rows)), nil)
}

// DecodeMatrixResult returns well-formed polynomials and columns, and may keep the bytes.
// Whether they and the
// dense rows fit a task is for the caller to check.
func DecodeMatrixResult[C any](recent *Recent, ring *poly.Ring[C], data []byte) (result matrix.Result[C], err error) {
	var encoded wirepb.MatrixResult
	bulk, err := unmarshalBulk(data, &encoded)
	if err != nil {
		return result, err
	}
	all, rows := words(bulk), int(encoded.GetRows())
	if rows > max(len(all), kernel.PackedLanes) || len(bulk) != len(all)/max(rows, 1)*rows*4 {
		return result, malformed("dense rows")
	}
	for i := range rows {
		result.Dense.Rows = append(result.Dense.Rows, all[i*len(all)/rows:(i+1)*len(all)/rows])
	}
	result.Probable = encoded.GetProbable()
	if encoded.GetRemainders() != nil {
		result.Remainders, err = DecodeSimilarPolys(recent, ring, encoded.GetRemainders())
		return result, err
	}
	list, err := recent.decode(ring.Table, ring.Spec.Rank, encoded.GetColumns())
	if err == nil {
		result.Dense.Table, result.Dense.Columns = list.table, list.monomials
	}
	return result, err
}

func encodeRows(rows [][]uint32) (encoded [][]byte) {
	for _, row := range rows {
		encoded = append(encoded, wordBytes(row))
	}
	return encoded
}

func decodeRows(encoded [][]byte) (rows [][]uint32) {
	for _, row := range encoded {
		rows = append(rows, words(row))
	}
	return rows
}
