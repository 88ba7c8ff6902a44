package modular

import (
	"bytes"
	"fmt"
	"slices"

	"staircase/internal/choice"
	"staircase/internal/coeff"
	"staircase/internal/crt"
	"staircase/internal/modular/trace"
	"staircase/internal/poly"
	"staircase/internal/task"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

// liftedRecords is what the Log holds and is to get of the answer, which it takes as it grows.
type liftedRecords struct {
	saved  []*crt.Vector
	pieces int // the records of their numerators

	// For the next commit, unless head is nil.
	vectors []*crt.Vector
	key     string
	head    *wirepb.LiftedBasis
}

// ownRecord is the number of bytes from which the numerators of an element have a record of
// their own. A record wastes about 2 KB.
const ownRecord = 1 << 14

func (r *liftedRecords) changes(scope string) (changes []task.Change) {
	if r.head == nil {
		return nil
	}
	changes = r.numerators(scope, len(r.vectors))
	if r.key == answerKey {
		for _, prefix := range []string{format1Prefix, imagePrefix, revokedPrefix, witnessPrefix, traceKey, startKey} {
			changes = append(changes, task.Change{Key: scope + prefix, Drop: true})
		}
	}
	r.head.Lifted = encodeLifted(r.vectors)
	changes = append(changes, task.Change{Key: scope + r.key, Value: wire.Marshal(r.head)})
	r.head = nil
	return changes
}

// grows reports whether the numerators in the Log all stay. Records beyond those that its head
// accounts for are not read, so new ones may then go ahead.
func (r *liftedRecords) grows() bool {
	return len(r.saved) <= len(r.vectors) && slices.Equal(r.saved, r.vectors[:len(r.saved)])
}

// numerators returns the changes that give the Log those of the first n vectors.
func (r *liftedRecords) numerators(scope string, n int) (changes []task.Change) {
	grows := r.grows()
	if len(r.saved) == 0 || !grows {
		r.saved, r.pieces, changes = nil, 0, []task.Change{{Key: scope + numeratorPrefix, Drop: true, Ahead: grows}}
	}
	size := ownRecord // of the last record
	for _, v := range r.vectors[len(r.saved):n] {
		data := bytesOf(v.Words)
		if len(data) == 0 {
			continue
		}
		if max(size, len(data)) >= ownRecord {
			changes = append(changes, task.Change{Key: fmt.Sprintf("%s%s%010d", scope, numeratorPrefix, r.pieces), Ahead: grows})
			r.pieces, size = r.pieces+1, 0
		}
		last := &changes[len(changes)-1]
		last.More, size = append(last.More, data), size+len(data)
	}
	r.saved = r.vectors[:n]
	return changes
}

// ahead returns the changes for the next numerators of so many bytes, if there are as many.
func (r *liftedRecords) ahead(scope string, bytes int) []task.Change {
	if r.head == nil || !r.grows() {
		return nil
	}
	for n := len(r.saved); n < len(r.vectors); n++ {
		if bytes -= 8 * len(r.vectors[n].Words); bytes <= 0 {
			return r.numerators(scope, n+1)
		}
	}
	return nil
}

// prepare gives a head the supports of some elements. The table of monomials goes on changing, so this
// cannot wait for the commit. The journal is locked.
func (r *liftedRecords) prepare(key string, head *wirepb.LiftedBasis, ring *poly.Ring[coeff.Rat], elements []element) {
	supports, vectors := &trace.Supports{Table: ring.Table}, make([]*crt.Vector, len(elements))
	for i, f := range elements {
		vectors[i] = f.Vector
		supports.Append(f.lead, f.tail)
	}
	head.Supports = supports.Encode(ring.Spec.Rank)
	r.vectors, r.key, r.head = vectors, key, head
}

// saveAnswer replaces all other records. The answer is smaller than its images.
func (j *journal) saveAnswer(result Basis) error {
	p := result.Progress
	head := &wirepb.LiftedBasis{
		Primes: uint64(p.Counts["primes"]), UnluckyPrimes: uint64(p.Counts["unlucky_primes"]), RevokedPrimes: uint64(p.Counts["revoked_primes"]),
		Figures: &wirepb.WitnessRun{
			Algorithm: uint32(p.Algorithm), Rounds: uint64(p.Rounds), PairsReduced: uint64(p.PairsReduced), ZeroReductions: uint64(p.ZeroReductions),
		},
	}
	if j.saves() {
		j.Supersede(func() {
			j.waiting = nil
			j.lifted.prepare(answerKey, head, result.Ring, result.elements)
		})
	}
	return j.Offer()
}

// settle lets the first elements take the place of their residues, in memory and in the Log, as
// far as they agree with the witness.
func (l *lifting) settle(c *candidate) error {
	if l.witness == nil || c != l.favoured {
		return nil
	}
	n := c.agreeing(l.witness)
	if n <= c.settled {
		return nil
	}
	j := l.journal
	j.Locked(func() {
		c.settled = n
		for _, im := range c.images {
			im.skip(n)
		}
		if j.saves() {
			j.lifted.prepare(startKey, &wirepb.LiftedBasis{Shape: c.shape[:], Witness: l.witness.prime}, l.ring, c.basis[:n])
		}
	})
	defer j.OfferAhead(func(bytes int) []task.Change { return j.lifted.ahead(l.env.Scope, bytes) })
	return j.Offer()
}

// readLifted returns the elements under a key, and a nil head if there are none.
func (l *lifting) readLifted(key string) (head *wirepb.LiftedBasis, elements []element, err error) {
	err = l.env.Log.Read(l.env.Scope+key, func(_ string, value []byte) error {
		head = new(wirepb.LiftedBasis)
		return wire.Unmarshal(value, head)
	})
	if head == nil || err != nil {
		return nil, nil, err
	}
	supports, err := trace.DecodeSupports(l.ring.Table, l.ring.Spec.Rank, head.GetSupports())
	if err != nil || supports.Len() != len(head.GetLifted().GetStrides()) {
		return nil, nil, errLifted
	}
	size := 0
	for i, stride := range head.GetLifted().GetStrides() {
		size += 8 * crt.VectorWords(len(supports.Tail(i)), int(stride))
	}
	var pieces [][]byte
	if err := l.env.Log.Read(l.env.Scope+numeratorPrefix, func(_ string, value []byte) error {
		if size > 0 {
			pieces, size = append(pieces, bytes.Clone(value)), size-len(value)
		}
		return nil
	}); err != nil {
		return nil, nil, err
	}
	vectors, err := decodeLifted(head.GetLifted(), func(i int) int { return len(supports.Tail(i)) }, bytes.Join(pieces, nil))
	for i, v := range vectors {
		elements = append(elements, element{lead: supports.Lead(i), tail: supports.Tail(i), Vector: v})
	}
	l.journal.lifted = liftedRecords{saved: vectors, pieces: len(pieces)}
	return head, elements, err
}

// readAnswer returns the answer, if the Log holds it.
func (l *lifting) readAnswer() (result Basis, found bool, err error) {
	head, elements, err := l.readLifted(answerKey)
	if head == nil || err != nil {
		return result, false, err
	}
	run := head.GetFigures()
	result = Basis{Ring: l.ring, elements: elements, Progress: task.Progress{
		Algorithm: choice.Algorithm(run.GetAlgorithm()), Rounds: int(run.GetRounds()), ResumedRounds: int(run.GetRounds()), Elements: len(elements),
		PairsReduced: int64(run.GetPairsReduced()), ZeroReductions: int64(run.GetZeroReductions()),
	}}
	primes := int(head.GetPrimes())
	tally{primes, int(head.GetUnluckyPrimes()), int(head.GetRevokedPrimes()), primes}.describe(&result.Progress, "lifted")
	return result, true, nil
}

// readStart gives a candidate the elements that the Log holds of it. Any other witness than
// their own may have had a part in them, and so checks nothing.
func (l *lifting) readStart() error {
	head, elements, err := l.readLifted(startKey)
	if head == nil || err != nil {
		return err
	}
	at := slices.IndexFunc(l.candidates, func(c *candidate) bool { return bytes.Equal(c.shape[:], head.GetShape()) })
	if at < 0 {
		return nil
	}
	c := l.candidates[at]
	if len(elements) > len(c.basis) || !slices.EqualFunc(elements, c.basis[:len(elements)], func(f, g element) bool { return f.lead == g.lead }) {
		return errLifted
	}
	if c.settled = copy(c.basis, elements); l.witness != nil && l.witness.prime != head.GetWitness() {
		l.retireWitness()
	}
	for _, im := range c.images {
		im.skip(c.settled)
	}
	return nil
}
