package memory

import (
	"os"
	"runtime"
)

// A Reserve is memory that a process has touched while it had nothing to do. In a virtual machine
// the first touch can cost more than all that is then done with a page. What the Reserve lets go
// is the next that the heap hands out. The zero value is empty.
type Reserve struct {
	blocks [][]byte
	owed   int // bytes that were to be let go, short of a block
}

// ReserveBlock is the step in which a Reserve grows and shrinks.
const ReserveBlock = 2 * hugePage

// Len is the number of bytes held.
func (r *Reserve) Len() int { return len(r.blocks) * ReserveBlock }

// Grow adds a block, unless the Reserve would then take a large part of the room below the limit.
func (r *Reserve) Grow() {
	if !Fits(r.Len() + 2*ReserveBlock) {
		return
	}
	block := Make[byte](ReserveBlock)
	for i := 0; i < len(block); i += os.Getpagesize() {
		block[i] = 1
	}
	r.blocks = append(r.blocks, block)
}

// Release leaves so many bytes to the next collection.
func (r *Reserve) Release(bytes int) {
	r.owed += bytes
	kept := max(len(r.blocks)-r.owed/ReserveBlock, 0)
	clear(r.blocks[kept:])
	r.blocks, r.owed = r.blocks[:kept], r.owed%ReserveBlock
}

// ReleaseNow is Release for memory that is needed at once.
func (r *Reserve) ReleaseNow(bytes int) {
	before := r.Len()
	if r.Release(bytes); r.Len() < before {
		runtime.GC()
	}
}
