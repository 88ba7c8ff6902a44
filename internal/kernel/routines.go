// Package kernel owns the vector routines under the linear algebra: assembly
// that tools/kernelgen writes, and a Go twin of each. It knows rows and columns
// as bare numbers. The routines check no bounds; their callers build the column
// lists themselves.
package kernel

import "unsafe"

// A scatter routine adds up to four sparse rows with one column list to a block
// of accumulators. The bundle holds four pointers to coefficients, then four to
// multipliers, one multiplier for each lane.
type scatter func(acc *uint64, columns *uint32, n int, bundle *[8]*uint32, bound uint64)

// A dense routine adds multiples of four dense rows to one row of accumulators.
type dense func(acc *uint64, n int, rows *[4]*uint32, factors *[4]uint64, bound uint64)

// A folding says how often an accumulator is brought back under its bound.
type folding int

const (
	foldNever folding = iota
	foldEveryTwo
	foldEveryFour
)

// routines is one implementation of everything.
type routines struct {
	name               string
	single             [3]scatter // by folding
	four               [3]scatter
	stack, narrowStack stack
	dense              [3]dense
	tile               [3]tile
	pack               func(panel, source *uint32, strips int)
	product            productRoutine
	widen              func(acc *uint64, src *uint32, n int)
	carry              func(words, carry, sums *uint64)
	survey             func(src *uint32, n int, lanes *[2][8]uint32)
	narrowSingle       [3]scatter           // on half the lanes
	digits             [Terms]digitsRoutine // by the number of terms, from 1
	divide             divideRoutine
	limbs              [2]limbsRoutine   // for 1 and Limbs numbers
	descend            [2]descendRoutine // the same; or nil
	drain              func(dst *uint32, acc *uint64, n int, constants *[6]uint64) bool
	bits               [2]scatter // for 1 and 4 rows
}

// available lists what this processor can run, the Go twins first and the
// fastest last.
var available = append([]*routines{&twins}, assembly()...)

var best = available[len(available)-1]

func first[I ~uint32 | ~int32](values []I) *uint32 {
	return (*uint32)(unsafe.Pointer(unsafe.SliceData(values)))
}
