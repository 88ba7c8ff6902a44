package memory

import (
	"runtime"
	"runtime/debug"
	"testing"
)

func liveNow() int64 {
	runtime.GC()
	bytes, _ := Live()
	return bytes
}

func TestAReserveKeepsToTheLimitAndLetsGo(t *testing.T) {
	const room = 40 << 20
	var r Reserve
	start := liveNow()
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(start + room))
	for r.Expect(room); r.Grow(); {
	}
	if held := liveNow() - start; held < room/5 || held > room/2 {
		t.Fatalf("it holds %d bytes", held)
	}
	if r.Expect(0); liveNow()-start > ReserveBlock || r.Grow() {
		t.Error("it has kept memory that nobody expects")
	}
}

func TestAReserveHandsOutEachBlockOnceAndGrowsNoFurther(t *testing.T) {
	var r Reserve
	r.Expect(20 * ReserveBlock)
	r.Grow()
	taken := map[*byte]bool{}
	for i := range 40 {
		n := []int{ReserveBlock, 1, ReserveBlock - 9, ReserveBlock + 1}[i%4]
		block := r.Take(n)
		if len(block) != n || taken[&block[0]] || len((*Reserve)(nil).Take(n)) != n {
			t.Fatalf("%d bytes for %d, or they were taken before", len(block), n)
		}
		taken[&block[0]] = true
	}
	if r.Grow() || len(r.blocks) > 0 {
		t.Errorf("it has %d blocks after all that was expected", len(r.blocks))
	}
}
