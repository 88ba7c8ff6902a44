package kernel

import "unsafe"

// PrimeLanes is the number of primes that one Primes serves.
const PrimeLanes = 8

// Residues is one number modulo each of several primes.
type Residues = [PrimeLanes]uint32

// Primes holds the routines whose lanes are primes below 2^31, for work that is
// the same modulo each. A column has one accumulator for each prime. It stays
// below the largest multiple of that prime up to 2^63, by one fold after each
// product, which is below 2^62.
type Primes struct {
	moduli Residues
	bounds [PrimeLanes]uint64
	set    *residueRoutines
}

type residueRoutines struct {
	add   func(acc *uint64, columns *uint32, n int, row, m *Residues, bounds *[PrimeLanes]uint64)
	drain func(dst *Residues, acc *uint64, columns *uint32, n int, constants *[6][PrimeLanes]uint64) bool
}

// residueSets lists what this processor can run, the Go twins first and the
// fastest last.
var residueSets = append([]*residueRoutines{{addResiduesTwin, drainResiduesTwin}}, residueAssembly()...)

// NewPrimes returns the routines for some primes. Goroutines may share them.
func NewPrimes(moduli Residues) *Primes {
	k := &Primes{moduli: moduli, set: residueSets[len(residueSets)-1]}
	for lane, p := range moduli {
		k.bounds[lane] = 1 << 63 / uint64(p) * uint64(p)
	}
	return k
}

// AddResidues adds m times a sparse row to acc.
func AddResidues[I ~uint32](k *Primes, acc []uint64, columns []I, row []Residues, m *Residues) {
	if len(columns) > 0 {
		k.set.add(&acc[0], first(columns), len(columns), &row[:len(columns)][0], m, &k.bounds)
	}
}

// Factors is Residues prepared for DrainResidues: a Factor for each lane.
type Factors [6][PrimeLanes]uint64

// Prepare fills in the Factors for c.
func (k *Primes) Prepare(factors *Factors, c Residues) {
	for lane, p := range k.moduli {
		single := Prime{p: uint64(p)}
		for i, constant := range single.Factor(c[lane]) {
			factors[i][lane] = constant
		}
	}
}

// DrainResidues sets dst to the factors times some columns of acc, clears those,
// and reports whether any residue is not zero.
func DrainResidues[I ~uint32](k *Primes, dst []Residues, acc []uint64, columns []I, factors *Factors) bool {
	return len(columns) > 0 && k.set.drain(&dst[:len(columns)][0], &acc[0], first(columns), len(columns), (*[6][PrimeLanes]uint64)(factors))
}

func addResiduesTwin(acc *uint64, columns *uint32, n int, row, m *Residues, bounds *[PrimeLanes]uint64) {
	coefficients := unsafe.Slice(row, n)
	for i, column := range unsafe.Slice(columns, n) {
		sums := (*[PrimeLanes]uint64)(cell(acc, 8*PrimeLanes, column))
		for lane, c := range &coefficients[i] {
			sums[lane] = fold(sums[lane]+uint64(c)*uint64(m[lane]), bounds[lane])
		}
	}
}

func drainResiduesTwin(dst *Residues, acc *uint64, columns *uint32, n int, c *[6][PrimeLanes]uint64) (seen bool) {
	residues := unsafe.Slice(dst, n)
	for lane := range PrimeLanes {
		constants := [6]uint64{c[0][lane], c[1][lane], c[2][lane], c[3][lane], c[4][lane], c[5][lane]}
		for i, column := range unsafe.Slice(columns, n) {
			sums := (*[PrimeLanes]uint64)(cell(acc, 8*PrimeLanes, column))
			seen = drainTwin(&residues[i][lane], &sums[lane], 1, &constants) || seen
		}
	}
	return seen
}
