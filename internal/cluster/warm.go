package cluster

import (
	"context"
	"sync"
	"time"

	"staircase/internal/memory"
)

// warmPause lets the goroutine that looks for the coordinator have its turn.
const warmPause = time.Millisecond

// warm touches so many bytes of the heap, as far as the memory limit allows, until ctx ends or
// its result is called. That frees them for the first tasks.
func warm(ctx context.Context, bytes int) (release func()) {
	ctx, stop := context.WithCancel(ctx)
	var reserve memory.Reserve
	var touching sync.WaitGroup
	reserve.Expect(bytes)
	touching.Go(func() {
		for ctx.Err() == nil && reserve.Grow() {
			time.Sleep(warmPause)
		}
	})
	return sync.OnceFunc(func() {
		stop()
		touching.Wait()
		reserve.Release()
	})
}
