// Package memory allocates the large slices that the algebra reads at random.
// On huge pages they take fewer faults to fill and fewer misses to reach.
package memory

import "unsafe"

// hugePage is the size of a transparent huge page on amd64, and on arm64 with 4 KiB pages.
const hugePage = 2 << 20

// Make returns a zeroed slice of length n.
func Make[T any](n int) []T {
	s := make([]T, n)
	if size := uintptr(n) * unsafe.Sizeof(s[0]); size >= hugePage {
		adviseHuge(unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), size))
	}
	return s
}

// Reuse is Make, in the memory of s if that is large enough.
func Reuse[T any](s []T, n int) []T {
	if cap(s) < n {
		return Make[T](n)
	}
	clear(s[:n])
	return s[:n]
}

// Room is Reuse for a slice whose contents do not matter. What it makes has a quarter
// to spare.
func Room[T any](s []T, n int) []T {
	if cap(s) < n {
		return Make[T](n + n/4)[:n]
	}
	return s[:n]
}

// Grow returns s with room for n more elements. It doubles, where append would
// copy a large slice over and over.
func Grow[T any](s []T, n int) []T {
	if len(s)+n <= cap(s) {
		return s
	}
	return append(Make[T](2*len(s) + 8*n)[:0], s...)
}

// Aligned returns n zero words that start on a cache line.
func Aligned[W uint64 | int64](n int) []W {
	words := Make[W](n + 8)
	skip := int(-uintptr(unsafe.Pointer(&words[0])) % 64 / 8)
	return words[skip : skip+n : skip+n]
}

// Discard gives the system the pages of a large slice that has been outgrown, so that they do not
// count beside its successor until the next collection. Its contents are lost.
func Discard[W uint32 | uint64](s []W) {
	if size := uintptr(len(s)) * unsafe.Sizeof(s[0]); size >= 2*hugePage {
		adviseUnneeded(unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), size))
	}
}
