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
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(start + 20*ReserveBlock))
	for range 20 {
		r.Grow()
	}
	held := r.Len()
	if held < 4*ReserveBlock || held > 10*ReserveBlock || live()-start < int64(held-ReserveBlock/2) {
		t.Fatalf("it holds %d bytes, and the heap has grown by %d", held, live()-start)
	}
	for range 5 {
		r.Release(ReserveBlock / 2)
	}
	if r.Len() != held-2*ReserveBlock || live()-start > int64(r.Len()+ReserveBlock/2) {
		t.Errorf("%d of %d bytes are left, and %d in the heap", r.Len(), held, live()-start)
	}
	if r.ReleaseNow(2 * held); r.Len() != 0 {
		t.Errorf("%d bytes are left", r.Len())
	}
}
