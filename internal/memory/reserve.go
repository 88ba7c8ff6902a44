package memory

import (
	"os"
	"runtime"
	"sync"
)

// A Reserve is memory that a process touches while it has nothing to do. In a virtual machine the
// first touch can cost more than all that is then done with a page. The zero value is empty and
// has no goal. Goroutines may share it.
type Reserve struct {
	mu          sync.Mutex
	blocks      [][]byte
	taken, goal int // blocks
}

// ReserveBlock is the size of the slices in a Reserve. The collector frees each on its own.
const ReserveBlock = 256 << 10

// Expect sets the bytes that the Reserve is to hand out in all, and lets go of what it has beyond.
func (r *Reserve) Expect(bytes int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.goal = bytes / ReserveBlock
	r.trim()
}

// Release ends the Reserve, and gives what it has to the heap at once.
func (r *Reserve) Release() {
	r.mu.Lock()
	held := len(r.blocks)
	r.blocks, r.goal = nil, 0
	r.mu.Unlock()
	if held > 0 {
		runtime.GC()
	}
}

func (r *Reserve) trim() {
	n := min(len(r.blocks), max(r.goal-r.taken, 0))
	clear(r.blocks[n:])
	r.blocks = r.blocks[:n]
}

// Grow adds a huge page's worth. It fails once the Reserve has all that is expected, or would take
// a large part of the room below the limit.
func (r *Reserve) Grow() bool {
	for range hugePage / ReserveBlock {
		r.mu.Lock()
		held, wanted := len(r.blocks), r.goal-r.taken
		r.mu.Unlock()
		if held >= wanted || !Fits((held+2)*ReserveBlock) {
			return false
		}
		block := make([]byte, ReserveBlock)
		for i := 0; i < len(block); i += os.Getpagesize() {
			block[i] = 1
		}
		r.mu.Lock()
		r.blocks = append(r.blocks, block)
		r.trim()
		r.mu.Unlock()
	}
	return true
}

// Take returns n bytes with any contents, for the caller to keep. A nil Reserve makes them.
func (r *Reserve) Take(n int) []byte {
	if r == nil || n > ReserveBlock || n < ReserveBlock/2 {
		return make([]byte, n)
	}
	var block []byte
	r.mu.Lock()
	if r.taken++; len(r.blocks) > 0 {
		block, r.blocks[0], r.blocks = r.blocks[0][:n:n], nil, r.blocks[1:]
	}
	r.mu.Unlock()
	if block == nil {
		return make([]byte, n)
	}
	return block
}
