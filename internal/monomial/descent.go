package monomial

import (
	"math"
	"math/bits"
	"slices"
	"sync"

	"staircase/internal/kernel"
	"staircase/internal/memory"
)

// A Descent is a set of monomials with a bit for each Rank. They are taken from the highest down,
// while lower ones are still added, and so fill a table in order with no search and no sort.
type Descent struct {
	ranking *Ranking
	keys    []uint64
	shares  *kernel.RankShares
	cells   []kernel.RankCell
	table   *Table
	degree  int32 // of the highest monomial

	// The monomial that was taken last.
	rank      Rank
	key, hash uint64
	words     []uint64
	sums      [mostRanked]int32
	least     [mostRanked + 1]Rank // by variable: the least rank with the same sums from there on
}

const cellRanks = kernel.CellRanks

// DescentBytes is the memory of a Descent from some rank.
func DescentBytes(highest Rank) int { return 8 * (int(highest)/cellRanks + 1) }

// Start makes the set that of 1 and a monomial of a source, which has a Rank. No higher one may be
// added. The table is a fork of the ranking's that holds nothing but One.
func (d *Descent) Start(r *Ranking, table, source *Table, highest ID) {
	rank, _ := r.Rank(source, highest)
	*d = Descent{ranking: r, table: table, degree: int32(source.Grade(highest)), rank: rank + 1, words: make([]uint64, table.layout.stride), cells: d.cells}
	d.cells = memory.Reuse(d.cells, int(d.rank)/cellRanks+1)
	d.keys, d.shares = r.prepare(int(d.degree))
	for v := range r.places {
		d.least[v] = math.MaxUint32
	}
	d.Add(0)
	d.Add(rank)
}

// Add adds a monomial below those that have been taken.
func (d *Descent) Add(r Rank) { d.cells[r/cellRanks].Members |= 1 << (r % cellRanks) }

// Shift adds the multiples of some monomials of the ranking's table by the factor that takes a lead to the
// monomial taken last. None is above the lead. It writes their ranks, which Rename turns into IDs.
func (d *Descent) Shift(ranks []ID, lead ID, monomials []ID) {
	kernel.MarkRanks(ranks, monomials, d.keys, d.key-d.keys[lead], d.shares, d.cells)
}

// Next takes the highest monomial that is left. Until Finish it has the returned ID in the table, which
// serves only as a source.
func (d *Descent) Next() (_ ID, _ Rank, found bool) {
	if d.rank == 0 {
		return One, 0, false
	}
	at := d.rank / cellRanks
	members := d.cells[at].Members & (1<<(d.rank%cellRanks) - 1)
	for members == 0 {
		at--
		members = d.cells[at].Members
	}
	if d.moveTo(at*cellRanks + Rank(bits.Len32(members)-1)); d.rank == 0 {
		return One, 0, true
	}
	t := d.table
	if len(t.hashes) == cap(t.hashes) || len(t.words)+len(d.words) > cap(t.words) {
		t.words, t.hashes = memory.Grow(t.words, len(d.words)), memory.Grow(t.hashes, 1)
	}
	t.hashes = append(t.hashes, d.hash)
	for _, w := range d.words { //nolint:staticcheck // a call of memmove costs more than these few words
		t.words = append(t.words, w)
	}
	return ID(t.Len() - 1), d.rank, true
}

// moveTo spells a lower rank. Mostly that changes only the first few sums.
func (d *Descent) moveTo(rank Rank) {
	r, l, v := d.ranking, d.table.layout, 0
	for d.least[v+1] > rank {
		v++
	}
	sum := d.degree
	if v+1 < len(r.places) {
		sum = d.sums[v+1]
	}
	for ; v >= 0; v-- {
		binomials, rest := r.binomials[v], uint32(rank-d.least[v+1])
		for binomials[sum] > rest {
			sum--
		}
		change, f := uint64(sum-d.sums[v]), l.fields[v]
		d.sums[v], d.least[v] = sum, d.least[v+1]+Rank(binomials[sum])
		// That exponent gains what the next one loses, or else what the degree gains.
		d.key, d.hash = d.key+change*r.places[v], d.hash+change*l.keys[v]
		if d.words[f.word] += change << (f.shift & 63); v+1 < len(l.fields) {
			f = l.fields[v+1]
			d.words[f.word], d.hash = d.words[f.word]-change<<(f.shift&63), d.hash-change*l.keys[v+1]
		} else {
			d.words[l.grading] += change
		}
	}
	d.rank = rank
}

// Finish follows the last Next. It gives the monomials IDs that ascend with the order, as Renumber does.
func (d *Descent) Finish() {
	t, below := d.table, 0
	for i := range d.cells {
		d.cells[i].Below = uint32(below)
		below += bits.OnesCount32(d.cells[i].Members)
	}
	slices.Reverse(t.hashes[1:])
	for stride, i, j := t.layout.stride, 1, t.Len()-1; i < j; i, j = i+1, j-1 {
		a, b := t.words[i*stride:][:stride], t.words[j*stride:][:stride]
		for k := range a {
			a[k], b[k] = b[k], a[k]
		}
	}
	t.highest, t.unindexed = int64(d.degree), new(sync.Once)
	*d = Descent{cells: d.cells, rank: Rank(below)}
}

// Final returns the ID after Finish for one that Next has given.
func (d *Descent) Final(m ID) ID {
	if m == One {
		return One
	}
	return ID(d.rank) - m
}

// Rename follows Finish, and replaces the ranks of members by their IDs. Several goroutines may call it at once.
func (d *Descent) Rename(ranks []ID) { kernel.CountRanks(ranks, d.cells) }
