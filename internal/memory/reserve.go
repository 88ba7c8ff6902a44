package memory

import (
	"os"
	"runtime"
)

// A Reserve is memory that a process has touched while it had nothing to do. In a virtual machine
// the first touch can cost more than all that is then done with a page. What the Reserve lets go
// is the next that the heap hands out. The zero value is empty.
type Reserve struct{ blocks [][]byte }

// reserveBlock is the step in which a Reserve grows.
const reserveBlock = 2 * hugePage

// Len is the number of bytes held.
func (r *Reserve) Len() int { return len(r.blocks) * reserveBlock }

// Grow adds a block, unless the Reserve would then take a large part of the room below the limit.
func (r *Reserve) Grow() {
	if !Fits(r.Len() + 2*reserveBlock) {
		return
	}
	block := Make[byte](reserveBlock)
	for i := 0; i < len(block); i += os.Getpagesize() {
		block[i] = 1
	}
	r.blocks = append(r.blocks, block)
}

// Release gives it all to the heap, at once.
func (r *Reserve) Release() {
	if r.blocks != nil {
		r.blocks = nil
		runtime.GC()
	}
}
