package process

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"testing"
	"time"
)

var garbage []*[64]byte

// A pace that stopped on a small heap would let a large one grow to several times its live size.
func TestThePaceOutlastsLostProcessors(t *testing.T) {
	const unpaced = 77777
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	percent := []metrics.Sample{{Name: "/gc/gogc:percent"}}
	pace(secondHeadroom)
	for trial := range 60 {
		// Processors go while a collection sweeps.
		runtime.GOMAXPROCS(4)
		garbage = make([]*[64]byte, 1<<16)
		for i := range garbage {
			garbage[i] = new([64]byte)
		}
		garbage = nil
		go runtime.GC()
		for start := time.Now(); time.Since(start) < time.Duration(trial)*25*time.Microsecond; {
		}
		runtime.GOMAXPROCS(1)
		runtime.GC()
		runtime.Gosched()
		debug.SetGCPercent(unpaced)
		for waited := 0; ; waited++ {
			runtime.GC()
			time.Sleep(time.Duration(waited) * time.Millisecond)
			if metrics.Read(percent); percent[0].Value.Uint64() != unpaced {
				break
			} else if waited == 100 {
				t.Fatalf("trial %d: no collection sets the pace any more", trial)
			}
		}
	}
}
