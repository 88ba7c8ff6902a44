package kernel

import "unsafe"

// Limbs is the number of signed 64-bit limbs that a block over Z keeps side by
// side for each column. Longer numbers continue in further blocks.
const Limbs = 8

// Digits multiplies long integers into sparse rows without carrying. The caller
// keeps the sums below 2^63. It has scratch space, so each goroutine needs one of
// its own. The zero value is ready.
type Digits struct {
	bundle [8]*uint32
}

// AddDigits adds to limb k of each listed column, for every plane j, the digit
// planes[j][i] of the row's entry times factor[at+k-j]. The factor is padded so
// that all these digits exist.
func AddDigits[I ~uint32](d *Digits, acc []int64, columns []I, planes [][]int32, factor []int32, at int) {
	d.add(best, acc, first(columns), len(columns), planes, factor, at)
}

func (d *Digits) add(r *routines, acc []int64, columns *uint32, n int, planes [][]int32, factor []int32, at int) {
	for len(planes) > 0 && n > 0 {
		form := min(len(planes)/2, 2)
		rows := 1 << form
		for j, plane := range planes[:rows] {
			d.bundle[j], d.bundle[4+j] = first(plane[:n]), first(factor[at-j:][:Limbs])
		}
		r.digits[form]((*uint64)(unsafe.Pointer(&acc[0])), columns, n, &d.bundle, 0)
		planes, at = planes[rows:], at-rows
	}
}
