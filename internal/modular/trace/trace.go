// Package trace owns what one run of F4 teaches about the runs modulo other primes
// (Traverso, "Gröbner trace algorithms"): it records the rounds, learns which rows were
// of use, and replays those. It chooses no pairs and no primes, and never sees a pool.
package trace

import (
	"errors"
	"sync"

	"staircase/internal/matrix"
	"staircase/internal/monomial"
	"staircase/internal/poly"
	"staircase/internal/reorder"
)

// ErrOffTrace says that a prime does not behave as the trace has it.
var ErrOffTrace = errors.New("the prime does not follow the trace")

// A Trace takes a problem to its basis modulo most primes. Goroutines may share it.
//
// Modulo any prime a replay only adds up multiples of the generators, and it checks each
// cancellation that it counts on. So what it returns lies in the ideal and has the
// recorded supports, whatever rows the trace names.
type Trace struct {
	Prime   uint32 // of the recorded run
	Convert bool   // it goes through grevlex
	runs    []*run
}

// A run is one run of F4. Its elements are numbered as in the basis, the generators
// first, and those with reduced tails are further ones at the end.
type run struct {
	step     reorder.Step
	spec     poly.Spec
	supports *Supports
	inputs   int
	lengths  []int // by element: its terms, which guide the choice of reducers
	learnt   []Round
	outputs  []int

	mu       sync.Mutex
	programs []*program
	compiled int      // rounds
	isOutput []bool   // by element, once compiling has begun
	idle     []*block // with zero accumulators
}

// A Round is the matrices of one round, which have no column in common.
type Round struct {
	run      int
	matrices []*Matrix
	live     []int // the elements that may reduce
}

// Rows is the number of rows in the round.
func (r Round) Rows() (n int) {
	for _, m := range r.matrices {
		n += len(m.rows)
	}
	return n
}

// A Matrix names the rows that give some elements, and those reducers that a plan has chosen.
// Each process finds the others for itself, which takes less time than reading them would.
type Matrix struct {
	table          *monomial.Table // of their leads
	rows, reducers []matrix.Row
	results        []int
	// tailsOnly says that each row keeps its lead, and gives the result in its place.
	tailsOnly bool
}
