package trace

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/big"
	"slices"

	"staircase/internal/basis"
	"staircase/internal/coeff"
	"staircase/internal/matrix"
	"staircase/internal/monomial"
	"staircase/internal/poly"
	"staircase/internal/reorder"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

var (
	errSupports = fmt.Errorf("%w: the supports of a basis", wire.ErrMalformed)
	errTrace    = fmt.Errorf("%w: a trace", wire.ErrMalformed)
)

// Encode encodes the supports of a ring with the given rank.
func (s *Supports) Encode(rank int) *wirepb.Supports {
	var used []monomial.ID
	places := make([]uint32, s.Table.Len()) // counted from 1
	place := func(m monomial.ID) uint32 {
		if places[m] == 0 {
			used = append(used, m)
			places[m] = uint32(len(used))
		}
		return places[m] - 1
	}
	encoded := new(wirepb.Supports)
	for _, list := range s.lists {
		encoded.Lists = append(encoded.Lists, uint32(len(list)))
		for _, m := range list {
			encoded.Lists = append(encoded.Lists, place(m))
		}
	}
	for _, e := range s.elements {
		encoded.Elements = append(encoded.Elements, place(e.lead), uint32(e.list), uint32(e.length))
	}
	encoded.Monomials = wire.AppendMonomials(nil, s.Table, rank, used)
	return encoded
}

// DecodeSupports returns well-formed supports, in a table that it adds to.
func DecodeSupports(table *monomial.Table, rank int, encoded *wirepb.Supports) (*Supports, error) {
	monomials, err := parseTerms(encoded.GetMonomials(), table, rank)
	if err != nil {
		return nil, err
	}
	s := &Supports{Table: table}
	for v := encoded.GetLists(); len(v) > 0; v = v[1+v[0]:] {
		if int(v[0]) >= len(v) {
			return nil, errSupports
		}
		list := make([]monomial.ID, v[0])
		for i, place := range v[1 : 1+v[0]] {
			if int(place) >= len(monomials) || i > 0 && table.Compare(list[i-1], monomials[place]) <= 0 {
				return nil, errSupports
			}
			list[i] = monomials[place]
		}
		s.addList(list)
	}
	for v := encoded.GetElements(); len(v) > 0; v = v[3:] {
		if len(v) < 3 || int(v[0]) >= len(monomials) || int(v[1]) >= len(s.lists) || int(v[2]) > len(s.lists[v[1]]) {
			return nil, errSupports
		}
		s.elements = append(s.elements, element{monomials[v[0]], int32(v[1]), int32(v[2])})
		if v[2] > 0 && table.Compare(monomials[v[0]], s.Tail(s.Len() - 1)[0]) <= 0 {
			return nil, errSupports
		}
	}
	return s, nil
}

// parseTerms reads monomials that have a component in a module.
func parseTerms(data []byte, table *monomial.Table, rank int) ([]monomial.ID, error) {
	monomials, err := wire.ParseMonomials(data, table, rank)
	if rank > 0 && slices.ContainsFunc(monomials, func(m monomial.ID) bool { return table.Component(m) == 0 }) {
		return nil, errSupports
	}
	return monomials, err
}

func encodeIndices(indices []int) []uint32 {
	encoded := make([]uint32, len(indices))
	for k, i := range indices {
		encoded[k] = uint32(i)
	}
	return encoded
}

// decodeIndices accepts numbers of the run's elements.
func (r *run) decodeIndices(encoded []uint32) ([]int, bool) {
	indices := make([]int, len(encoded))
	for k, i := range encoded {
		if indices[k] = int(i); indices[k] >= r.supports.Len() {
			return nil, false
		}
	}
	return indices, true
}

func (r *run) encodeMatrices(matrices []*Matrix) (encoded []*wirepb.TraceMatrix) {
	for _, m := range matrices {
		var leads []monomial.ID
		elements := func(rows []matrix.Row) (indices []uint32) {
			for _, row := range rows {
				leads, indices = append(leads, row.Lead), append(indices, uint32(row.Element))
			}
			return indices
		}
		e := &wirepb.TraceMatrix{Rows: elements(m.rows), Reducers: elements(m.reducers), Results: encodeIndices(m.results), TailsOnly: m.tailsOnly}
		e.Monomials = wire.AppendMonomials(nil, m.table, r.spec.Rank, leads)
		encoded = append(encoded, e)
	}
	return encoded
}

