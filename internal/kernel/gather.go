package kernel

import "unsafe"

// A gather routine adds up the vectors that a sparse row names, times its coefficients.
// Two products are below the bound, so four need one fold of their own and one of their sum.
type gather func(sums *uint64, values, columns, coefficients *uint32, n int, bound uint64)

// gathers lists what this processor can run, the Go twin first and the fastest last.
var gathers = append([]gather{gatherTwin}, gatherAssembly()...)

// Gather is the transpose of AddRow. It adds to the accumulators of one column each
// coefficient of a sparse row times the value of its column.
func Gather[I ~uint32](k *Prime, sums []uint64, values []Vector, columns []I, coefficients []uint32) {
	if n := len(columns); n > 0 {
		gathers[len(gathers)-1](&sums[:Lanes][0], &values[0][0], first(columns), &coefficients[:n][0], n, k.bound)
	}
}

func gatherTwin(sums *uint64, values, columns, coefficients *uint32, n int, bound uint64) {
	lanes, factors := unsafe.Slice(sums, Lanes), unsafe.Slice(coefficients, n)
	for i, column := range unsafe.Slice(columns, n) {
		for lane, value := range (*Vector)(unsafe.Add(unsafe.Pointer(values), 4*Lanes*uintptr(column))) {
			lanes[lane] = fold(lanes[lane]+uint64(value)*uint64(factors[i]), bound)
		}
	}
}
