package memory

import (
	"runtime"
	"runtime/debug"
	"testing"
)

func TestAReserveHoldsItsMemoryUntilReleasedAndKeepsToTheLimit(t *testing.T) {
	var r Reserve
	live := func() int64 {
		runtime.GC()
		bytes, _ := Live()
		return bytes
	}
	start := live()
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(start + 20*reserveBlock))
	for range 20 {
		r.Grow()
	}
	held := r.Len()
	if held < 4*reserveBlock || held > 10*reserveBlock || live()-start < int64(held-reserveBlock/2) {
		t.Fatalf("it holds %d bytes, and the heap has grown by %d", held, live()-start)
	}
	r.Release()
	if after, _ := Live(); r.Len() != 0 || after-start > reserveBlock/2 {
		t.Errorf("%d bytes are left, and %d in the heap", r.Len(), after-start)
	}
}
