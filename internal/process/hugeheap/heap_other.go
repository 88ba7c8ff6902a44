//go:build !linux || race

package hugeheap

// Expect does nothing: only Linux takes the advice, and the race detector would shadow
// the whole stack.
func Expect(uint64) {}
