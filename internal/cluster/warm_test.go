package cluster

import (
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"staircase/internal/memory"
)

func TestWarmMemoryIsHeldUntilItIsReleased(t *testing.T) {
	const bytes = 32 << 20
	synctest.Test(t, func(t *testing.T) {
		release := warm(t.Context(), bytes)
		time.Sleep(time.Minute)
		runtime.GC()
		held, _ := memory.Live()
		release()
		if left, _ := memory.Live(); held-left < bytes*3/4 {
			t.Errorf("%d bytes are live before the release, and %d after it", held, left)
		}
	})
}