// decodeMatrices accepts multiples of the run's elements. A replay checks the rest.
func (r *run) decodeMatrices(encoded []*wirepb.TraceMatrix) (matrices []*Matrix, err error) {
	for _, e := range encoded {
		m := &Matrix{table: r.supports.Table.Fork(), tailsOnly: e.GetTailsOnly()}
		leads, err := parseTerms(e.GetMonomials(), m.table, r.spec.Rank)
		elements, known := r.decodeIndices(slices.Concat(e.GetRows(), e.GetReducers(), e.GetResults()))
		if err != nil || !known || len(leads) != len(e.GetRows())+len(e.GetReducers()) {
			return nil, errTrace
		}
		rows := make([]matrix.Row, len(leads))
		for i, lead := range leads {
			if !m.table.Divides(m.table.Import(r.supports.Table, r.supports.Lead(elements[i])), lead) {
				return nil, errTrace
			}
			rows[i] = matrix.Row{Lead: lead, Element: basis.Index(elements[i])}
		}
		m.rows, m.reducers, m.results = rows[:len(e.GetRows())], rows[len(e.GetRows()):], elements[len(rows):]
		matrices = append(matrices, m)
	}
	return matrices, nil
}

func (r *run) ring(p uint32) *poly.Ring[uint32] {
	return &poly.Ring[uint32]{Spec: r.spec, Domain: coeff.NewPrime(p), Table: r.supports.Table}
}

func (r *run) encode(p uint32) *wirepb.TraceRun {
	encoded := &wirepb.TraceRun{
		Step: string(r.step), Ring: wire.EncodeRing(r.ring(p)), Supports: r.supports.Encode(r.spec.Rank), Inputs: uint32(r.inputs),
		Outputs: encodeIndices(r.outputs),
	}
	for _, terms := range r.lengths {
		encoded.Lengths = append(encoded.Lengths, uint32(terms), 0)
	}
	for _, round := range r.learnt {
		encoded.Rounds = append(encoded.Rounds, r.encodeRound(round))
	}
	return encoded
}

func (r *run) encodeRound(round Round) *wirepb.TraceRound {
	return &wirepb.TraceRound{Run: uint32(round.run), Matrices: r.encodeMatrices(round.matrices), Live: encodeIndices(round.live)}
}

func (r *run) decodeRound(encoded *wirepb.TraceRound) (Round, error) {
	live, known := r.decodeIndices(encoded.GetLive())
	if !known || len(live) > 0 && r.lengths == nil {
		return Round{}, errTrace
	}
	matrices, err := r.decodeMatrices(encoded.GetMatrices())
	return Round{run: int(encoded.GetRun()), matrices: matrices, live: live}, err
}

// decodeLengths accepts none, which go with matrices that name all their reducers.
func (r *run) decodeLengths(encoded []uint32) bool {
	if len(encoded) != 2*r.supports.Len() {
		return len(encoded) == 0
	}
	for i, e := range r.supports.elements {
		terms := int(encoded[2*i])
		if r.lengths = append(r.lengths, terms); terms == 0 || terms > max(int(e.length)+1, basis.Long) {
			return false
		}
	}
	return true
}

func decodeRun(encoded *wirepb.TraceRun, p uint32) (_ *run, err error) {
	r := &run{step: reorder.Step(encoded.GetStep()), inputs: int(encoded.GetInputs())}
	if r.spec, err = wire.DecodeSpec(encoded.GetRing()); err != nil {
		return nil, err
	}
	if c := r.spec.Coefficients; c.Base != coeff.BasePrime || c.Modulus.Cmp(big.NewInt(int64(p))) != 0 || p >= coeff.PrimeLimit {
		return nil, errTrace
	}
	if r.supports, err = DecodeSupports(poly.NewTable(r.spec), r.spec.Rank, encoded.GetSupports()); err != nil {
		return nil, err
	}
	var known bool
	if r.outputs, known = r.decodeIndices(encoded.GetOutputs()); !known || r.inputs > r.supports.Len() || !r.decodeLengths(encoded.GetLengths()) {
		return nil, errTrace
	}
	rounds := encoded.GetRounds()
	if len(encoded.GetMatrices()) > 0 {
		rounds = []*wirepb.TraceRound{{Matrices: encoded.GetMatrices()}}
	}
	for _, e := range rounds {
		round, err := r.decodeRound(e)
		if err != nil {
			return nil, err
		}
		r.learnt = append(r.learnt, round)
	}
	return r, nil
}

