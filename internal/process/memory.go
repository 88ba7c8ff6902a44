package process

import (
	"context"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync/atomic"
	"time"

	"staircase/internal/process/hugeheap"
)

const (
	// The first collection takes about five milliseconds, most of them in faults, and waits for a heap
	// of firstHeap. Where all coefficients hold pointers it takes up to twice as long.
	firstHeap, firstPointedHeap = 16 << 20, 40 << 20
	// leastHeadroom is the garbage allowed between collections of a small heap. A run goes on
	// with secondHeadroom, and each collection adds as much as can be touched for the first time
	// at the same cost. So a short run stays small, and a long one collects seldom.
	leastHeadroom, secondHeadroom, headroomStep = 24 << 20, 10 << 20, 2 << 20
	// smallestHeap is the runtime's own least heap at GOGC=100.
	smallestHeap   = 4 << 20
	memoryInterval = 50 * time.Millisecond
)

// awaitsFirst holds from TuneCollector to the first collection that it paces.
var awaitsFirst atomic.Bool

// leastHeap is the goal of that one. With a lower goal later on, the runtime would return
// pages only to fault them in again.
var leastHeap atomic.Uint64

func awaitFirst(heap uint64) {
	leastHeap.Store(heap)
	debug.SetGCPercent(int(100 * heap / smallestHeap))
}

// TuneCollector paces the collector for a heap of few, large, pointer-free
// slices, unless GOGC is set. A collection costs in proportion to the memory that
// holds pointers, not to the heap, so the garbage allowed between two is twice
// the former and a sixth of the latter. That keeps the peak near the live size
// without making collections dear where big integers abound.
func TuneCollector() {
	runtime.MemProfileRate = 0 // nothing reads those samples, and each walks a stack through cold pages
	if os.Getenv("GOGC") == "" {
		awaitFirst(firstHeap)
		awaitsFirst.Store(true)
		paceNext(secondHeadroom)
	}
}

// ExpectPointers follows TuneCollector, and says that the heap will be full of them.
func ExpectPointers() {
	if awaitsFirst.Load() {
		awaitFirst(firstPointedHeap)
	}
}

func pace(least uint64) {
	awaitsFirst.Store(false)
	live, scanned := readMetrics("/gc/heap/live:bytes", "/gc/scan/heap:bytes")
	live = max(live, smallestHeap)
	headroom := max(least, live/6+2*min(scanned, live/2), max(leastHeap.Load(), live)-live)
	debug.SetGCPercent(int(100 * headroom / live))
	if debug.SetMemoryLimit(-1) == math.MaxInt64 { // a limit would count the address space
		hugeheap.Expect(live + headroom)
	}
	paceNext(min(least+headroomStep, leastHeadroom))
}

// paceNext makes an object that the next collection frees. A cleanup would wait with one
// processor, and be lost if GOMAXPROCS took that away.
func paceNext(least uint64) { runtime.SetFinalizer(new([32]byte), func(*[32]byte) { pace(least) }) }

func readMetrics(first, second string) (uint64, uint64) {
	samples := []metrics.Sample{{Name: first}, {Name: second}}
	metrics.Read(samples)
	return samples[0].Value.Uint64(), samples[1].Value.Uint64()
}

// Memory is the number of bytes that the process holds of the system's.
func Memory() uint64 {
	mapped, released := readMetrics("/memory/classes/total:bytes", "/memory/classes/heap/released:bytes")
	return mapped - released
}

// LimitMemory has the collector keep below limit, and calls exceeded once if it
// cannot. It watches until ctx ends.
func LimitMemory(ctx context.Context, limit uint64, exceeded func()) {
	debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), int64(limit/10*9)))
	fits := func() bool {
		if Memory() > limit {
			debug.FreeOSMemory()
			if Memory() > limit {
				exceeded()
				return false
			}
		}
		return true
	}
	if !fits() {
		return
	}
	go func() {
		for fits() {
			select {
			case <-ctx.Done():
				return
			case <-time.After(memoryInterval):
			}
		}
	}()
}