// Encode encodes the trace.
func (t *Trace) Encode() *wirepb.Trace {
	encoded := &wirepb.Trace{Prime: t.Prime, Convert: t.Convert}
	for _, r := range t.runs {
		encoded.Runs = append(encoded.Runs, r.encode(t.Prime))
	}
	return encoded
}

// Decode is the inverse of Trace.Encode.
func Decode(encoded *wirepb.Trace) (*Trace, error) {
	t := &Trace{Prime: encoded.GetPrime(), Convert: encoded.GetConvert()}
	for _, e := range encoded.GetRuns() {
		r, err := decodeRun(e, t.Prime)
		if err != nil {
			return nil, err
		}
		t.runs = append(t.runs, r)
	}
	return t, nil
}

// IsDirect reports whether the trace is one direct run.
func (t *Trace) IsDirect() bool {
	return !t.Convert && len(t.runs) == 1 && t.runs[0].step == reorder.DirectStep
}

// IsDirectIn reports whether that run is also in a ring over its prime.
func (t *Trace) IsDirectIn(ring *poly.Ring[uint32]) bool {
	return t.IsDirect() && bytes.Equal(wire.Marshal(wire.EncodeRing(ring)), wire.Marshal(wire.EncodeRing(t.runs[0].ring(t.Prime))))
}

// Encode encodes what Learn needs besides a round.
func (r *Recording) Encode() *wirepb.Trace {
	encoded := r.Trace(nil).Encode()
	for k, recorded := range r.runs {
		e := encoded.GetRuns()[k]
		for i, head := range recorded.heads {
			e.Lengths[2*i+1] = uint32(len(head))
			e.Heads = coeff.NewPrime(r.Prime).AppendBinary(e.Heads, head)
		}
	}
	return encoded
}

// DecodeRecording is the inverse of Recording.Encode.
func DecodeRecording(encoded *wirepb.Trace) (*Recording, error) {
	t, err := Decode(encoded)
	if err != nil {
		return nil, err
	}
	r := &Recording{Prime: t.Prime, convert: t.Convert}
	for k, e := range encoded.GetRuns() {
		recorded, lengths, data := &recordedRun{run: t.runs[k]}, e.GetLengths(), e.GetHeads()
		if len(lengths) != 2*recorded.supports.Len() {
			return nil, errTrace
		}
		for i := range recorded.supports.elements {
			n := int(lengths[2*i+1])
			if 4*n > len(data) {
				return nil, errTrace
			}
			head := make([]uint32, n)
			for j := range head {
				head[j] = binary.LittleEndian.Uint32(data[4*j:])
			}
			recorded.heads, data = append(recorded.heads, head), data[4*n:]
		}
		r.runs = append(r.runs, recorded)
	}
	return r, nil
}

// EncodeRound encodes one of the Rounds, or what Learn has made of it.
func (r *Recording) EncodeRound(round Round) *wirepb.TraceRound {
	return r.runs[round.run].encodeRound(round)
}

// DecodeRound returns a round that Learn can take.
func (r *Recording) DecodeRound(encoded *wirepb.TraceRound) (Round, error) {
	if int(encoded.GetRun()) >= len(r.runs) || len(encoded.GetMatrices()) == 0 || len(encoded.GetMatrices()[0].GetResults()) == 0 {
		return Round{}, errTrace
	}
	return r.runs[encoded.GetRun()].decodeRound(encoded)
}

// DecodeLearnt returns what Learn is said to have made of a round.
func (r *Recording) DecodeLearnt(of Round, encoded *wirepb.TraceRound) (Round, error) {
	matrices, err := r.runs[of.run].decodeMatrices(encoded.GetMatrices())
	return Round{run: of.run, matrices: matrices, live: of.live}, err
}
